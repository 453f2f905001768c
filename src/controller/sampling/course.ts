/** A dataflow's path and fate, from the places that sample it and the links between them. */
import { type Endpoint, otherEnd } from '../../fabric/network.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Course, ObservedHop } from '../network/observed/dataflows.ts';
import type { Flow } from './flow.ts';
import { isGroup } from './header.ts';
import type { Passage } from './passage.ts';
import { isSame, type Spot, UNKNOWN_PORT, type Wiring } from './wiring.ts';

/** Joins the ports that a frame is known to pass by the shortest way over links, and leaves a gap where there is none. */
class Trail {
  readonly hops: ObservedHop[] = [];
  /** Where the frame has come into the switch that it is in. */
  private at?: Endpoint;

  constructor(private readonly wiring: Wiring) {}

  enter(end: Endpoint): void {
    if (isSame(this.at, end) || (end.port === UNKNOWN_PORT && this.reach(end.dpid))) return;
    const link = this.wiring.linkAt(end);
    const far = link && otherEnd(link, end);
    if (far && this.reach(far.dpid)) this.cross(far);
    else this.jump(end);
  }

  leave(end: Endpoint): void {
    if (this.hops.some(({ dpid, outPort }) => dpid === end.dpid && outPort === end.port)) return;
    if (!this.reach(end.dpid)) this.jump({ dpid: end.dpid, port: UNKNOWN_PORT });
    this.cross(end);
  }

  /** Goes on at another place, if there is one. */
  jump(end?: Endpoint): void {
    if (this.at) this.cross({ dpid: this.at.dpid, port: UNKNOWN_PORT });
    this.at = end;
  }

  private reach(dpid: Dpid): boolean {
    const way = this.at && this.wiring.way(this.at.dpid, dpid);
    for (const exit of way ?? []) this.cross(exit);
    return way !== undefined;
  }

  private cross(exit: Endpoint): void {
    const link = this.wiring.linkAt(exit);
    this.hops.push({ dpid: exit.dpid, inPort: this.at?.port ?? UNKNOWN_PORT, outPort: exit.port, link: link?.id });
    this.at = link && otherEnd(link, exit);
  }
}

function inOrder(wiring: Wiring, passages: readonly Passage[], start?: Spot, end?: Spot): Passage[] {
  const distance = (from?: Spot, to?: Spot): number => (from && to && wiring.way(from.dpid, to.dpid)?.length) ?? 0;
  const keyOf = ({ enter, leave, spot, header, underlay }: Passage): number[] => [
    Number(!start || !isSame(enter, start)),
    -header.ttl,
    Number(end !== undefined && isSame(leave, end)),
    Number(!start && enter !== undefined && wiring.linkAt(enter) !== undefined),
    distance(start, enter ?? leave) - distance(enter ?? leave, end),
    Number(spot.dpid === end?.dpid),
    Number(!underlay),
  ];
  return passages
    .map((passage) => ({ passage, key: keyOf(passage) }))
    .sort((a, b) => a.key.map((part, index) => part - (b.key[index] ?? 0)).find(Boolean) ?? 0)
    .map(({ passage }) => passage);
}

export interface Hindsight {
  /** The receiver's answers have been sampled. */
  readonly answered: boolean;
  /** Whether a discard that this switch reports can only be a drop. */
  meansDrop(dpid: Dpid): boolean;
}

export function courseOf(wiring: Wiring, flow: Flow, { answered, meansDrop }: Hindsight): Course {
  const { start, end, sightings } = flow;
  const home = start && sightings.find(({ passage }) => isSame(passage.enter, start));
  // Nothing goes on from a drop at the sender's own port, so what other places saw before it is past.
  const isStopped = home?.passage.discarded && meansDrop(home.passage.spot.dpid) && flow.isLatest(home);
  const seen = (isStopped ? [home] : sightings.filter((one) => flow.isSeenBy(one))).map(({ passage }) => passage);
  const all = inOrder(wiring, seen, start, end);
  const toGroup = all.some(({ header }) => isGroup(header.destinationMac));
  // A flooded copy is also sampled off the way.
  const isAside = ({ spot, leave, discarded }: Passage): boolean =>
    toGroup || (end !== undefined && !leave && spot.host !== end.host && !(discarded && !answered));
  const arrival = all.findIndex(({ leave }) => end && isSame(leave, end));
  const passages = all
    .slice(0, arrival < 0 ? undefined : arrival + 1)
    .filter((one, index) => index === 0 || !(isAside(one) || (arrival >= 0 && one.discarded)));
  const last = passages.at(-1);
  const discardedAt = last?.discarded && !toGroup ? last.spot.dpid : undefined;

  let delivery: Course['delivery'];
  if (arrival >= 0) delivery = 'delivered';
  else if (discardedAt && meansDrop(discardedAt)) delivery = 'dropped';
  else if (answered) delivery = 'answered';
  else if (discardedAt && !flow.reply && last?.header.role !== 'answers') delivery = 'unanswered';

  const isCutShort = delivery === 'dropped' || delivery === 'unanswered';
  const trail = new Trail(wiring);
  if (start) trail.enter(start);
  for (const { enter, leave } of passages) {
    if (enter) trail.enter(enter);
    if (leave) trail.leave(leave);
  }
  if (end && !isCutShort) trail.leave(end);
  trail.jump();
  return {
    path: trail.hops,
    delivery,
    discardedAt: isCutShort ? discardedAt : undefined,
    sampledAt: [...new Set(all.map(({ spot }) => spot.dpid))],
    sampling: Math.min(...sightings.map(({ passage }) => passage.rate)),
  };
}
