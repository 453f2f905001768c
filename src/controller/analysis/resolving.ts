/** How a sender learns the MAC address that it needs. Without that, hosts talk only until their caches run out. */
import { isUsableIn } from '../../config/prefix.ts';
import { formatIpv4 } from '../../openflow/addresses.ts';
import { ARP_OPERATION, BROADCAST_MAC, ICMPV6_TYPE, IP_PROTOCOL } from '../../packet/index.ts';
import type { Space } from '../../pipeline/proof/index.ts';
import type { Steps } from '../../runtime/steps.ts';
import { Leg, type Party, type Walker, withAddresses } from './leg.ts';
import { addressOf, gatewayFor } from './traffic.ts';
import { familySet, protocolSet, type TrafficSet } from './traffic-sets.ts';
import type { World } from './world.ts';

export type NamedLeg = readonly [what: string, walk: (walker: Walker) => Steps<Leg>];

/** RFC 4291 section 2.7.1, and RFC 2464 section 7. */
const SOLICITED = { address: 0xff02_0000_0000_0000_0000_0001_ff00_0000n, mac: 0x3333_ff00_0000n, part: 0xff_ffffn };

/** The question, and then the answer if that has a way of its own. */
export function resolutionOf(world: World, from: Party, to: Party, version: 4 | 6): NamedLeg[] {
  if (version === 6) {
    return [
      [
        'its neighbour solicitation',
        (walker) => Leg.flooding(walker, from, to, discovery(walker.space, from, to, true)),
      ],
      [
        'the neighbour advertisement',
        (walker) => Leg.along(walker, to, from, discovery(walker.space, to, from, false)),
      ],
    ];
  }
  return (
    askingGateway(world, from, to) ?? [
      ['its ARP request', (walker) => Leg.flooding(walker, from, to, arp(walker.space, 'request', from, to))],
      ['the ARP reply', (walker) => Leg.along(walker, to, from, arp(walker.space, 'reply', to, from))],
    ]
  );
}

/** Nothing if it has no need of one. The switch answers a known station, and the controller answers the others. */
export function askingGateway(world: World, from: Party, to: Party): NamedLeg[] | undefined {
  const [home, other] = [from, to].map((end) => world.attachmentAt(end, end.vlan));
  const gateway = other?.bridge && other.vtn === home?.vtn ? gatewayFor(world, from, to) : undefined;
  if (!gateway) return undefined;
  if (!isUsableIn(gateway.prefix, addressOf(from, 4) ?? 0n)) return [];
  const asked = { ...from, range: undefined, addresses: [formatIpv4(gateway.prefix.address)] };
  const walk = (walker: Walker): Steps<Leg> =>
    Leg.flooding(walker, from, from, arp(walker.space, 'request', from, asked), from.isStandIn ? 'controller' : 'port');
  return [['its ARP request for the gateway', walk]];
}

function arp(space: Space, kind: 'request' | 'reply', from: Party, to: Party): TrafficSet {
  const { set, fields } = withAddresses(space, familySet(space, 'arp'), 4, [from, to], ['arp_spa', 'arp_tpa']);
  const [eth_dst, arp_tha] = kind === 'request' ? [BROADCAST_MAC, 0n] : [to.mac, to.mac];
  return { set, fields: { ...fields, eth_dst, arp_tha, arp_op: ARP_OPERATION[kind], arp_sha: from.mac } };
}

/** A party with a range speaks with its first address. Receivers ignore these unless they are whole (RFC 6980). */
function discovery(space: Space, from: Party, to: Party, isQuestion: boolean): TrafficSet {
  const [own = 0n, other = 0n] = [addressOf(from, 6), addressOf(to, 6)];
  const type = isQuestion ? ICMPV6_TYPE.neighbourSolicitation : ICMPV6_TYPE.neighbourAdvertisement;
  const { set, fields } = protocolSet(space, 6, { protocol: IP_PROTOCOL.icmpv6, icmp_type: type, icmp_code: 0 });
  const part = other & SOLICITED.part;
  const addressed = isQuestion
    ? { eth_dst: SOLICITED.mac | part, ipv6_dst: SOLICITED.address | part, nd_target: other, nd_sll: from.mac }
    : { eth_dst: to.mac, ipv6_dst: other, nd_target: own, nd_tll: from.mac };
  return { set: space.without(set, space.fragments), fields: { ...fields, ...addressed, ipv6_src: own, nw_ttl: 255 } };
}
