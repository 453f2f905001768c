/** The ways in which a packet ends on a network that Weft only observes, apart from a rule's drop. */
import type { Culprit } from '../../../config/job.ts';
import { formatMac } from '../../../openflow/addresses.ts';
import { FIELDS } from '../../../openflow/fields.ts';
import { formatFlow } from '../../../openflow/text/index.ts';
import { carries, type Hop, type Impasse, type Journey, vlanWords, walk, wayTo } from '../../../pipeline/index.ts';
import type { HostPort } from '../../network/observed/bridges.ts';
import type { HeldFlow } from '../datapaths.ts';
import { doubtfulHopOf, isBehind, journeyFrom } from '../delivery.ts';
import { packetBetween, type Talker, talkerName } from '../traffic.ts';
import { placeName } from '../world.ts';
import { handoverAt, isOvns } from './handovers.ts';
import { talkerOf } from './parties.ts';
import type { Tracer } from './tracer.ts';

export interface Ending extends Impasse {
  readonly hop: Hop<HeldFlow>;
  readonly culprit?: Culprit;
}

export function handoverIn({ world, network }: Tracer, { hops }: Journey<HeldFlow>): Ending | undefined {
  for (const hop of hops) {
    const handover = handoverAt(network, hop);
    if (!handover?.flow) continue;
    const { outcome, why, flow } = handover;
    const { dpid } = hop;
    const culprit = { dpid, table: flow.table, flow: formatFlow(flow) };
    return { outcome, why: `at ${world.switchName(dpid)}, ${why}`, hop, culprit };
  }
  return undefined;
}

/** If the receiver's own bridge has dropped a copy that came from afar, the other branches of a flood have no say. */
export function decisivePartOf(journey: Journey<HeldFlow>, to: Talker): Journey<HeldFlow> {
  const home = journey.hops.filter(({ dpid }) => dpid === to.dpid);
  const isDropped = ({ from, trace }: Hop): boolean =>
    Boolean(from && trace && !trace.unjudged && trace.outputs.length === 0);
  const [first] = home;
  return to.observed && first && home.every(isDropped) ? { hops: wayTo(first), exits: [], stranded: [] } : journey;
}

function vlansWords({ vlans: { mode, tag = 0 } }: HostPort): string {
  return mode === 'access' ? `is an access port of ${vlanWords(tag)}` : 'does not carry that';
}

/** `NORMAL` has the packet on a VLAN that the port towards its receiver is not on. */
export function vlanBarIn({ world, bridges }: Tracer, journey: Journey<HeldFlow>, to: Talker): Ending | undefined {
  const atHome = journey.hops.filter(({ dpid }) => dpid === to.dpid);
  const suspects = atHome.length > 0 || doubtfulHopOf(journey) ? atHome : journey.hops.slice(-1);
  for (const hop of suspects.filter(({ packet }) => packet.is(FIELDS.eth_dst, to.mac) || packet.layout.arp)) {
    let vlan: number | undefined;
    walk(hop.trace?.steps ?? [], (step) => {
      if (step.type === 'action' && step.way) vlan = step.way.vlan;
    });
    const ports = vlan === undefined ? [] : bridges.portsTowards(hop.dpid, to);
    const [port] = ports;
    if (vlan === undefined || !port || ports.some(({ vlans }) => carries(vlans, vlan ?? 0))) continue;
    const which = `${port.name}, the port ${hop.dpid === to.dpid ? 'of' : 'towards'} ${talkerName(to)},`;
    const why = `at ${world.switchName(hop.dpid)}, NORMAL has it on ${vlanWords(vlan)}, and ${which} ${vlansWords(port)}`;
    return { outcome: 'lost', why, hop };
  }
  return undefined;
}

/** Whether OVN's flows put the two on different logical switches. They keep a switch's key in `metadata`. */
export function areOnDifferentSwitches({ world, network }: Tracer, one: Talker, other: Talker): boolean {
  const keyOf = (from: Talker, to: Talker): bigint => {
    const bridge = network.observed.bridges.get(from.dpid);
    if (!bridge || !isOvns(bridge)) return 0n;
    const [first] = journeyFrom(world, from, packetBetween(world, from, to, 'ethernet')).hops;
    let key = 0n;
    walk(first?.trace?.steps ?? [], (step) => {
      if (step.type === 'table') key ||= step.packet.read(FIELDS.metadata);
    });
    return key;
  };
  const keys = [keyOf(one, other), keyOf(other, one)];
  return !keys.includes(0n) && keys[0] !== keys[1];
}

/** A copy leaves for a router, or by a port behind which anything may lie, and so may still reach an observed station. */
export function strayIn({ world, network }: Tracer, { exits }: Journey<HeldFlow>, to: Talker): Ending | undefined {
  for (const exit of to.observed ? exits.filter((one) => !isBehind(world, to, one)) : []) {
    const { packet, hop } = exit;
    const [port, there, mac] = [
      network.observed.portAt(exit),
      network.observed.stations.at(exit),
      packet.read(FIELDS.eth_dst),
    ];
    const router = there.find((one) => one.mac === mac);
    const isOpen = port?.type === 'internal' ? port.mac === formatMac(mac) : there.length === 0 && !port?.mirrored;
    const place = placeName(world, exit);
    if (router)
      return {
        outcome: 'unknown',
        hop,
        why: `it leaves by ${place} for ${talkerName(talkerOf(router))}, which may send it on`,
      };
    if (isOpen && exit.dpid !== to.dpid)
      return { outcome: 'unknown', hop, why: `it leaves by ${place}, and Weft does not know what lies behind that` };
  }
  return undefined;
}
