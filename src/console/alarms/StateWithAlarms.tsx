/** Nothing is green while an alarm is open on it. */
import type { ReactElement, ReactNode } from 'react';
import type { Alarm } from '../../api/v1/contract/network.ts';
import { useLive } from '../live/useLive.ts';
import { plural } from '../ui/format.ts';
import { groupBy } from '../ui/groupBy.ts';
import { TextLink } from '../ui/links.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { urlOf } from '../ui/urls.ts';

type Subject = Alarm['subject'];

/** `id` is that of the alarm which shows it: its own, or the one that it follows from. */
export type Trouble = Pick<Alarm, 'id' | 'severity' | 'message' | 'subject'>;

const SOUND_STATES = ['up', 'connected'];
const indexes = new WeakMap<readonly Alarm[], ReadonlyMap<string, readonly Trouble[]>>();

/** The gravest first. A switch's include its ports'. */
export function troublesOf(alarms: readonly Alarm[], { type, id, port }: Subject): readonly Trouble[] {
  let index = indexes.get(alarms);
  if (!index) {
    const all = alarms.flatMap((alarm): Trouble[] => [
      alarm,
      ...(alarm.consequences?.first ?? []).map((fault) => ({ ...fault, id: alarm.id })),
    ]);
    all.sort((a, b) => a.severity.localeCompare(b.severity));
    index = groupBy(all, ({ subject }) => `${subject.type} ${subject.id}`);
    indexes.set(alarms, index);
  }
  return (index.get(`${type} ${id}`) ?? []).filter(({ subject }) => port === undefined || subject.port === port);
}

interface Props extends Subject {
  state: string;
  children?: ReactNode;
}

/** A `StateBadge` of an alarm's subject. A sound state takes the colour of its gravest alarm, and leads to that. */
export function StateWithAlarms({ state, children = state, ...subject }: Props): ReactElement {
  const troubles = troublesOf(useLive('alarms'), subject);
  const [gravest] = troubles;
  if (!gravest || !SOUND_STATES.includes(state)) return <StateBadge state={state}>{children}</StateBadge>;
  return (
    <TextLink to={urlOf.alarm(gravest.id)} title={troubles.map(({ message }) => message).join('\n')}>
      <StateBadge state={gravest.severity}>
        {children}, {plural(troubles.length, 'alarm')}
      </StateBadge>
    </TextLink>
  );
}
