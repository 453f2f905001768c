/** Loops, and leaks between tenants, that a change would bring about. */
import type { Endpoint } from '../../fabric/network.ts';
import { ALL_FIELDS, FIELDS } from '../../openflow/fields.ts';
import { canonicalMatch, matchOf, termOf } from '../../openflow/match.ts';
import { type Dpid, type Match, PORT } from '../../openflow/model.ts';
import { referencesOf } from '../../openflow/rule.ts';
import { formatMatch } from '../../openflow/text/index.ts';
import { BROADCAST_MAC, ETHERTYPE } from '../../packet/index.ts';
import { isUp } from '../../pipeline/datapath.ts';
import { type Journey, type Packet, specimenOf, wayTo } from '../../pipeline/index.ts';
import { misfitOf } from '../../pipeline/specimen.ts';
import { vlanOf } from './delivery.ts';
import type { Future } from './future.ts';
import type { Scope } from './scope.ts';
import type { World, WorldParts } from './world.ts';

/** A packet that shows it, in flow syntax, and the switch that it enters by. */
interface Witness {
  readonly dpid: Dpid;
  readonly packet: string;
}

export interface Loop extends Witness {
  readonly switches: Dpid[];
}

export interface Leak extends Witness {
  readonly from: string;
  readonly to: string;
  readonly exit: Endpoint;
}

export interface Specimen {
  readonly dpid: Dpid;
  readonly match: Match;
}

const PORTS_PER_FLOW = 8;
const STRANGER = 0x02ff_ffff_fffen;
const NOBODY = 0x02ff_ffff_fffdn;
const SHOWN = ['in_port', 'vlan_tci', 'eth_src', 'eth_dst', 'eth_type', 'nw_proto', 'nw_ttl', 'ip_dscp'] as const;
const SHOWN_IF_SET = /^((ip|ipv6|tcp|udp)_(src|dst)|icmp(v6)?_(type|code)|arp_(op|spa|tpa))$/;

export class Hazards {
  readonly loops = new Map<string, Loop>();
  readonly leaks = new Map<string, Leak>();

  constructor(
    private readonly before: World,
    private readonly after: World,
  ) {}

  /** Takes one packet's way before and after the change. */
  compare(before: Journey, after: Journey, match?: Match): void {
    const [first] = after.hops;
    if (!first) return;
    const witness = (): Witness => ({ dpid: first.dpid, packet: formatMatch(match ?? headersOf(first.packet)) });
    if (after.loop && !before.loop) {
      const way = wayTo(after.loop.hop);
      const again = this.after.peer(after.loop);
      const start = way.findLastIndex(
        (hop) => typeof again === 'object' && hop.dpid === again.dpid && hop.port === again.port,
      );
      const switches = way.slice(Math.max(0, start)).map(({ dpid }) => dpid);
      const key = switches.toSorted().join();
      if (!this.loops.has(key)) this.loops.set(key, { ...witness(), switches });
    }
    const leaks = leaksOn(this.after, after);
    const old = leaks.size > 0 ? leaksOn(this.before, before) : leaks;
    for (const [key, leak] of leaks)
      if (!old.has(key) && !this.leaks.has(key)) this.leaks.set(key, { ...witness(), ...leak });
  }
}

function leaksOn(world: World, { hops: [first], exits }: Journey): Map<string, Omit<Leak, keyof Witness>> {
  const leaks = new Map<string, Omit<Leak, keyof Witness>>();
  const from = first && world.attachmentAt(first, vlanOf(first.packet))?.vtn;
  for (const { dpid, port, packet } of from ? exits : []) {
    const to = world.attachmentAt({ dpid, port }, vlanOf(packet))?.vtn;
    if (from && to && to !== from) leaks.set(`${from} ${to} ${dpid} ${port}`, { from, to, exit: { dpid, port } });
  }
  return leaks;
}

