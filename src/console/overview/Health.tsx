import type { ReactElement, ReactNode } from 'react';
import { Link } from 'react-router';
import type { Alarm } from '../../api/v1/contract/network.ts';
import { troublesOf } from '../alarms/StateWithAlarms.tsx';
import { LostRate, lostIn } from '../dataflows/LostRate.tsx';
import { useLive } from '../live/useLive.ts';
import { useNetwork } from '../topology/useNetwork.ts';
import { formatBitRate, formatCount } from '../ui/format.ts';
import { StateBadge } from '../ui/StateBadge.tsx';
import classes from './Overview.module.css';

function Tile({
  title,
  to,
  count,
  children,
}: {
  title: string;
  to: string;
  count: number;
  children: ReactNode;
}): ReactElement {
  return (
    <Link to={to} className={classes.tile}>
      {title}
      <strong>{formatCount(count)}</strong>
      <span>{count === 0 ? 'none yet' : children}</span>
    </Link>
  );
}

type Severity = Alarm['severity'];

function verdict(failing: readonly unknown[], bad: string, otherwise: ReactElement): ReactElement {
  return failing.length > 0 ? <StateBadge state={`${formatCount(failing.length)} ${bad}`} tone="bad" /> : otherwise;
}

/** Takes the gravest severity of each that has any. */
function troubled(severities: readonly (Severity | undefined)[], words: string, good: string): ReactElement {
  const { length } = severities.filter(Boolean);
  if (length === 0) return <StateBadge state={good} tone="good" />;
  const gravest = severities.includes('critical') ? 'critical' : 'warning';
  return <StateBadge state={gravest}>{`${formatCount(length)} ${words}`}</StateBadge>;
}

export function Health(): ReactElement {
  const { switches, links, stations, dataflows } = useNetwork();
  const [tenants, alarms] = [useLive('tenants'), useLive('alarms')];
  const syncing = switches.filter(({ state }) => state === 'syncing');
  const away = switches.filter(({ state }) => state === 'away');
  const down = links.filter(({ state }) => state === 'down');
  const broken = dataflows.filter(({ state }) => state === 'broken');
  const lost = lostIn(broken);
  const alarmed = (type: 'switch' | 'link', ids: readonly string[]): ReactElement =>
    troubled(
      ids.map((id) => troublesOf(alarms, { type, id })[0]?.severity),
      'with alarms',
      'all up',
    );
  return (
    <section className={classes.tiles} aria-label="Health">
      <Tile title="Switches" to={away.length > 0 ? '/switches?state=away' : '/switches'} count={switches.length}>
        {away.length === 0 && syncing.length > 0 ? (
          <StateBadge state={`${syncing.length} syncing`} tone="busy" />
        ) : (
          verdict(
            away,
            'away',
            alarmed(
              'switch',
              switches.map(({ dpid }) => dpid),
            ),
          )
        )}
      </Tile>
      <Tile title="Links" to="/topology" count={links.length}>
        {verdict(
          down,
          'down',
          alarmed(
            'link',
            links.map(({ id }) => id),
          ),
        )}
      </Tile>
      <Tile title="Tenants" to="/tenants" count={tenants.length}>
        {troubled(
          tenants.map(({ health }) => health.faults[0]?.severity),
          'with faults',
          'no faults',
        )}
      </Tile>
      <Tile title="Stations" to="/stations" count={stations.length}>
        {formatBitRate(stations.reduce((sum, { sent }) => sum + sent.bitRate, 0))} sent
        {lost > 0 && (
          <>
            , <LostRate bits={lost} />
          </>
        )}
      </Tile>
      <Tile
        title="Dataflows"
        to={broken.length > 0 ? '/dataflows?state=broken' : '/dataflows'}
        count={dataflows.length}
      >
        {verdict(broken, 'broken', <StateBadge state="none broken" tone="good" />)}
      </Tile>
    </section>
  );
}
