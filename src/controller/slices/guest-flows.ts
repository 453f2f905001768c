/** A guest's flows on one switch: as it wrote them, and as they are in the rule book. */
import type { Estate } from '../../fabric/slices/actions.ts';
import { cutFlow, type Piece } from '../../fabric/slices/cut.ts';
import { Denied } from '../../fabric/slices/denied.ts';
import { readSliceCookie, sliceCookie } from '../../fabric/slices/layout.ts';
import { Ranks } from '../../fabric/slices/ranks.ts';
import { overlaps, selects } from '../../openflow/match.ts';
import type { Counters, FlowStats } from '../../openflow/messages.ts';
import { ALL_TABLES, FLOW_FLAG, type Flow, type FlowFilter } from '../../openflow/model.ts';
import { flowRule, type RuleOf } from '../../openflow/rule.ts';
import { flowKey } from '../../openflow/text/index.ts';
import type { Clock } from '../../runtime/clock.ts';
import { addCounters } from '../switches/traffic.ts';
import type { Placer } from './placer.ts';

export interface GuestFlow {
  readonly serial: number;
  readonly written: Flow;
  readonly addedAt: number;
  readonly modifiedAt: number;
  usedAt: number;
  counters: Counters;
  /** None once it no longer fits the flowspace. */
  pieces: readonly Piece[];
  rules: readonly RuleOf<'flows'>[];
}

export const NO_COUNTS: Counters = { packets: 0n, bytes: 0n };

/** However few flows make them. */
const MOST_RULES = 100_000;
const LAST_SERIAL = 0xff_ffff;

/** The bottom of a band is the slice's table miss, and the top its drop policy. */
const RESERVED_RANKS = 2;

export class GuestFlows {
  /** Some flow has asked that its removal be reported. */
  hasWatched = false;
  private readonly byKey = new Map<string, GuestFlow>();
  private readonly bySerial = new Map<number, GuestFlow>();
  /** Two flows can be cut to one rule. The one that was narrower then has it. */
  private readonly holders = new Map<string, Map<GuestFlow, RuleOf<'flows'>>>();
  private readonly lastCounts = new Map<string, Counters>();
  private ranks = new Map<number, Ranks>();
  private lastSerial = 0;

  constructor(
    private estate: Estate,
    private readonly placer: Placer,
    private readonly clock: Clock,
  ) {}

  get size(): number {
    return this.byKey.size;
  }

  all(): Iterable<GuestFlow> {
    return this.byKey.values();
  }

  withSerial(serial: number): GuestFlow | undefined {
    return this.bySerial.get(serial);
  }

  select(filter: FlowFilter, strict: boolean): GuestFlow[] {
    const { table = ALL_TABLES, priority, match } = filter;
    const isOne = strict && table !== ALL_TABLES && priority !== undefined;
    const candidates = isOne ? [this.byKey.get(flowKey({ table, priority, match })) ?? []].flat() : [...this.all()];
    return candidates.filter(({ written }) => selects(filter, written, strict));
  }

  /** Throws `Denied`, or gives what takes it back. */
  add(written: Flow, keepsCounts: boolean, limit = Infinity): () => void {
    const old = this.byKey.get(flowKey(written));
    const pieces = cutFlow(this.estate, written);
    if (!old) this.checkRoom(written, pieces.length, limit);
    this.hasWatched ||= (written.flags & FLOW_FLAG.send_flow_rem) !== 0;
    const now = this.clock.now();
    const counters = old && keepsCounts ? old.counters : NO_COUNTS;
    const serial = old?.serial ?? this.freeSerial();
    const flow = { serial, written, addedAt: now, modifiedAt: now, usedAt: now, counters, pieces, rules: [] };
    return this.replace(old, flow);
  }

  /** All of them get the actions, or none does. */
  modify(flows: readonly GuestFlow[], { actions, flags, cookie }: Flow, setsCookie: boolean): () => void {
    const changed = flows.map((old) => {
      const written = { ...old.written, actions, cookie: setsCookie ? cookie : old.written.cookie };
      const counters = flags & FLOW_FLAG.reset_counts ? NO_COUNTS : old.counters;
      return {
        ...old,
        written,
        counters,
        modifiedAt: this.clock.now(),
        pieces: cutFlow(this.estate, written),
        rules: [],
      };
    });
    const undos = changed.map((flow, index) => this.replace(flows[index], flow));
    return () => {
      for (const undo of undos) undo();
    };
  }

  remove(flow: GuestFlow): void {
    this.withdraw(flow);
    this.byKey.delete(flowKey(flow.written));
    this.bySerial.delete(flow.serial);
    this.ranks.get(flow.written.table)?.release(flow.written.priority);
  }

  /** Cuts all again. Those that no longer fit leave the switch, and wait in `unfit`. */
  recut(estate: Estate): void {
    const isResized = estate.plot.territory.bandSize !== this.estate.plot.territory.bandSize;
    this.estate = estate;
    if (isResized) this.ranks = new Map();
    for (const flow of this.all()) {
      const ranks = this.ranksOf(flow.written.table);
      if (isResized && ranks.hasRoomFor(flow.written.priority)) ranks.take(flow.written.priority);
    }
    this.refresh(this.all());
  }

  /** Cuts these again, since something that they depend on has changed. */
  refresh(flows: Iterable<GuestFlow>): void {
    for (const flow of flows) {
      flow.pieces = fitting(this.estate, flow.written);
      this.place(flow);
    }
  }

