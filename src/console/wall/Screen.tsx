/** One view of the wall. */

import { lazy, type ReactElement, Suspense, useMemo } from 'react';
import { type Board, type Count, narrowingOf } from '../../api/v1/contract/wall.ts';
import { useLive, useStaleSince } from '../live/useLive.ts';
import { useNow } from '../live/useNow.ts';
import type { Highlight } from '../topology/highlight.ts';
import { estimate, formatBitRate, formatCount, formatDuration, formatTime } from '../ui/format.ts';
import { NOT_CHECKED } from '../ui/standing.ts';
import { viewTitle } from './address.ts';
import { Alarms, Busiest, Jobs, Mark } from './panels.tsx';
import { Unattended } from './Unattended.tsx';
import classes from './Wall.module.css';

const NetworkMap = lazy(async () => ({ default: (await import('../topology/NetworkMap.tsx')).NetworkMap }));

const TIME_OF_DAY = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium' });

function Figure({ name, value, tone }: { name: string; value: string; tone?: 'warning' | 'bad' }): ReactElement {
  return (
    <div>
      <dt>{name}</dt>
      <dd data-tone={tone}>{value}</dd>
    </div>
  );
}

/** How many there are; or, in the large type, how many fail. */
function Counted({
  name,
  count,
  word,
  warns,
  doubt,
}: {
  name: string;
  count: Count;
  word: string;
  warns?: boolean;
  /** How many are not known to be sound, and why. */
  doubt?: [count: number, why: string, tone?: 'warning'];
}): ReactElement {
  const [all, failing] = [formatCount(count.all), formatCount(count.failing)];
  if (count.failing > 0) return <Figure name={`${name}: ${all}`} value={`${failing} ${word}`} tone="bad" />;
  const [unsure, why, tone] = count.stale ? ([count.stale, 'stale', 'warning'] as const) : (doubt ?? []);
  if (unsure) return <Figure name={`${name}: ${all}`} value={`${formatCount(unsure)} ${why}`} tone={tone} />;
  return <Figure name={name} value={all} tone={warns && count.all > 0 ? 'warning' : undefined} />;
}

/** It ticks, so that a frozen screen can be told from a quiet network. */
function Clock(): string {
  return useNow((now) => TIME_OF_DAY.format(now));
}

function StaleBanner({ since }: { since: number }): ReactElement {
  const age = useNow((now) => formatDuration(now - since));
  return (
    <div className={classes.stale}>
      <strong role="alert">STALE DATA</strong>
      <span>
        No word from Weft for {age}, since {formatTime(since)}. Reconnecting…
      </span>
    </div>
  );
}

function highlightOf(footprint: Board['footprint']): Highlight | undefined {
  return (
    footprint && {
      switches: new Set(footprint.switches),
      stations: new Set(),
      links: new Map(footprint.links.map((id) => [id, new Set()])),
    }
  );
}

function WallMap({ board: { view, renamedTo, missing, footprint } }: { board: Board }): ReactElement {
  const { domain } = narrowingOf(renamedTo ?? view);
  // Each board brings a new footprint, and the map need not be drawn again for the same one.
  const lit = JSON.stringify(footprint ?? null);
  const highlight = useMemo(() => highlightOf(JSON.parse(lit) ?? undefined), [lit]);
  const drawable = useLive('switches').some((each) => !domain || each.domain === domain);
  if (missing)
    return (
      <p className={classes.empty} data-tone="bad">
        There is no {view.replace(':', ' ')}
      </p>
    );
  if (!drawable) return <p className={classes.empty}>No switch {domain ? 'is in this domain' : 'has connected yet'}</p>;
  return (
    <Suspense fallback={<p className={classes.empty}>Loading the map…</p>}>
      <NetworkMap still large stations="hidden" domain={domain} highlight={highlight} />
    </Suspense>
  );
}

/** `place` is such as `2 of 3`. */
export function Screen({ board, place }: { board: Board; place?: string }): ReactElement {
  const staleSince = useStaleSince();
  const stale = staleSince !== undefined;
  const [estimated, unknown] = [board.traffic === 'estimated', board.traffic === 'unknown'];
  return (
    <div className={classes.screen} data-stale={stale || undefined}>
      <header className={classes.header}>
        <h1>
          <span className={classes.name}>{viewTitle(board.renamedTo ?? board.view)}</span>
          {place && <small>{place}</small>}
        </h1>
        <dl>
          <Counted name="Alarms" count={board.alarms} word="critical" warns />
          <Counted
            name="Switches"
            count={board.switches}
            word="away"
            doubt={[board.blind.unattached, 'unattached', 'warning']}
          />
          <Counted name="Links" count={board.links} word="down" doubt={[board.blind.unchecked, NOT_CHECKED]} />
          <Figure name="Stations" value={formatCount(board.stations)} />
          <Figure
            name={estimated ? 'Traffic, estimated' : 'Traffic'}
            value={
              unknown ? 'unknown' : estimate(formatBitRate(Math.max(0, board.bitRate - board.lostBitRate)), estimated)
            }
          />
          {board.lostBitRate > 0 && <Figure name="Lost" value={formatBitRate(board.lostBitRate)} tone="bad" />}
        </dl>
        <div className={classes.clock}>
          <span role="status" aria-label="Connection" data-tone={stale ? 'bad' : 'good'}>
            <Mark tone={stale ? 'bad' : 'good'} />
            {stale ? 'Stale' : 'Live'}
          </span>
          <Clock />
        </div>
      </header>
      <section aria-label="Map" className={`${classes.panel} ${classes.map}`}>
        <Unattended>
          <WallMap board={board} />
        </Unattended>
      </section>
      <Alarms board={board} stale={stale} />
      <Busiest
        title="Busiest links"
        loads={board.busiestLinks}
        blind={board.blind.unattached + board.blind.staleHosts > 0 || (unknown && board.footprint !== undefined)}
      />
      <Busiest
        title={board.footprint ? 'Busiest vBridges' : 'Busiest tenants'}
        loads={board.busiestSenders}
        blind={unknown}
      />
      <Jobs jobs={board.jobs} />
      {stale && <StaleBanner since={staleSince} />}
    </div>
  );
}
