/** What a switch holds: its last dump, brought up to date with every write that it has confirmed since. */
import { selects } from '../../openflow/match.ts';
import type { Age, Counters, FlowStats } from '../../openflow/messages.ts';
import type { Flow, FlowFilter } from '../../openflow/model.ts';
import { groupRule, listOfKey, meterRule, type Rule, type RuleOf } from '../../openflow/rule.ts';
import { flowKey } from '../../openflow/text/index.ts';
import { decodeEntries, type Imprint, sameImprint, skimDump } from '../../openflow/wire/index.ts';
import { type Clock, forEachBreathing } from '../../runtime/clock.ts';
import { type Connection, ifSupported } from './connection.ts';
import { Traffic } from './traffic.ts';

const FLOWS_PER_TURN = 4000;

/** A flow as a rule, with its counters. */
export class CountedFlow extends Traffic {
  readonly list = 'flows';
  seconds = 0;
  /** The number of the last dump that had it. */
  reading = 0;
  /** Its bytes in the last dump of all flows, unless it has been written or deleted since. */
  imprint?: Imprint = undefined;

  constructor(
    readonly key: string,
    public flow: Flow,
  ) {
    super();
  }
}

export class Holdings {
  readonly flows = new Map<string, CountedFlow>();
  groups = new Map<string, RuleOf<'groups'>>();
  meters = new Map<string, RuleOf<'meters'>>();
  /** When all flows were last read. */
  readAt = 0;
  /** Rises with each write, and with each rule that a dump finds new or gone. */
  changes = 0;
  /** If it is set, the key of each flow that is written or read anew is added to it. */
  touched?: Set<string>;
  private readings = 0;
  private byImprint = new Map<number, CountedFlow>();

  constructor(private readonly clock: Clock) {}

  get(key: string): Rule | undefined {
    return this[listOfKey(key)].get(key);
  }

  put(key: string, rule: Rule | undefined): void {
    this.changes++;
    const old = rule ? undefined : this.flows.get(key);
    if (old) {
      old.imprint = undefined;
      this.touched?.add(key);
    }
    if (!rule) this[listOfKey(key)].delete(key);
    else if (rule.list === 'groups') this.groups.set(key, rule);
    else if (rule.list === 'meters') this.meters.set(key, rule);
    else this.putFlow(key, rule.flow);
  }

  /** Decodes only what the last such reading did not have, so a large table that stays as it is costs little. */
  async readAllFlows(connection: Connection): Promise<void> {
    const parts = await connection.listUndecoded('flows', { filter: { match: [] } });
    const now = this.clock.now();
    const known = this.byImprint;
    let sinceBreath = 0;
    let found = 0;
    this.byImprint = new Map();
    this.readings++;
    for (const part of parts) {
      const entries = skimDump(part);
      const recognised = entries.map((entry) => {
        const held = known.get(entry.hash);
        return held?.imprint && sameImprint(held.imprint, entry) ? held : undefined;
      });
      const unknown = entries.filter((_, index) => !recognised[index]);
      const decoded = decodeEntries(part, entries, unknown).values();
      for (const [index, entry] of entries.entries()) {
        const flow = recognised[index] ? undefined : decoded.next().value;
        const held = flow ? this.putFlow(flowKey(flow), flow) : recognised[index];
        if (!held) continue;
        held.imprint = { view: entry.view, start: entry.start, hash: entry.hash };
        this.byImprint.set(entry.hash, held);
        this.count(held, entry, now);
      }
      found += entries.length;
      sinceBreath += entries.length;
      if (sinceBreath < FLOWS_PER_TURN) continue;
      sinceBreath = 0;
      await this.clock.breathe();
    }
    if (this.flows.size > found) await this.dropUnread({ match: [] });
    this.readAt = now;
  }

  /** Reads the flows in a table and within a match. */
  async readFlows(connection: Connection, { table, match }: FlowFilter): Promise<void> {
    await this.record(await connection.list('flows', { filter: { table, match } }));
    await this.dropUnread({ table, match });
  }

  /** Reads one flow, at a cost that does not grow with the table. */
  async readFlow(connection: Connection, key: string, { table, match }: Flow): Promise<void> {
    await this.record(await connection.list('flows', { filter: { table, match } }));
    if (this.flows.get(key)?.reading !== this.readings) this.put(key, undefined);
  }

  async readGroupsAndMeters(connection: Connection): Promise<void> {
    const [groups = [], meters = []] = await Promise.all([
      ifSupported(connection.list('groups', {})),
      ifSupported(connection.list('meters', {})),
    ]);
    if (groups.length !== this.groups.size || meters.length !== this.meters.size) this.changes++;
    this.groups = new Map(groups.map(groupRule).map((rule) => [rule.key, rule]));
    this.meters = new Map(meters.map(meterRule).map((rule) => [rule.key, rule]));
  }

  private async record(dump: readonly FlowStats[]): Promise<void> {
    const now = this.clock.now();
    this.readings++;
    await forEachBreathing(this.clock, dump, (stats) =>
      this.count(this.putFlow(flowKey(stats.flow), stats.flow), stats, now),
    );
  }

  private count(held: CountedFlow, stats: Age & Counters, now: number): void {
    held.seconds = stats.seconds + stats.nanoseconds / 1e9;
    held.reading = this.readings;
    held.read(stats, now);
  }

  private dropUnread(filter: FlowFilter): Promise<void> {
    return forEachBreathing(this.clock, this.flows.values(), (held) => {
      if (held.reading !== this.readings && selects(filter, held.flow, false)) this.put(held.key, undefined);
    });
  }

  private putFlow(key: string, flow: Flow): CountedFlow {
    let held = this.flows.get(key);
    this.touched?.add(key);
    if (held) {
      held.flow = flow;
      held.imprint = undefined;
    } else {
      held = new CountedFlow(key, flow);
      this.flows.set(key, held);
      this.changes++;
    }
    return held;
  }
}
