/** The records of a switch's rules: its last dump, brought up to date with every write that it has confirmed since. */
import { isGenerated, isGeneratedCookie } from '../../fabric/layout.ts';
import { selects } from '../../openflow/match.ts';
import type { Flow, FlowFilter } from '../../openflow/model.ts';
import { lacksFieldOf } from '../../openflow/releases.ts';
import { flowOfKey, groupRule, listOfKey, meterRule, type Rule, type RuleOf } from '../../openflow/rule.ts';
import { flowKey } from '../../openflow/text/index.ts';
import {
  type Dialect,
  decodeEntries,
  identical,
  type Skimmed,
  skimDump,
  WireError,
} from '../../openflow/wire/index.ts';
import type { Clock } from '../../runtime/clock.ts';
import { forEachInTurns } from '../../runtime/turns.ts';
import { type Connection, ConnectionLost, ifSupported, Refused } from './connection.ts';
import { isInstalled } from './installed.ts';
import { CountedFlow, type Reading, type RuleRecord, type Sent } from './rule-record.ts';
import type { Write } from './writer.ts';

/** An entry of a dump, with its record if the last dump of all flows had just this. */
interface Dumped {
  readonly entry: Skimmed;
  readonly flow: Flow;
  readonly known?: CountedFlow;
}

export class Holdings {
  readonly flows = new Map<string, CountedFlow>();
  readonly groups = new Map<string, RuleOf<'groups'> & Sent>();
  readonly meters = new Map<string, RuleOf<'meters'> & Sent>();
  /** The keys of the flows and groups that are not Weft's own, and a number that rises whenever one of them changes. */
  readonly foreign = { keys: new Set<string>(), version: 0 };
  /** When all flows were last read. */
  readAt = 0;
  /** Rises with each write, and with each rule that a dump finds new or gone. */
  changes = 0;
  /** If it is set, the key of each flow and group that is written or read anew is added to it. */
  touched?: Set<string>;
  /** Called once, before a generated rule is next sent, or found to have been. */
  onceSending?: () => void;
  /** The records of rules that Weft left on the switch, and that are gone from it. */
  private readonly missing = new Map<string, Sent>();
  /** Sent without an answer so far. A lost connection leaves them here until the switch has been read again. */
  private underWay: readonly Write[] = [];

  constructor(private readonly clock: Clock) {}

  get(key: string): RuleRecord | undefined {
    return this[listOfKey(key)].get(key);
  }

  *all(): Iterable<RuleRecord> {
    yield* this.flows.values();
    yield* this.groups.values();
    yield* this.meters.values();
  }

  /** The switch has taken these. */
  confirm(writes: readonly Write[]): Promise<void> {
    return forEachInTurns(this.clock, writes, ({ key, rule }) => this.put(key, rule));
  }

  sent(key: string): Rule | undefined {
    return (this.get(key) ?? this.missing.get(key))?.sent;
  }

  /** The records that have a `sent`, whether the switch holds anything there or not. */
  *allSent(): Iterable<Sent & { sent: Rule }> {
    for (const records of [this.flows, this.groups, this.meters, this.missing])
      for (const record of records.values()) if (record.sent) yield record as Sent & { sent: Rule };
  }

  setSent(key: string, rule: Rule | undefined): void {
    const held = this.get(key);
    const record: Sent = held ?? this.missing.get(key) ?? {};
    if (record.sent === rule) return;
    this.announceSending();
    if (held?.list === 'flows' && rule?.list === 'flows') this.share(held as CountedFlow, rule);
    record.sent = rule;
    record.sentHash = undefined;
    if (rule && !held) this.missing.set(key, record);
    else this.missing.delete(key);
  }

  sending(writes: readonly Write[]): void {
    if (!writes.some((write) => this.isOurs(write))) return;
    this.underWay = this.underWay.concat(writes);
    this.announceSending();
  }

