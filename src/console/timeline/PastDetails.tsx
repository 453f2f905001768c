import { Anchor, Text } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import type { Moment } from '../../api/v1/contract/alarms.ts';
import { isUnchecked } from '../../api/v1/contract/blind-spots.ts';
import type { Link } from '../../api/v1/contract/network.ts';
import { AlarmLink } from '../alarms/AlarmLink.tsx';
import { SelectLink, SidePanel } from '../topology/details/parts.tsx';
import { splitSelection } from '../topology/highlight.ts';
import { formatDuration, formatTime } from '../ui/format.ts';
import { ItemList } from '../ui/ItemList.tsx';
import { EndpointLink } from '../ui/links.tsx';
import { Facts } from '../ui/Page.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { linkStanding } from '../ui/standing.ts';
import { Rate } from '../ui/values.tsx';
import { type Past, useTimeline } from './usePast.ts';

const MARKS_EACH_WAY = 5;
const TONES = { critical: 'bad', warning: 'warning', job: 'busy', recovered: 'good' } as const;

const load = (bits: number | null): ReactNode => (bits === null ? 'not kept' : <Rate bits={bits} />);

function factsOf(
  { at, switches, links }: Moment,
  selection: string,
  drawn: readonly Link[],
): [string, Record<string, ReactNode>] | undefined {
  const [kind, id] = splitSelection(selection);
  const stateOf = ({ state, since }: { state: string; since: number }): ReactNode => (
    <>
      <StateBadge state={state} /> for {formatDuration(at - since)}
    </>
  );
  const one = kind === 'switch' && switches.find(({ dpid }) => dpid === id);
  if (one) return [`Switch ${one.name}, then`, { State: stateOf(one), Receiving: load(one.bitRate) }];
  const link = kind === 'link' && links.find((each) => each.id === id);
  if (!link) return undefined;
  const ends = { 'End A': <EndpointLink at={link.a} />, 'End B': <EndpointLink at={link.b} /> };
  return [
    'Link, then',
    {
      State: stateOf({ ...link, state: drawn.filter((each) => each.id === id).map(linkStanding)[0] ?? link.state }),
      ...ends,
      'A to B': load(link.bitRateAToB),
      'B to A': load(link.bitRateBToA),
    },
  ];
}

/** Beside a map that is not live. It offers no change, since what it shows may no longer hold. */
export function PastDetails({ past, selection }: { past: Past; selection: string }): ReactElement | null {
  const { marks = [] } = useTimeline().data ?? {};
  const moment = past.moment.data;
  if (!moment) return null;
  const [title = 'At that moment', facts] = factsOf(moment, selection, past.network?.links ?? []) ?? [];
  const names = new Map((past.network ?? moment).switches.map(({ dpid, name }) => [dpid, name]));
  const faulty = [
    ...moment.switches.map(({ dpid, name, state }) => ({ select: `switch:${dpid}`, name, state })),
    ...moment.links.map(({ id, a, b, state }) => ({
      select: `link:${id}`,
      name: `${names.get(a.dpid)} – ${names.get(b.dpid)}`,
      state,
    })),
  ].filter(({ state }) => state !== 'up');
  const next = marks.findLastIndex(({ at }) => at <= moment.at) + 1;
  const near = [...marks.entries()].slice(Math.max(0, next - MARKS_EACH_WAY), next + MARKS_EACH_WAY);
  const offset = (at: number): string =>
    at === moment.at ? 'then' : `${formatDuration(Math.abs(at - moment.at))} ${at < moment.at ? 'before' : 'after'}`;
  return (
    <SidePanel title={title} closable={selection !== ''}>
      {facts ? (
        <Facts facts={facts} />
      ) : (
        <Text size="sm" c="dimmed">
          {faulty.length === 0 &&
            (past.network?.links.some(isUnchecked)
              ? 'Nothing was known to be down. '
              : 'Every switch and link was up. ')}
          Load is the mean over {formatDuration(moment.step)}. Stations and dataflows are not kept.
        </Text>
      )}
      <ItemList
        title="Not up"
        items={faulty}
        itemKey={({ select }) => select}
        what={({ select, name }) => <SelectLink select={select}>{name}</SelectLink>}
        how={({ state }) => <StateBadge state={state} />}
      />
      <ItemList
        title="Faults and jobs around then"
        items={near}
        itemKey={([index]) => String(index)}
        what={([, { kind, subject, text, closedBecause }]) => (
          <>
            {closedBecause ? (
              <StateBadge state={`closed, since ${closedBecause}`} wraps />
            ) : (
              <StateBadge state={kind} tone={TONES[kind]} />
            )}
            <br />
            <AlarmLink alarm={{ subject, message: text }} />
          </>
        )}
        how={([, { at }]) => (
          <Anchor
            component="button"
            inherit
            className="weft-link"
            title={`Go to ${formatTime(at)}`}
            onClick={() => past.go(at)}
          >
            {offset(at)}
          </Anchor>
        )}
      />
    </SidePanel>
  );
}
