import { Button, CloseButton, Text } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import type { ReactElement, ReactNode } from 'react';
import { Link as RouterLink, useSearchParams } from 'react-router';
import type { Alarm, Dataflow, Link, Station } from '../../../api/v1/contract/network.ts';
import { StateWithAlarms } from '../../alarms/StateWithAlarms.tsx';
import { useCanEdit } from '../../api/session.ts';
import { useLiveIndex } from '../../live/useLive.ts';
import { useNow } from '../../live/useNow.ts';
import { formatDuration, formatTime } from '../../ui/format.ts';
import { ItemList } from '../../ui/ItemList.tsx';
import { TenantLink, TextLink } from '../../ui/links.tsx';
import { Panel } from '../../ui/Page.tsx';
import { StateBadge } from '../../ui/StateBadge.tsx';
import { linkStanding } from '../../ui/standing.ts';
import { stationName } from '../../ui/stationName.ts';
import { TenantMark } from '../../ui/TenantMark.tsx';
import { useUrlState } from '../../ui/useUrlState.ts';
import { Rate } from '../../ui/values.tsx';
import { linkRate } from '../network.ts';

/** The panel beside a picture. With `closable`, it shows the selection. */
export function SidePanel({
  title,
  closable,
  wide,
  children,
}: {
  title: string;
  closable?: boolean;
  wide?: boolean;
  children: ReactNode;
}): ReactElement {
  const [, select] = useUrlState('select');
  const close = closable && (
    <CloseButton size="sm" aria-label="Clear the selection" onClick={() => select(undefined)} />
  );
  return (
    <Panel
      title={title}
      actions={close}
      padded
      w={wide ? 'calc((100% - 10px) * 5 / 11)' : 'clamp(290px, 22vw, 380px)'}
      flex="none"
    >
      {children}
    </Panel>
  );
}

/** Selects something on this page, and keeps its filters. */
export function SelectLink({ select, children }: { select: string; children: ReactNode }): ReactElement {
  const params = new URLSearchParams(useSearchParams()[0]);
  params.set('select', select);
  return <TextLink to={`?${params}`}>{children}</TextLink>;
}

/** A button that leads to another page. */
export function LinkButton({ to, children }: { to: string; children: ReactNode }): ReactElement {
  return (
    <Button component={RouterLink} to={to} variant="default">
      {children}
    </Button>
  );
}

export function StateSince({
  state,
  since,
  subject,
}: {
  state: string;
  since: number;
  subject?: Alarm['subject'];
}): ReactElement {
  const duration = useNow((now) => formatDuration(now - since));
  return (
    <>
      {subject ? <StateWithAlarms {...subject} state={state} /> : <StateBadge state={state} />}{' '}
      <span title={`Since ${formatTime(since)}`}>for {duration}</span>
    </>
  );
}

export function LinkName({ link: { a, b } }: { link: Link }): string {
  const switches = useLiveIndex('switches');
  return [a, b].map(({ dpid }) => switches.get(dpid)?.name ?? dpid).join(' – ');
}

export function LinkLoad({ link }: { link: Link }): ReactElement {
  const standing = linkStanding(link);
  const carries = standing === 'up' || (link.state === 'up' && linkRate(link) > 0);
  return carries ? <Rate bits={linkRate(link)} /> : <StateBadge state={standing} />;
}

export function DataflowName({ dataflow: { from, to } }: { dataflow: Dataflow }): string {
  const stations = useLiveIndex('stations');
  const nameOf = (id: string): string => {
    const station = stations.get(id);
    return station ? stationName(station) : id;
  };
  return `${nameOf(from)} → ${nameOf(to)}`;
}

export function StationList({ stations, moreAt }: { stations: readonly Station[]; moreAt: string }): ReactElement {
  return (
    <ItemList
      title="Stations"
      items={stations}
      itemKey={({ id }) => id}
      moreAt={moreAt}
      what={(station) => <SelectLink select={`station:${station.id}`}>{stationName(station)}</SelectLink>}
      how={(station) => <TenantLink name={station.vtn} />}
    />
  );
}

/** The busiest first. */
export function DataflowList({
  title,
  dataflows,
  most,
}: {
  title?: string;
  dataflows: readonly Dataflow[];
  most?: number;
}): ReactElement {
  return (
    <ItemList
      title={title}
      most={most}
      items={dataflows.toSorted((a, b) => b.bitRate - a.bitRate)}
      itemKey={({ id }) => id}
      what={(dataflow) => (
        <SelectLink select={`dataflow:${dataflow.id}`}>
          <span title={[dataflow.vtn, dataflow.vbridge].filter(Boolean).join(' · ')}>
            <TenantMark name={dataflow.vtn} />
            <DataflowName dataflow={dataflow} />
            {dataflow.observed && ` · ${dataflow.firstPacket}`}
          </span>
        </SelectLink>
      )}
      how={(dataflow) =>
        dataflow.state === 'broken' ? (
          <StateBadge state="broken">{dataflow.observed ? 'dropped' : 'broken'}</StateBadge>
        ) : (
          <Rate bits={dataflow.bitRate} estimated={dataflow.estimated} />
        )
      }
    />
  );
}

/** Forgetting changes no config and no switch, so it is no job. */
export function Forget({ what, act }: { what: string; act: () => Promise<void> }): ReactElement | null {
  const [, select] = useUrlState('select');
  const forget = useMutation({ mutationFn: act, onSuccess: () => select(undefined) });
  if (!useCanEdit()) return null;
  return (
    <div>
      <Button variant="default" loading={forget.isPending} onClick={() => forget.mutate()}>
        Forget this {what}
      </Button>
      <Text size="xs" mt={4} c={forget.error ? 'red' : 'dimmed'} role={forget.error ? 'alert' : undefined}>
        {forget.error?.message ?? 'Takes it off the map and ends its alarm. It returns if it is seen again.'}
      </Text>
    </div>
  );
}

export function Gone({ selection }: { selection: string }): ReactElement {
  return (
    <SidePanel title="Not found" closable>
      <Text size="sm" c="dimmed" style={{ overflowWrap: 'anywhere' }}>
        There is no {selection.replace(':', ' ')}. It is gone: it may have been deleted or forgotten, or have aged out.
      </Text>
    </SidePanel>
  );
}
