/** The kinds of IP traffic that the rules on a packet's way would treat differently from it. */
import { WATCH_TABLE } from '../../fabric/tables.ts';
import { FIELDS, type Field } from '../../openflow/fields.ts';
import { maskOf } from '../../openflow/match.ts';
import type { Match } from '../../openflow/model.ts';
import { type FlowTable, type Journey, type Packet, walk } from '../../pipeline/index.ts';
import type { HeldFlow } from './datapaths.ts';
import type { World } from './world.ts';

export const SOURCE_PORTS = ['tcp_src', 'udp_src', 'sctp_src', 'icmp_type', 'icmpv6_type'] as const;
export const DESTINATION_PORTS = ['tcp_dst', 'udp_dst', 'sctp_dst', 'icmp_code', 'icmpv6_code'] as const;
const TELLING: ReadonlySet<Field> = new Set(
  ([...SOURCE_PORTS, ...DESTINATION_PORTS, 'nw_proto', 'ip_dscp', 'tcp_flags'] as const).map((name) => FIELDS[name]),
);

const tellingMatches = new WeakMap<FlowTable<HeldFlow>, readonly Match[]>();

export interface Distinctions {
  readonly matches: readonly Match[];
  /** How many rules were looked at. */
  readonly cost: number;
}

/** The matches that look at protocol, ports or DSCP, and that fit the packet in all else. */
export function distinctionsOn(world: World, journey: Journey<HeldFlow>): Distinctions {
  const matches: Match[] = [];
  let cost = 0;
  for (const { dpid, trace } of journey.hops) {
    const tables = world.datapath(dpid)?.tables;
    walk(trace?.steps ?? [], (step) => {
      const table = step.type === 'table' && step.table < WATCH_TABLE && tables?.get(step.table);
      if (!table) return;
      const telling = tellingIn(table);
      cost += telling.length;
      for (const match of telling) if (fitsOtherwise(match, step.packet)) matches.push(match);
    });
  }
  return { matches, cost };
}

function tellingIn(table: FlowTable<HeldFlow>): readonly Match[] {
  const matches = tellingMatches.get(table) ?? Array.from(table.rules(), ({ flow }) => flow.match).filter(tellsApart);
  tellingMatches.set(table, matches);
  return matches;
}

function tellsApart(match: Match): boolean {
  return match.some(({ field }) => TELLING.has(field));
}

function fitsOtherwise(match: Match, packet: Packet): boolean {
  return match.every((term) => TELLING.has(term.field) || (packet.read(term.field) & maskOf(term)) === term.value);
}
