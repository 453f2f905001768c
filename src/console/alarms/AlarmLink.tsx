import type { ReactElement } from 'react';
import type { Alarm } from '../../api/v1/contract/network.ts';
import { TextLink } from '../ui/links.tsx';
import { useSwitchNaming } from '../ui/switchNames.ts';
import { urlOf, withQuery } from '../ui/urls.ts';

/** What an alarm says, as a link to its object. */
export function AlarmLink({ alarm: { subject, message } }: { alarm: Alarm }): ReactElement {
  const { type, id } = subject;
  const text = useSwitchNaming()(message);
  return (
    <TextLink
      to={type === 'switch' ? withQuery('/topology', { select: `switch:${id}` }) : urlOf[type](id)}
      title={text}
    >
      {text}
    </TextLink>
  );
}
