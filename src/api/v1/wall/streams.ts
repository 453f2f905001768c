/** Walls of the same domains share their map's bytes, and walls of the same view their board's. */

import type { Controller } from '../../../controller/controller.ts';
import type { Clock } from '../../../runtime/clock.ts';
import { narrowingOf, type WallView } from '../contract/wall.ts';
import { Patcher } from '../event-stream.ts';
import { feeds, listenTo, type Teller } from '../feed.ts';
import { rested } from '../rested.ts';
import { VIEWS } from '../views/collections.ts';
import { boardOf } from './board.ts';
import { takeCensus } from './census.ts';
import { WallMap } from './map.ts';
import type { Facts } from './scope.ts';

const TICK_MS = 500;

/** Returns how to open a wall's stream. */
export function wallStreams(
  controller: Controller,
  clock: Clock,
): (views: readonly WallView[]) => ReadableStream<Uint8Array> {
  const feed = feeds(clock, TICK_MS);
  const map = new WallMap(controller, clock);
  const reading = <Value>(like: keyof typeof VIEWS, read: (controller: Controller) => Value): (() => Value) =>
    rested(
      clock,
      () => VIEWS[like].dependsOn(controller),
      () => read(controller),
    );
  const alarms = reading('alarms', VIEWS.alarms.list);
  const jobs = reading('jobs', VIEWS.jobs.list);
  const census = reading('stations', takeCensus);
  const facts = (): Facts => ({
    switches: map.switches().items,
    links: map.links().items,
    alarms: alarms(),
    jobs: jobs(),
    census: census(),
  });

  function boardTeller(view: WallView): Teller {
    const event = rested(
      clock,
      () => Object.values(facts()),
      () => `event: board\ndata: ${JSON.stringify(boardOf(controller, facts(), view))}\n\n`,
    );
    let told = '';
    return {
      opening: () => told,
      advance(): string | undefined {
        const before = told;
        told = event();
        return told === before ? undefined : told;
      },
    };
  }

  return (views) => {
    const named = views.flatMap((view) => narrowingOf(view).domain ?? []).sort();
    const domains = named.length === views.length ? named : undefined;
    // A wall reads no config, so it is told no revision.
    const mapTeller = (): Teller => new Patcher(map.sources(domains), () => 0, clock, TICK_MS);
    return listenTo(clock, [
      ...views.map((view) => feed(`board ${view}`, () => boardTeller(view))),
      feed(`map ${domains ?? ''}`, mapTeller),
    ]);
  };
}