  /** Those of the writes under way that the switch is seen to hold count as sent. */
  async settle(dialect: Dialect): Promise<void> {
    await forEachInTurns(this.clock, this.underWay, (write) => {
      const { key, rule } = write;
      if (this.isOurs(write) && isInstalled(dialect, rule, this.get(key)))
        this.setSent(key, rule && isGenerated(rule) ? rule : undefined);
    });
    this.underWay = [];
  }

  /** Decodes only what the last such reading did not have, so a large table that stays as it is costs little. */
  async readAllFlows(connection: Connection): Promise<void> {
    const parts = await connection.listUndecoded('flows', { filter: { match: [] } });
    const reading = { at: this.clock.now() };
    const byHash = await this.imprinted();
    let found = 0;
    await forEachInTurns(this.clock, this.entriesIn(parts, byHash, connection), ({ entry, flow, known }) => {
      const held = known ?? this.findFlow(flow);
      if (held.reading !== reading) found++;
      held.hash = entry.hash;
      held.check = entry.check;
      held.read(entry, reading);
    });
    if (this.flows.size > found) await this.dropUnread({ match: [] }, reading);
    this.readAt = reading.at;
  }

  /** The flows of these tables, with their counters. It changes no record, and so need not wait for writes. */
  async readCounters(connection: Connection, tables: readonly number[]): Promise<Dumped[]> {
    const dumps = await Promise.all(
      tables.map((table) => connection.listUndecoded('flows', { filter: { table, match: [] } })),
    );
    const byHash = await this.imprinted(tables);
    const found: Dumped[] = [];
    await forEachInTurns(this.clock, this.entriesIn(dumps.flat(), byHash, connection), (one) => found.push(one));
    return found;
  }

  /** Reads the flows in a table and within a match. */
  async readFlows(connection: Connection, { table, match }: FlowFilter): Promise<void> {
    await this.dropUnread({ table, match }, await this.readSelected(connection, { table, match }));
  }

  /** Reads one flow, at a cost that does not grow with the table. */
  async readFlow(connection: Connection, key: string): Promise<void> {
    const { table, match } = flowOfKey(key);
    const reading = await this.readSelected(connection, { table, match });
    if (this.flows.get(key)?.reading !== reading) this.put(key, undefined);
  }

  async readGroupsAndMeters(connection: Connection): Promise<void> {
    const [groups = [], meters = []] = await Promise.all([
      ifSupported(connection.list('groups', {})),
      ifSupported(connection.list('meters', {})),
    ]);
    if (groups.length !== this.groups.size || meters.length !== this.meters.size) this.changes++;
    const gone = new Set([...this.groups.keys(), ...this.meters.keys()]);
    for (const rule of [...groups.map(groupRule), ...meters.map(meterRule)]) {
      gone.delete(rule.key);
      this.putNumbered(rule);
    }
    for (const key of gone) this.drop(key);
  }

  /** The flows that a dump may have unchanged. Kept between dumps, this index would take a fifth of their memory. */
  private async imprinted(tables?: readonly number[]): Promise<Map<number, CountedFlow>> {
    const byHash = new Map<number, CountedFlow>();
    await forEachInTurns(this.clock, this.flows.values(), (held) => {
      if (held.check !== undefined && (tables?.includes(held.flow.table) ?? true)) byHash.set(held.hash, held);
    });
    return byHash;
  }

  private *entriesIn(
    parts: readonly Uint8Array[],
    byHash: ReadonlyMap<number, CountedFlow>,
    connection: Connection,
  ): Iterable<Dumped> {
    try {
      for (const part of parts) {
        const entries = skimDump(part);
        const recognised = entries.map(({ hash, check }) => {
          const held = byHash.get(hash);
          return held?.check === check ? held : undefined;
        });
        const unknown = entries.filter((_, index) => !recognised[index]);
        const decoded = decodeEntries(part, entries, unknown).values();
        for (const [index, entry] of entries.entries()) {
          const known = recognised[index];
          const flow = known?.flow ?? decoded.next().value;
          if (flow) yield { entry, flow, known };
        }
      }
    } catch (error) {
      if (!(error instanceof WireError)) throw error;
      const reason = `the peer does not speak OpenFlow: ${error.message}`;
      connection.close(reason);
      throw new ConnectionLost(reason);
    }
  }

