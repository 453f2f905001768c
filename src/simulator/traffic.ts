/** What stations send of their own accord: their streams, and announcements that keep them known. */
import type { Cancel, Clock } from '../runtime/clock.ts';
import type { Random } from './random.ts';
import type { Scheduler } from './scheduler.ts';
import type { SimulatedStation } from './station.ts';
import { type Stream, TICK } from './stream.ts';

/** With more stations than this, a broadcast from each would swamp the process: every switch on the tree has to see it. */
const CROWD = 500;
/** Each station announces itself once in this many ticks. A station is forgotten after 2,400. */
const ROUND = { usual: 60, inCrowd: 1200 } as const;
/** How many of a crowd's first announcements are sent in a tick. */
const PACE = { broadcast: 5, unicast: 50 } as const;

interface Senders {
  readonly stations: readonly SimulatedStation[];
  readonly streams: readonly Stream[];
  readonly random: Random;
  /** In place of `CROWD`. */
  readonly crowd?: number;
}

/** Frames wait in one line with OpenFlow messages, so while a tick's frames wait, no more are sent. */
export function runTraffic(
  { stations, streams, random, crowd = CROWD }: Senders,
  clock: Clock,
  scheduler: Scheduler,
): Cancel {
  const announcers = stations.length > crowd ? crowdOf(stations) : handfulOf(stations);
  const announce = (): void => {
    for (const [station, listener] of announcers.next().value) station.announce(listener);
  };
  let [last, waiting] = [clock.now(), false];
  announce();
  return clock.every(TICK, () => {
    if (waiting) return;
    const now = clock.now();
    // A process that slept does not make up for all the lost time at once.
    const elapsed = Math.max(0, Math.min(now - last, 8 * TICK));
    last = now;
    // Streams take turns to go first, so that those behind one meter share it.
    const first = Math.floor(random() * streams.length);
    for (const stream of [...streams.slice(first), ...streams.slice(0, first)]) stream.send(elapsed);
    announce();
    waiting = true;
    scheduler.soon(() => {
      waiting = false;
    });
  });
}

/** Without a listener, it is a broadcast. */
type Announcement = readonly [station: SimulatedStation, listener?: SimulatedStation];
/** Those of each tick. */
type Timetable = Generator<readonly Announcement[], never>;

function* handfulOf(stations: readonly SimulatedStation[]): Timetable {
  const all = stations.map((station): Announcement => [station]);
  yield all;
  return yield* inRounds(all, ROUND.usual);
}

/** The first station of each subnet broadcasts, and then the others speak to it. */
function* crowdOf(stations: readonly SimulatedStation[]): Timetable {
  const firsts = new Map(stations.toReversed().map((station) => [station.subnet, station]));
  const broadcasts: Announcement[] = [];
  const unicasts: Announcement[] = [];
  for (const station of stations) {
    const first = firsts.get(station.subnet);
    if (first === station) broadcasts.push([station]);
    else unicasts.push([station, first]);
  }
  yield* inBatches(broadcasts, PACE.broadcast);
  yield* inBatches(unicasts, PACE.unicast);
  return yield* inRounds([...broadcasts, ...unicasts], ROUND.inCrowd);
}

function* inBatches(all: readonly Announcement[], size: number): Iterable<readonly Announcement[]> {
  for (let start = 0; start < all.length; start += size) yield all.slice(start, start + size);
}

function* inRounds(all: readonly Announcement[], ticks: number): Timetable {
  for (let tick = 0; ; tick = (tick + 1) % ticks) yield all.filter((_, index) => index % ticks === tick);
}
