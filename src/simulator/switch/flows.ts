/** A switch's flow tables (OpenFlow 1.3.5, sections 5.5 and 6.4). */

import { overlaps, selects } from '../../openflow/match.ts';
import type { FlowStats, MessageOf } from '../../openflow/messages.ts';
import { ALL_TABLES, FLOW_FLAG, type Flow, type FlowFilter } from '../../openflow/model.ts';
import { FlowTable } from '../../pipeline/index.ts';
import type { Cancel, Clock } from '../../runtime/clock.ts';
import { Refusal } from './refusal.ts';
import { Tally } from './tally.ts';
import { Transaction } from './transaction.ts';

export const TABLE_COUNT = 254;
export const REMOVED = { idle: 0, hard: 1, delete: 2, group: 3, meter: 5 } as const;

const EXPIRY_INTERVAL = 500;

export interface FlowEntry {
  readonly flow: Flow;
  readonly tally: Tally;
  /** The hard timeout runs from here. */
  readonly modifiedAt: number;
  usedAt: number;
}

export class Flows {
  readonly tables = new Map<number, FlowTable<FlowEntry>>();
  private readonly timed = new Set<FlowEntry>();
  private cancelExpiry: Cancel | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly limitOf: (table: number) => number,
    private readonly removed: (reason: number, stats: FlowStats) => void,
  ) {}

  all(): FlowEntry[] {
    return [...this.tables].sort(([a], [b]) => a - b).flatMap(([, table]) => [...table.rules()]);
  }

  select(filter: FlowFilter, strict = false): FlowEntry[] {
    const { table = ALL_TABLES, priority } = filter;
    if (table !== ALL_TABLES && table >= TABLE_COUNT) throw new Refusal('OFPBRC_BAD_TABLE_ID');
    const numbers = table === ALL_TABLES ? [...this.tables.keys()].sort((a, b) => a - b) : [table];
    const candidates = numbers.flatMap((number) => {
      const rules = this.tables.get(number);
      return strict && priority !== undefined
        ? (rules?.get(filter.match, priority) ?? [])
        : [...(rules?.rules() ?? [])];
    });
    return candidates.filter((entry) => selects(filter, entry.flow, strict));
  }

  stats({ flow, tally }: FlowEntry): FlowStats {
    return Object.assign(tally.report(this.clock.now()), { flow });
  }

  modify(message: MessageOf<'flow_mod'>, transaction: Transaction): void {
    const { command, flow, cookieMask, outPort, outGroup } = message;
    const filter = { table: flow.table, priority: flow.priority, match: flow.match, cookie: flow.cookie, cookieMask };
    const strict = command.endsWith('_strict');
    if (command === 'add') {
      this.add(flow, transaction);
    } else if (command.startsWith('delete')) {
      this.delete(this.select({ ...filter, outPort, outGroup }, strict), REMOVED.delete, transaction);
    } else {
      for (const old of this.select(filter, strict)) {
        const tally = flow.flags & FLOW_FLAG.reset_counts ? new Tally(old.tally.since) : old.tally;
        const changed = { ...old.flow, actions: flow.actions };
        this.replace(old, { flow: changed, tally, modifiedAt: this.clock.now(), usedAt: old.usedAt }, transaction);
      }
    }
  }

  delete(entries: readonly FlowEntry[], reason: number, transaction: Transaction): void {
    for (const entry of entries) {
      this.replace(entry, undefined, transaction);
      // OpenFlow 1.3 has no reason for a flow that goes with its meter.
      if (entry.flow.flags & FLOW_FLAG.send_flow_rem && reason !== REMOVED.meter)
        transaction.onCommit(() => this.removed(reason, this.stats(entry)));
    }
  }

  /** Forgets every flow in silence, as a power cut does. */
  clear(): void {
    this.tables.clear();
    this.timed.clear();
    this.expire();
  }

  private add(flow: Flow, transaction: Transaction): void {
    if (flow.table >= TABLE_COUNT) throw new Refusal('OFPBRC_BAD_TABLE_ID');
    const table = this.tables.get(flow.table);
    const old = table?.get(flow.match, flow.priority);
    if (!old && flow.flags & FLOW_FLAG.check_overlap) {
      for (const other of table?.rules() ?? []) {
        if (other.flow.priority === flow.priority && overlaps(other.flow.match, flow.match))
          throw new Refusal('OFPFMFC_OVERLAP');
      }
    }
    if (!old && (table?.size ?? 0) >= this.limitOf(flow.table)) throw new Refusal('OFPFMFC_TABLE_FULL');
    const now = this.clock.now();
    const tally = new Tally(now);
    if (old && !(flow.flags & FLOW_FLAG.reset_counts)) Object.assign(tally, old.tally.counters);
    this.replace(old, { flow, tally, modifiedAt: now, usedAt: now }, transaction);
  }

  private replace(old: FlowEntry | undefined, next: FlowEntry | undefined, transaction: Transaction): void {
    this.swap(old, next);
    transaction.onAbort(() => this.swap(next, old));
  }

  private swap(old: FlowEntry | undefined, next: FlowEntry | undefined): void {
    if (old) {
      this.tables.get(old.flow.table)?.delete(old);
      this.timed.delete(old);
    }
    if (!next) return;
    const table = this.tables.get(next.flow.table) ?? new FlowTable();
    this.tables.set(next.flow.table, table);
    table.set(next);
    if (next.flow.idleTimeout === 0 && next.flow.hardTimeout === 0) return;
    this.timed.add(next);
    this.cancelExpiry ??= this.clock.every(EXPIRY_INTERVAL, () => this.expire());
  }

  private expire(): void {
    const now = this.clock.now();
    const isOver = (seconds: number, since: number): boolean => seconds > 0 && now - since >= seconds * 1000;
    Transaction.run((transaction) => {
      for (const entry of this.timed) {
        if (isOver(entry.flow.hardTimeout, entry.modifiedAt)) this.delete([entry], REMOVED.hard, transaction);
        else if (isOver(entry.flow.idleTimeout, entry.usedAt)) this.delete([entry], REMOVED.idle, transaction);
      }
    });
    if (this.timed.size > 0) return;
    this.cancelExpiry?.();
    this.cancelExpiry = undefined;
  }
}