function headersOf(packet: Packet): Match {
  const fields = [...SHOWN.map((name) => FIELDS[name]), ...ALL_FIELDS.filter(({ name }) => SHOWN_IF_SET.test(name))];
  return canonicalMatch(
    fields.map((field) => ({ field, value: packet.read(field) })).filter(({ value }) => value !== 0n),
  );
}

/**
 * Packets that no known station need send: one that fits each changed flow of the operator's, at the ports that it may
 * come in by; and a broadcast in each vBridge that the change reaches.
 */
export function* specimensFor(parts: WorldParts, future: Future, scope: Scope): Iterable<Specimen> {
  const { fabric, world } = future;
  const entrances = (dpid: Dpid, wanted: Match): Match[] => {
    const named = termOf(wanted, 'in_port');
    const up = [...(world.datapath(dpid)?.ports ?? [])].flatMap(([port, state]) =>
      port <= PORT.MAX && isUp(state) ? port : [],
    );
    const ports = named ? [Number(named.value)] : [...new Set([...fabric.portMap.portsOf(dpid), ...up])];
    const ways = ports.flatMap((port) => {
      const vlans = fabric.portMap.at({ dpid, port }).map(({ vlan }) => vlan);
      return (vlans.length > 0 ? vlans : [0]).map((vlan) => matchOf({ in_port: port, dl_vlan: vlan || undefined }));
    });
    return ways.slice(0, PORTS_PER_FLOW);
  };
  for (const { dpid, flow } of [...scope.operatorFlows, ...usersOfGroups(parts, future)]) {
    const wanted = flow.match.filter(
      ({ field }) => !/^(x*reg\d+|metadata|conj_id|ct_.*|actset_output)$/.test(field.name),
    );
    for (const entrance of entrances(dpid, wanted)) yield { dpid, match: completed(wanted, entrance) };
  }
  const reached = scope.switches.size > 0 ? fabric.policies().keys() : scope.tenants.keys();
  for (const vtn of reached) {
    for (const { attachments, edges } of fabric.tenant(vtn)?.bridges.values() ?? []) {
      if (!scope.tenants.has(vtn) && !edges.some((dpid) => scope.switches.has(dpid))) continue;
      const { vlan = 0, members: [end] = [] } = attachments.find(({ members }) => members.length > 0) ?? {};
      const entrance = end && matchOf({ in_port: end.port, dl_vlan: vlan || undefined });
      if (end && entrance) yield { dpid: end.dpid, match: completed(matchOf({ eth_dst: BROADCAST_MAC }), entrance) };
    }
  }
}

function* usersOfGroups(
  { network }: WorldParts,
  { rewrites, fabric }: Future,
): Iterable<Scope['operatorFlows'][number]> {
  for (const [dpid, written] of rewrites) {
    const groups = [...written].filter(([key, rule]) => rule?.list === 'groups' && !fabric.rules.get(dpid, key));
    for (const held of groups.length > 0 ? (network.switches.get(dpid)?.holdings.flows.values() ?? []) : []) {
      if (referencesOf(held).some((key) => written.has(key))) yield { dpid, flow: held.flow };
    }
  }
}

/** Exact values, with ordinary ones for what the match leaves open. */
function completed(wanted: Match, entrance: Match): Match {
  const ethertype = Number(termOf(wanted, 'eth_type')?.value ?? ETHERTYPE.ipv4);
  const isIp = ethertype === ETHERTYPE.ipv4 || ethertype === ETHERTYPE.ipv6;
  const usual = matchOf({ eth_src: STRANGER, eth_dst: NOBODY, eth_type: ethertype, nw_ttl: isIp ? 64 : undefined });
  const open = [...entrance, ...usual].filter(({ field }) => !termOf(wanted, field));
  return canonicalMatch([...wanted, ...open].map(({ field, value }) => ({ field, value })));
}

export function packetOf({ match }: Specimen): Packet | undefined {
  const packet = specimenOf(match);
  return misfitOf(packet, match) ? undefined : packet;
}
