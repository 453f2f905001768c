/** Walls of the same domains share their map's bytes, and walls of the same view their board's. */

import { POLL_MS } from '../../../controller/observe/statistics.ts';
import type { State } from '../../state.ts';
import { narrowingOf } from '../contract/wall.ts';
import { Patcher } from '../event-stream.ts';
import { feeds, listenTo, type Teller } from '../feed.ts';
import type { KeyedView } from '../views/collections.ts';
import { OBSERVED_VIEWS } from '../views/observed/collections.ts';
import { linkViews, switchViews } from '../views/physical.ts';
import { boardOf } from './board.ts';
import { takeCensus } from './census.ts';
import { mapViews } from './map.ts';
import type { Facts, Watched } from './scope.ts';

const TICK_MS = 500;

const keyOf = ({ view, origin = '' }: Watched): string => `${view} ${origin}`;

/** Gives the very same value until one of the versions changes. */
function kept<Value>(versions: () => readonly unknown[], read: () => Value): () => Value {
  let last: { value: Value; versions: readonly unknown[] } | undefined;
  return () => {
    const now = versions();
    if (!last?.versions.every((version, index) => version === now[index])) last = { value: read(), versions: now };
    return last.value;
  };
}

function itemsOf<Item>(view: KeyedView<Item>, state: State): Item[] {
  const show = view.viewer(state);
  return [...view.keys(state)].flatMap((key) => show(String(key))?.item ?? []);
}

/** Where no host is known, nothing is observed, and the plain views cost less. */
function wiringOf(state: State): Pick<Facts, 'switches' | 'links'> {
  if (state.network.observed.bridges.size === 0) return { switches: switchViews(state), links: linkViews(state) };
  return { switches: itemsOf(OBSERVED_VIEWS.switches, state), links: itemsOf(OBSERVED_VIEWS.links, state) };
}

/** Returns how to open a wall's stream. */
export function wallStreams(state: State): (views: readonly Watched[]) => ReadableStream<Uint8Array> {
  const { config, network, alarms, jobs, clock } = state;
  const feed = feeds(clock, TICK_MS);
  // A board sums over the whole network, so it takes rates and stations once for each round of counters.
  const measured = kept(
    () => [config.revision, network.version, network.observed.version, Math.floor(clock.now() / POLL_MS)],
    () => ({ ...wiringOf(state), census: takeCensus(state) }),
  );
  const facts = kept(
    () => [measured(), alarms.catchUp(), jobs.version],
    (): Facts => ({ ...measured(), alarms: alarms.catchUp(), jobs: jobs.recent() }),
  );

  function boardTeller(view: Watched): Teller {
    const event = kept(
      () => [facts()],
      () => `event: board\ndata: ${JSON.stringify(boardOf(state, facts(), view))}\n\n`,
    );
    let told = '';
    return {
      opening: () => [told],
      advance(): string[] {
        const before = told;
        told = event();
        return told === before ? [] : [told];
      },
    };
  }

  return (views) => {
    const domains = views.every(({ view }) => narrowingOf(view).domain) ? views : undefined;
    // A wall reads no config, so it is told no revision.
    const mapTeller = (): Teller => new Patcher(state, { views: mapViews(domains), tickMs: TICK_MS });
    return listenTo(clock, [
      ...views.map((view) => feed(`board ${keyOf(view)}`, () => boardTeller(view))),
      feed(`map ${domains?.map(keyOf).sort() ?? ''}`, mapTeller),
    ]);
  };
}