  private async readSelected(connection: Connection, filter: FlowFilter): Promise<Reading> {
    const dump = await connection.list('flows', { filter }).catch((error) => {
      if (error instanceof Refused && lacksFieldOf(filter.match, error.message)) return [];
      throw error;
    });
    const reading = { at: this.clock.now() };
    await forEachInTurns(this.clock, dump, (stats) => this.findFlow(stats.flow).read(stats, reading));
    return reading;
  }

  private dropUnread(filter: FlowFilter, reading: Reading): Promise<void> {
    return forEachInTurns(this.clock, this.flows.values(), (held) => {
      if (held.reading !== reading && selects(filter, held.flow, false)) this.put(held.key, undefined);
    });
  }

  private put(key: string, rule: Rule | undefined): void {
    this.changes++;
    if (!rule) this.drop(key);
    else if (rule.list === 'flows') this.putFlow(key, rule.flow);
    else this.putNumbered(rule);
  }

  /** Takes a flow from a dump. If it is just what was thought, the decoded twin is let go. */
  private findFlow(flow: Flow): CountedFlow {
    const key = flowKey(flow);
    const held = this.flows.get(key);
    return held && identical(held.flow, flow) ? held : this.putFlow(key, flow);
  }

  private putFlow(key: string, flow: Flow): CountedFlow {
    this.touch(key, !isGeneratedCookie(flow.cookie));
    const held = this.flows.get(key);
    if (held) {
      held.flow = flow;
      held.check = undefined;
      return held;
    }
    const added = new CountedFlow(key, flow);
    this.flows.set(key, added);
    if (this.missing.size > 0) this.carryOver(this.missing.get(key), added);
    this.changes++;
    return added;
  }

  private putNumbered(rule: RuleOf<'groups' | 'meters'>): void {
    const { key } = rule;
    const held = this.get(key);
    const old = held ?? this.missing.get(key);
    if (rule.list === 'groups') {
      if (held?.list === 'groups' && identical(held.group, rule.group)) return;
      this.touch(key, !isGenerated(rule));
      this.groups.set(key, this.carryOver(old, { list: rule.list, key, group: rule.group }));
    } else if (held?.list !== 'meters' || !identical(held.meter, rule.meter)) {
      this.meters.set(key, this.carryOver(old, { list: rule.list, key, meter: rule.meter }));
    }
  }

  private touch(key: string, isForeign: boolean): void {
    const { foreign } = this;
    this.touched?.add(key);
    if (isForeign) foreign.keys.add(key);
    if (isForeign || (foreign.keys.size > 0 && foreign.keys.delete(key))) foreign.version++;
  }

  private carryOver<R extends RuleRecord>(old: Sent | undefined, record: R): R {
    record.sent = old?.sent;
    record.sentHash = old?.sentHash;
    this.missing.delete(record.key);
    return record;
  }

  private drop(key: string): void {
    const old = this.get(key);
    if (old instanceof CountedFlow) old.check = undefined;
    if (old && old.list !== 'meters') this.touch(key, false);
    if (old?.sent) this.missing.set(key, { sent: old.sent, sentHash: old.sentHash });
    this[listOfKey(key)].delete(key);
  }

  /** A flow that the switch spells as the rule book does is kept only once, and so is its key. */
  private share(held: CountedFlow, { key, flow }: RuleOf<'flows'>): void {
    if (held.flow === flow || !identical(held.flow, flow)) return;
    held.flow = flow;
    held.key = key;
    this.flows.delete(key);
    this.flows.set(key, held);
  }

  private isOurs({ key, rule }: Write): boolean {
    return (rule !== undefined && isGenerated(rule)) || this.sent(key) !== undefined;
  }

  private announceSending(): void {
    this.onceSending?.();
    this.onceSending = undefined;
  }
}
