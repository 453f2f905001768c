/** What a switch holds: its last dump, brought up to date with every write that it has confirmed since. */
import { selects } from '../../openflow/match.ts';
import type { FlowStats } from '../../openflow/messages.ts';
import type { Flow, FlowFilter } from '../../openflow/model.ts';
import { groupRule, listOfKey, meterRule, type Rule, type RuleOf } from '../../openflow/rule.ts';
import { flowKey } from '../../openflow/text/index.ts';
import { type Clock, forEachBreathing } from '../clock.ts';
import { Traffic } from '../rate.ts';
import { type Connection, ifSupported } from './connection.ts';

/** A flow as a rule, with its counters. */
export class CountedFlow extends Traffic {
  readonly list = 'flows';
  seconds = 0;
  /** The number of the last dump that had it. */
  reading = 0;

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
  private readings = 0;

  constructor(private readonly clock: Clock) {}

  get(key: string): Rule | undefined {
    return this[listOfKey(key)].get(key);
  }

  put(key: string, rule: Rule | undefined): void {
    this.changes++;
    if (!rule) this[listOfKey(key)].delete(key);
    else if (rule.list === 'groups') this.groups.set(key, rule);
    else if (rule.list === 'meters') this.meters.set(key, rule);
    else this.putFlow(key, rule.flow);
  }

  /** Reads the flows in a table and within a match, or all of them. */
  async readFlows(connection: Connection, { table, match }: FlowFilter = { match: [] }): Promise<CountedFlow[]> {
    const filter = { table, match };
    const everything = table === undefined && match.length === 0;
    const found = await this.record(await connection.list('flows', { filter }));
    if (!everything || this.flows.size > found.length) {
      await forEachBreathing(this.clock, this.flows.values(), (held) => {
        if (held.reading !== this.readings && selects(filter, held.flow, false)) this.put(held.key, undefined);
      });
    }
    if (everything) this.readAt = this.clock.now();
    return found;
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

  private async record(dump: readonly FlowStats[]): Promise<CountedFlow[]> {
    const now = this.clock.now();
    const found: CountedFlow[] = [];
    this.readings++;
    await forEachBreathing(this.clock, dump, (stats) => {
      const held = this.putFlow(flowKey(stats.flow), stats.flow);
      held.seconds = stats.seconds + stats.nanoseconds / 1e9;
      held.reading = this.readings;
      held.read(stats, now);
      found.push(held);
    });
    return found;
  }

  private putFlow(key: string, flow: Flow): CountedFlow {
    let held = this.flows.get(key);
    if (held) {
      held.flow = flow;
    } else {
      held = new CountedFlow(key, flow);
      this.flows.set(key, held);
      this.changes++;
    }
    return held;
  }
}
