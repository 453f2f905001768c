import type { ReactElement, ReactNode } from 'react';
import { Link } from 'react-router';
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

function verdict(failing: readonly unknown[], bad: string, good: string): ReactElement {
  return failing.length > 0 ? (
    <StateBadge state={`${formatCount(failing.length)} ${bad}`} tone="bad" />
  ) : (
    <StateBadge state={good} tone="good" />
  );
}

export function Health(): ReactElement {
  const { switches, links, tenants, stations, dataflows } = useNetwork();
  const syncing = switches.filter(({ state }) => state === 'syncing');
  const away = switches.filter(({ state }) => state === 'away');
  const down = links.filter(({ state }) => state === 'down');
  const broken = dataflows.filter(({ state }) => state === 'broken');
  const faulty = tenants.filter(({ vbridges, vrouters, vexternals, vlinks }) =>
    [
      ...vbridges,
      ...vrouters.flatMap((router) => [router, ...router.interfaces, ...router.routes]),
      ...vexternals,
      ...vlinks,
    ].some(({ fault }) => fault),
  );
  return (
    <section className={classes.tiles} aria-label="Health">
      <Tile title="Switches" to={away.length > 0 ? '/switches?state=away' : '/switches'} count={switches.length}>
        {away.length === 0 && syncing.length > 0 ? (
          <StateBadge state={`${syncing.length} syncing`} tone="busy" />
        ) : (
          verdict(away, 'away', 'all up')
        )}
      </Tile>
      <Tile title="Links" to="/topology" count={links.length}>
        {verdict(down, 'down', 'all up')}
      </Tile>
      <Tile title="Tenants" to="/tenants" count={tenants.length}>
        {verdict(faulty, 'with faults', 'no faults')}
      </Tile>
      <Tile title="Stations" to="/stations" count={stations.length}>
        {formatBitRate(stations.reduce((sum, { sent }) => sum + sent.bitRate, 0))} sent
      </Tile>
      <Tile
        title="Dataflows"
        to={broken.length > 0 ? '/dataflows?state=broken' : '/dataflows'}
        count={dataflows.length}
      >
        {verdict(broken, 'broken', 'none broken')}
      </Tile>
    </section>
  );
}
