import type { ReactElement, ReactNode } from 'react';
import { Link as RouterLink } from 'react-router';
import { isMeasured } from '../../api/v1/contract/blind-spots.ts';
import type { Alarm, Link, Station, Switch } from '../../api/v1/contract/network.ts';
import { troublesOf } from '../alarms/StateWithAlarms.tsx';
import { LostRate, lostIn } from '../dataflows/LostRate.tsx';
import { ownOf, useOnlyObserves } from '../live/own.ts';
import { useLive } from '../live/useLive.ts';
import { useSources } from '../live/useSources.ts';
import { useNetwork } from '../topology/useNetwork.ts';
import { estimate, formatBitRate, formatCount } from '../ui/format.ts';
import { StateBadge, type Tone } from '../ui/StateBadge.tsx';
import { linkStanding, NOT_CHECKED, switchStanding } from '../ui/standing.ts';
import classes from './Overview.module.css';

function Tile({
  title,
  to,
  count,
  none = 'none yet',
  children,
}: {
  title: string;
  to: string;
  count: number;
  none?: string;
  children: ReactNode;
}): ReactElement {
  return (
    <RouterLink to={to} className={classes.tile}>
      {title}
      <strong>{formatCount(count)}</strong>
      <span>{count === 0 ? none : children}</span>
    </RouterLink>
  );
}

type Severity = Alarm['severity'];

/** Nothing if there are none, so that the next thing to say can follow. */
function some(items: readonly unknown[], words: string, tone: Tone): ReactElement | undefined {
  return items.length > 0 ? <StateBadge state={`${formatCount(items.length)} ${words}`} tone={tone} /> : undefined;
}

/** Takes the gravest severity of each that has any. */
function troubled(severities: readonly (Severity | undefined)[], words: string): ReactElement | undefined {
  return some(severities.filter(Boolean), words, severities.includes('critical') ? 'bad' : 'warning');
}

const good = (words: string): ReactElement => <StateBadge state={words} tone="good" />;

function Sent({ stations }: { stations: readonly Station[] }): string {
  const measured = stations.filter(isMeasured);
  if (measured.length === 0) return 'traffic unknown';
  const rate = formatBitRate(measured.reduce((sum, { sent }) => sum + sent.bitRate, 0));
  return `${estimate(
    rate,
    stations.some(({ observed }) => observed),
  )} sent`;
}

export function Health(): ReactElement {
  const { switches, links, stations, dataflows, tenants } = useNetwork();
  const alarms = useLive('alarms');
  const inState = (wanted: string): Switch[] => switches.filter((one) => switchStanding(one) === wanted);
  const linksThatAre = (wanted: string): Link[] => links.filter((one) => linkStanding(one) === wanted);
  const away = inState('away');
  const broken = dataflows.filter(({ state }) => state === 'broken');
  const lost = lostIn(broken);
  const [{ sflow }, onlyObserves] = [useSources(), useOnlyObserves()];
  const alarmed = (type: 'switch' | 'link', ids: readonly string[]): ReactElement | undefined =>
    troubled(
      ids.map((id) => troublesOf(alarms, { type, id })[0]?.severity),
      'with alarms',
    );
  return (
    <section className={classes.tiles} aria-label="Health">
      <Tile title="Switches" to={away.length > 0 ? '/switches?state=away' : '/switches'} count={switches.length}>
        {some(away, 'away', 'bad') ??
          some(inState('syncing'), 'syncing', 'busy') ??
          alarmed(
            'switch',
            switches.map(({ dpid }) => dpid),
          ) ??
          some(inState('stale'), 'stale', 'warning') ??
          some(inState('unattached'), 'unattached', 'warning') ??
          good('all up')}
      </Tile>
      <Tile title="Links" to="/topology" count={links.length}>
        {some(linksThatAre('down'), 'down', 'bad') ??
          alarmed(
            'link',
            links.map(({ id }) => id),
          ) ??
          some(linksThatAre('stale'), 'stale', 'warning') ??
          some(linksThatAre(NOT_CHECKED), NOT_CHECKED, 'neutral') ??
          good('all up')}
      </Tile>
      <Tile title="Tenants" to="/tenants" count={tenants.length}>
        {troubled(
          tenants.map(({ health }) => health.faults[0]?.severity),
          'with faults',
        ) ??
          some(
            tenants.filter(({ observed }) => observed),
            'only observed',
            'neutral',
          ) ??
          good('no faults')}
      </Tile>
      <Tile title="Stations" to="/stations" count={stations.length}>
        <Sent stations={stations} />
        {lost > 0 && (
          <>
            , <LostRate bits={lost} estimated={broken.some(({ estimated }) => estimated)} />
          </>
        )}
      </Tile>
      <Tile
        title="Dataflows"
        to={broken.length > 0 ? '/dataflows?state=broken' : '/dataflows'}
        count={dataflows.length}
        none={sflow === false && onlyObserves ? 'unknown without --sflow' : undefined}
      >
        {some(ownOf(broken), 'broken', 'bad') ??
          some(broken, 'dropped', 'warning') ??
          some(
            dataflows.filter(({ observed }) => observed),
            'sampled',
            'neutral',
          ) ??
          good('none broken')}
      </Tile>
    </section>
  );
}
