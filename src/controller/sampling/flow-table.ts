/** The dataflows that samples show: found for each sample, and visited in turns for all that takes more time. */
import type { Dpid } from '../../openflow/model.ts';
import { type Estimate, noTraffic } from '../network/observed/dataflows.ts';
import type { Observed } from '../network/observed/observed.ts';
import { courseOf } from './course.ts';
import { meansDrop } from './discards.ts';
import { type End, type Ends, endsOf, farSenderOf, spotOf } from './ends.ts';
import { Flow, VISIT_MS, WINDOW_MS } from './flow.ts';
import { append, remove } from './lists.ts';
import type { Parties } from './parties.ts';
import { Party } from './party.ts';
import type { Passage } from './passage.ts';
import { opposite, type Service, serviceOf } from './service.ts';
import { isSame, type Wiring } from './wiring.ts';

export const DATAFLOW_LIMITS = { all: 10_000, idleMs: 300_000 } as const;
/** One for each tick of a visit. */
const SHARES = 8;
/** A table that is nearly full ends its idle dataflows early, but only this many a tick: each is news for every console. */
const EVICTIONS = 25;
const FIELDS = ['packets', 'bytes', 'packetRate', 'bitRate'] as const;
const NOTHING: Readonly<Estimate> = noTraffic();

export class FlowTable {
  /** The samples whose dataflow found no room. */
  overflow = 0;
  readonly byId = new Map<string, Flow>();
  private readonly byEnds = new Map<End, Map<End, Flow[]>>();
  /** Those that have just begun or woken, and so do not wait for their turn. */
  private readonly fresh = new Set<Flow>();
  private readonly shares = Array.from({ length: SHARES }, () => new Set<Flow>());
  private turn = 0;
  private numbered = 0;
  private readonly prefix: string;

  constructor(
    private readonly observed: Observed,
    private readonly parties: Parties,
    now: number,
  ) {
    // So that no ID comes again after a restart.
    this.prefix = `sflow:${Math.floor(now / 1000).toString(36)}-`;
  }

  /** Says whether there was room. */
  add({ from, to }: Ends, passage: Passage, weight: number, now: number): boolean {
    const { header } = passage;
    const kind = serviceOf(header, this.between(from, to), this.between(to, from));
    let flow = this.find(from, to, kind);
    if (!flow) {
      if (this.byId.size >= DATAFLOW_LIMITS.all) {
        this.overflow++;
        return false;
      }
      flow = new Flow(this.prefix + ++this.numbered, this.numbered, from, to, kind, now);
      this.byId.set(flow.id, flow);
      this.shareOf(flow).add(flow);
      this.fresh.add(flow);
      this.file(flow);
    }
    if (!flow.active) this.fresh.add(flow);
    flow.add(passage, weight, now);
    if (header.role ? header.role !== 'opens' : flow.reply) flow.answeredAt = now;
    return true;
  }

  /** Says whether a round of visits has ended. */
  tick(wiring: Wiring, now: number): boolean {
    let evictions = Math.min(EVICTIONS, this.byId.size - 0.9 * DATAFLOW_LIMITS.all);
    const drops = new Map<Dpid, boolean>();
    const isDrop = (dpid: Dpid): boolean =>
      drops.get(dpid) ?? drops.set(dpid, meansDrop(wiring.network, dpid)).get(dpid) === true;
    this.turn = (this.turn + 1) % SHARES;
    for (const flow of new Set([...this.fresh, ...(this.shares[this.turn] ?? [])])) {
      const silence = now - flow.lastSeen;
      if (silence > DATAFLOW_LIMITS.idleMs || (silence > WINDOW_MS && evictions-- > 0)) this.end(flow);
      else if (this.byId.has(flow.id) && this.resolve(flow)) this.visit(flow, wiring, isDrop, now);
    }
    this.fresh.clear();
    return this.turn === 0;
  }

