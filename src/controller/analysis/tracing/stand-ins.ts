/** Whether a packet's way rests on an address that Weft has made up. */
import { GROUP_BIT } from '../../../fabric/rules/vocabulary.ts';
import { FIELDS, type Field, type FieldName } from '../../../openflow/fields.ts';
import { maskOf } from '../../../openflow/match.ts';
import type { Term } from '../../../openflow/model.ts';
import { type Hop, type Journey, type Packet, walk } from '../../../pipeline/index.ts';
import { reads } from '../../../pipeline/nat.ts';
import type { HeldFlow } from '../datapaths.ts';
import type { World } from '../world.ts';
import type { StandIn } from './parties.ts';

const HOLDERS: Readonly<Record<StandIn['kind'], readonly FieldName[]>> = {
  mac: ['eth_src', 'eth_dst', 'arp_sha', 'arp_tha'],
  4: ['ip_src', 'ip_dst', 'arp_spa', 'arp_tpa', 'ct_nw_src', 'ct_nw_dst'],
  6: ['ipv6_src', 'ipv6_dst', 'ct_ipv6_src', 'ct_ipv6_dst'],
};

export function fieldsWith(packet: Packet, { kind, value }: StandIn): Field[] {
  return HOLDERS[kind].map((name) => FIELDS[name]).filter((field) => packet.is(field, value));
}

/** A term for groups, or one that only tells them from stations, treats every station's address alike. */
function tellsStationsApart(kind: StandIn['kind'], term: Term): boolean {
  if (kind === 'mac') return !(term.value & GROUP_BIT) && maskOf(term) !== GROUP_BIT;
  return kind === 4 ? term.value >> 28n < 0xen : term.value >> 120n !== 0xffn;
}

/** Whether one of these rules could take the packet if it had another address, or the one that took it goes by that. */
function hangsOn(
  standIns: readonly StandIn[],
  packet: Packet,
  rules: Iterable<HeldFlow>,
  matched?: HeldFlow,
): StandIn | undefined {
  const open = new Map(standIns.flatMap((one) => fieldsWith(packet, one).map((field) => [field, one] as const)));
  const standInOf = (term: Term): StandIn | undefined => {
    const one = open.get(term.field);
    return one && tellsStationsApart(one.kind, term) ? one : undefined;
  };
  const isMet = (term: Term): boolean =>
    term.field === FIELDS.conj_id || (packet.read(term.field) & maskOf(term)) === term.value;
  for (const { flow } of open.size > 0 ? rules : []) {
    const one = flow.priority >= (matched?.flow.priority ?? 0) && flow.match.map(standInOf).find(Boolean);
    if (one && flow.match.every((term) => standInOf(term) || isMet(term))) return one;
  }
  return [...open].find(([field]) => matched?.flow.actions.some((action) => reads(action, field)))?.[1];
}

export interface Dependence {
  readonly standIn: StandIn;
  readonly hop: Hop<HeldFlow>;
  readonly table: number;
}

/** The first table on the way that looks at a stand-in. */
export function dependenceOf(
  world: World,
  { hops }: Journey<HeldFlow>,
  standIns: readonly StandIn[],
): Dependence | undefined {
  let found: Dependence | undefined;
  for (const hop of standIns.length > 0 ? hops : []) {
    walk(hop.trace?.steps ?? [], (step) => {
      if (found || step.type !== 'table') return;
      const { table, packet, rule } = step;
      const standIn = hangsOn(standIns, packet, world.datapath(hop.dpid)?.tables.get(table)?.rules() ?? [], rule);
      found = standIn && { standIn, hop, table };
    });
  }
  return found;
}
