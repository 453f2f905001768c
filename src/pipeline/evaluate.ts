/** Walks one packet through one switch. */
import { FIELDS, type Field } from '../openflow/fields.ts';
import type { Action, Group } from '../openflow/model.ts';
import { byHash } from './buckets.ts';
import type { Connections } from './connections.ts';
import { type CtAction, type Tracked, Tracker } from './conntrack.ts';
import { CtTurns } from './ct-state.ts';
import type { Datapath } from './datapath.ts';
import { Evaluation, type Oracle } from './evaluation.ts';
import type { Lookup } from './flow-table.ts';
import { lookUp } from './lookup.ts';
import { type Switched, switchNormally } from './normal.ts';
import type { Packet } from './packet.ts';
import { type State, startingState } from './state.ts';
import { type Change, changesOf, type Rule, type Trace, type Unjudged } from './trace.ts';

/**
 * Starts at table 0, or with `actions` as a packet-out does. It stops at a `ct(table=…)` that `turns` has no state for,
 * unless it has the host's `connections` to go by.
 */
export function evaluate<R extends Rule>(
  datapath: Datapath<R>,
  packet: Packet,
  actions?: readonly Action[],
  turns = new CtTurns(),
  connections?: Connections,
): Trace<R> {
  const oracle = new PacketOracle(datapath, packet, turns, connections);
  return new Evaluation(datapath, oracle, startingState(packet)).run(actions);
}

class PacketOracle<R extends Rule> implements Oracle<R, Packet> {
  private tracker: Tracker | undefined;

  constructor(
    private readonly datapath: Datapath<R>,
    private readonly arriving: Packet,
    private readonly turns: CtTurns,
    private readonly connections?: Connections,
  ) {}

  lookUp(table: number, packet: Packet, actionSet: readonly Action[]): Lookup<R> | Unjudged {
    const found = lookUp(this.datapath, table, packet, actionSet);
    if (!this.tracker || 'type' in found) return found;
    return this.tracker.undecided(packet, this.datapath.tables.get(table)?.rules() ?? [], found.rule) ?? found;
  }

  select(group: Group, candidates: readonly number[], packet: Packet): number {
    return byHash(group, candidates, packet);
  }

  track(state: State, action: CtAction): Tracked {
    this.tracker ??= new Tracker(this.arriving, this.turns, this.connections);
    return this.tracker.track(state, action);
  }

  police(meter: number, packet: Packet): [Packet, number] {
    const passed = this.datapath.police?.(meter, packet) ?? packet.count;
    return [packet.withCount(passed), passed];
  }

  normal(packet: Packet): Switched | undefined {
    const { datapath } = this;
    const { bridging } = datapath;
    if (bridging === 'unknown') return { copies: [], isInDoubt: true, tag: Number(packet.read(FIELDS.dl_vlan)) };
    if (bridging) return switchNormally(datapath, bridging, packet);
    const ports = datapath.normal?.(packet);
    return ports && { copies: ports.map((port) => ({ port, packet })) };
  }

  changes(fields: readonly Field[], before: Packet, after: Packet): Change[] {
    return changesOf(fields, before, after);
  }
}