  /** Has those of their parts drop at once that will drop in the `coming` estate. Throws `Denied`. */
  narrow(flows: readonly GuestFlow[], coming: Estate): void {
    for (const [flow, next] of flows.map((one) => [one, cutFlow(coming, one.written)] as const)) {
      flow.pieces = flow.pieces.map((piece, index) => (next[index]?.actions.length === 0 ? next[index] : piece));
      this.place(flow);
    }
  }

  unfit(): GuestFlow[] {
    return [...this.all()].filter(({ rules }) => rules.length === 0);
  }

  /** Takes the switch's counters. They go on through changes that start a rule's own again. */
  count(dump: readonly FlowStats[]): void {
    for (const stats of dump) {
      const { slice, serial = 0 } = readSliceCookie(stats.flow.cookie) ?? {};
      const flow = slice === this.estate.sliceNumber ? this.bySerial.get(serial) : undefined;
      if (!flow) continue;
      const key = flowKey(stats.flow);
      const known = this.lastCounts.get(key);
      const { packets, bytes } = addCounters(stats);
      const last = known && known.packets <= packets && known.bytes <= bytes ? known : NO_COUNTS;
      this.lastCounts.set(key, { packets, bytes });
      if (packets === last.packets && bytes === last.bytes) continue;
      flow.counters = addCounters(flow.counters, { packets: packets - last.packets, bytes: bytes - last.bytes });
      flow.usedAt = this.clock.now();
    }
  }

  statsOf({ written, counters, addedAt }: GuestFlow): FlowStats {
    const age = Math.max(0, this.clock.now() - addedAt);
    return { flow: written, ...counters, seconds: Math.floor(age / 1000), nanoseconds: Math.floor(age % 1000) * 1e6 };
  }

  private checkRoom(written: Flow, rules: number, limit: number): void {
    if (this.size >= limit) throw new Denied('OFPFMFC_TABLE_FULL', `the slice may have ${limit} flows on a switch`);
    if (this.holders.size + rules > MOST_RULES)
      throw new Denied('OFPFMFC_TABLE_FULL', `the slice may have ${MOST_RULES} rules on a switch`);
    const ranks = this.ranksOf(written.table);
    if (!ranks.hasRoomFor(written.priority))
      throw new Denied('OFPFMFC_TABLE_FULL', `its band has room for ${ranks.size} priorities`);
    if (!(written.flags & FLOW_FLAG.check_overlap)) return;
    for (const { written: other } of this.all()) {
      if (other.table === written.table && other.priority === written.priority && overlaps(other.match, written.match))
        throw new Denied('OFPFMFC_OVERLAP', 'another flow overlaps it');
    }
  }

  private replace(old: GuestFlow | undefined, flow: GuestFlow): () => void {
    const { table, priority } = flow.written;
    const moved = new Set(old ? [] : this.ranksOf(table).take(priority));
    for (const other of moved.size > 0 ? this.all() : [])
      if (other.written.table === table && moved.has(other.written.priority)) this.place(other);
    this.byKey.set(flowKey(flow.written), flow);
    this.bySerial.set(flow.serial, flow);
    this.place(flow);
    if (old) this.withdraw(old);
    return () => {
      if (this.bySerial.get(flow.serial) !== flow) return;
      if (old) this.replace(flow, Object.assign(old, { pieces: fitting(this.estate, old.written) }));
      else this.remove(flow);
    };
  }

  private place(flow: GuestFlow): void {
    const rank = this.ranksOf(flow.written.table).of(flow.written.priority);
    const cookie = sliceCookie(this.estate.sliceNumber, flow.serial);
    const rules = rank
      ? flow.pieces.map((piece) => flowRule({ ...piece, priority: piece.priority + rank, cookie }))
      : [];
    this.hold(flow, rules);
  }

  private withdraw(flow: GuestFlow): void {
    this.hold(flow, []);
  }

  private hold(flow: GuestFlow, rules: readonly RuleOf<'flows'>[]): void {
    const keys = new Set([...flow.rules, ...rules].map(({ key }) => key));
    for (const { key } of flow.rules) this.holders.get(key)?.delete(flow);
    for (const rule of rules) this.holders.set(rule.key, (this.holders.get(rule.key) ?? new Map()).set(flow, rule));
    flow.rules = rules;
    for (const key of keys) {
      const [[, rule] = []] = [...(this.holders.get(key) ?? [])].sort(
        ([a], [b]) => b.written.match.length - a.written.match.length || b.modifiedAt - a.modifiedAt,
      );
      if (!rule && this.holders.delete(key)) this.lastCounts.delete(key);
      this.placer.put(key, rule);
    }
  }

  private ranksOf(table: number): Ranks {
    const ranks = this.ranks.get(table) ?? new Ranks(this.estate.plot.territory.bandSize - RESERVED_RANKS);
    this.ranks.set(table, ranks);
    return ranks;
  }

  private freeSerial(): number {
    do this.lastSerial = (this.lastSerial % LAST_SERIAL) + 1;
    while (this.bySerial.has(this.lastSerial));
    return this.lastSerial;
  }
}

function fitting(estate: Estate, written: Flow): Piece[] {
  try {
    return cutFlow(estate, written);
  } catch (error) {
    if (error instanceof Denied) return [];
    throw error;
  }
}