  private visit(flow: Flow, wiring: Wiring, meansDrop: (dpid: Dpid) => boolean, now: number): void {
    const { observed } = this;
    const { id, source, destination, sightings } = flow;
    const wasActive = flow.active;
    flow.measure(now);
    // One that is over keeps the course that it took.
    if (!flow.active && !wasActive && !flow.diverted) return;
    const { answeredAt = 0 } = this.find(destination, source, opposite(flow.kind)) ?? {};
    const answered = answeredAt > 0 && flow.lastSeen - answeredAt < WINDOW_MS - VISIT_MS;
    const seen = sightings.map((one) => {
      const { discarded, spot } = one.passage;
      const isDrop = discarded && meansDrop(spot.dpid);
      return Number(flow.isSeenBy(one)) + 2 * Number(isDrop) + 4 * Number(isDrop && flow.isLatest(one));
    });
    const grounds = `${wiring.version} ${flow.start?.key} ${flow.end?.key} ${answered} ${seen.join('')}`;
    if (flow.diverted || grounds !== flow.grounds) {
      const course = courseOf(wiring, flow, { answered, meansDrop });
      const isNew = !observed.dataflows.has(id) || JSON.stringify(course) !== JSON.stringify(flow.course);
      Object.assign(flow, { course, grounds, diverted: false });
      observed.dataflows.set(id, flow);
      if (isNew) observed.tell('observed dataflow', id);
    }
    this.credit(flow, flow.traffic, flow.arrived());
    observed.tell('sampled counters', id);
  }

  /** Makes its ends' counters hold this much of it. */
  private credit(flow: Flow, sent: Readonly<Estimate>, received: Readonly<Estimate>): void {
    for (const [end, side, now] of [
      [flow.source, 'sent', sent],
      [flow.destination, 'received', received],
    ] as const) {
      if (end instanceof Party) {
        for (const field of FIELDS) end[side][field] += now[field] - flow[side][field];
        this.parties.count(end);
      }
      Object.assign(flow[side], now);
    }
  }

  /**
   * A station is often learned after the first samples of its traffic, which then have its address as their end. Says
   * whether the dataflow is still there.
   */
  private resolve(flow: Flow): boolean {
    const { parties } = this;
    const { source, destination } = flow;
    const passage = flow.sightings[0]?.passage;
    const isSettled = (end: End): end is Party => end instanceof Party && !end.gone;
    if (flow.partiesVersion === parties.version || !passage) return true;
    flow.partiesVersion = parties.version;
    if (isSettled(source) && isSettled(destination)) return true;
    const { sourceMac, source: address } = passage.header;
    const neighbour =
      parties.withMac(sourceMac).find(({ spot }) => isSame(spot, passage.enter)) ?? farSenderOf(parties, passage);
    const isOwn = neighbour === source || address === undefined || neighbour?.has(address) === true;
    const found = endsOf(parties, passage, neighbour, isOwn);
    const [from, to] = [isSettled(source) ? source : found.from, isSettled(destination) ? destination : found.to];
    if (from === source && to === destination) return true;
    this.credit(flow, NOTHING, NOTHING);
    const twin = this.find(from, to, flow.kind);
    if (twin) {
      twin.absorb(flow);
      this.end(flow);
      return false;
    }
    this.unfile(flow);
    const [start, end] = [flow.start ?? spotOf(from), flow.end ?? spotOf(to)];
    Object.assign(flow, { source: from, destination: to, start, end, diverted: true });
    this.file(flow);
    if (this.observed.dataflows.has(flow.id)) this.observed.tell('observed dataflow', flow.id);
    return true;
  }

  private end(flow: Flow): void {
    const still = { packetRate: 0, bitRate: 0 };
    this.credit(flow, { ...flow.sent, ...still }, { ...flow.received, ...still });
    this.unfile(flow);
    this.byId.delete(flow.id);
    this.shareOf(flow).delete(flow);
    if (this.observed.dataflows.delete(flow.id)) this.observed.tell('observed dataflow', flow.id);
  }

  private shareOf({ number }: Flow): Set<Flow> {
    return this.shares[number % SHARES] as Set<Flow>;
  }

  private between(from: End, to: End): Flow[] | undefined {
    return this.byEnds.get(from)?.get(to);
  }

  private find(from: End, to: End, kind: Service): Flow | undefined {
    return this.between(from, to)?.find((one) => one.kind === kind);
  }

  private file(flow: Flow): void {
    const peers = this.byEnds.get(flow.source) ?? new Map<End, Flow[]>();
    this.byEnds.set(flow.source, peers);
    append(peers, flow.destination, flow);
  }

  private unfile(flow: Flow): void {
    const peers = this.byEnds.get(flow.source);
    if (peers) remove(peers, flow.destination, flow);
    if (peers?.size === 0) this.byEnds.delete(flow.source);
  }
}
