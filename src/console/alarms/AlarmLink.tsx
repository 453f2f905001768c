import type { ReactElement } from 'react';
import type { Alarm } from '../../api/v1/contract/network.ts';
import { TextLink } from '../ui/links.tsx';
import { useSwitchNaming } from '../ui/switchNames.ts';
import { urlOf, withQuery } from '../ui/urls.ts';

/** The map as it was. */
export function mapAt(time: number): string {
  return withQuery('/topology', { at: new Date(time).toISOString() });
}

function placeOf({ type, id, port }: Alarm['subject']): string {
  if (port !== undefined) return urlOf.port(id, port);
  if (type === 'ovn') return '/tenants';
  return type === 'switch' ? withQuery('/topology', { select: `switch:${id}` }) : urlOf[type](id);
}

/** What an alarm says, as a link to its object. */
export function AlarmLink({
  alarm: { subject, message },
}: {
  alarm: Pick<Alarm, 'subject' | 'message'>;
}): ReactElement {
  const text = useSwitchNaming()(message);
  return (
    <TextLink to={placeOf(subject)} title={text}>
      {text}
    </TextLink>
  );
}
