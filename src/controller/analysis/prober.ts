/** Tries traffic between stations in one world, and walks no packet twice. */
import { formatIpv4 } from '../../openflow/addresses.ts';
import { FIELDS, type FieldName } from '../../openflow/fields.ts';
import { termOf } from '../../openflow/match.ts';
import type { Match } from '../../openflow/model.ts';
import { IP_PROTOCOL } from '../../packet/index.ts';
import { type Delivery, deliver, deliverPacket, whyLost } from './delivery.ts';
import { distinctionsOn } from './distinctions.ts';
import {
  ANY_PORT,
  arpReplyTo,
  gatewayFor,
  type IpTraffic,
  packetBetween,
  ping,
  replyTo,
  type Talker,
  type Traffic,
} from './traffic.ts';
import type { World } from './world.ts';

/** A request, and its reply if it has one and arrived. */
export interface Conversation {
  readonly outcome: Delivery['outcome'];
  readonly request: Delivery;
  /** The delivery that decides the outcome. */
  readonly last: Delivery;
  /** What that one is, unless it is the traffic itself. */
  readonly what?: string;
}

interface Leg {
  readonly delivery: Delivery;
  readonly distinctions: readonly Match[];
}

const RULES_PER_HOP = 400;

/** With one of these rewritten, another service gets the packet, or its reply goes to someone else. */
const RECEIVING_PORTS: readonly FieldName[] = ['tcp_dst', 'udp_dst', 'sctp_dst'];
const ENDS_OF_A_CONVERSATION: readonly FieldName[] = ['ip_src', 'ipv6_src', 'tcp_src', 'tcp_dst'];

function rewrittenOnTheWay({ journey, arrival }: Delivery, names: readonly FieldName[]): FieldName | undefined {
  const sent = journey.hops[0]?.packet;
  return arrival && names.find((name) => arrival.packet.read(FIELDS[name]) !== sent?.read(FIELDS[name]));
}

export function trafficKey(traffic: Traffic): string {
  if (typeof traffic === 'string') return traffic;
  const { version, protocol, sourcePort, destinationPort, dscp = 0, isReply, isAck } = traffic;
  return `${version} ${protocol} ${sourcePort} ${destinationPort} ${dscp}${isReply ? ' reply' : ''}${isAck ? ' ack' : ''}`;
}

/** What rules that name no protocol or port apply to. */
export function plainTraffic(version: 4 | 6): IpTraffic[] {
  const anyPorts = { version, sourcePort: ANY_PORT, destinationPort: ANY_PORT };
  return [ping(version), { ...anyPorts, protocol: IP_PROTOCOL.tcp }, { ...anyPorts, protocol: IP_PROTOCOL.udp }];
}

export class Prober {
  /** The work so far, in hops. */
  effort = 0;
  private readonly legs = new Map<string, Leg>();

  constructor(readonly world: World) {}

  send(from: Talker, to: Talker, traffic: Traffic): Delivery {
    return this.leg(from, to, traffic).delivery;
  }

  converse(from: Talker, to: Talker, traffic: Traffic): Conversation {
    if (traffic === 'arp') return this.resolve(from, to);
    const request = this.send(from, to, traffic);
    const reply = request.outcome === 'arrives' && replyTo(traffic);
    const rewritten = rewrittenOnTheWay(request, reply ? ENDS_OF_A_CONVERSATION : RECEIVING_PORTS);
    if (rewritten) {
      const doubt = `it arrives with another ${rewritten} than it was sent with`;
      return { outcome: 'unknown', request, last: { ...request, outcome: 'unknown', doubt } };
    }
    if (!reply || typeof traffic === 'string') return { outcome: request.outcome, request, last: request };
    const legs: [what: string, Talker, Talker, IpTraffic][] = [['the reply', to, from, reply]];
    const met = [...this.distinctions(from, to, traffic), ...this.distinctions(to, from, reply)];
    if (traffic.protocol === IP_PROTOCOL.tcp && met.some((match) => termOf(match, 'tcp_flags')))
      legs.push(
        ['its ACK', from, to, { ...traffic, isAck: true }],
        ["the reply's ACK", to, from, { ...reply, isAck: true }],
      );
    for (const [what, ...leg] of legs) {
      const last = this.send(...leg);
      if (last.outcome !== 'arrives') return { outcome: last.outcome, request, last, what };
    }
    return { outcome: 'arrives', request, last: request };
  }

  /** Why a conversation fails. */
  explain({ last, what }: Conversation): string {
    return `${what ? `${what} is lost: ` : ''}${whyLost(this.world, last)}`;
  }

  /** The matches that tell other traffic from this on its way there. */
  distinctions(from: Talker, to: Talker, traffic: IpTraffic): readonly Match[] {
    return this.leg(from, to, traffic).distinctions;
  }

  forget(): void {
    this.legs.clear();
  }

  /** A neighbour is asked for its MAC address; for any other station, the gateway is, and the switch answers. */
  private resolve(from: Talker, to: Talker): Conversation {
    const { world } = this;
    const gateway = gatewayFor(world, from, to);
    const asked = gateway && { ...from, addresses: [formatIpv4(gateway.prefix.address)] };
    const request = asked
      ? this.counted(deliverPacket(world, from, from, packetBetween(world, from, asked, 'arp')))
      : this.send(from, to, 'arp');
    const whose = asked ? 'its ARP request for the gateway' : 'its ARP request';
    if (asked || request.outcome !== 'arrives')
      return { outcome: request.outcome, request, last: request, what: whose };
    const last = this.counted(deliverPacket(world, to, from, arpReplyTo(from, to)));
    return { outcome: last.outcome, request, last, what: 'the ARP reply' };
  }

  private counted(delivery: Delivery): Delivery {
    this.effort += 1 + delivery.journey.hops.length;
    return delivery;
  }

  /** Where no rule on a ping's way looks at protocols, all IP traffic goes that way. */
  private leg(from: Talker, to: Talker, traffic: Traffic): Leg {
    const usual = typeof traffic === 'string' ? undefined : this.walk(from, to, ping(traffic.version));
    return usual?.distinctions.length === 0 ? usual : this.walk(from, to, traffic);
  }

  private walk(from: Talker, to: Talker, traffic: Traffic): Leg {
    const key = `${from.id} ${from.addresses[0]} ${to.id} ${to.addresses[0]} ${trafficKey(traffic)}`;
    const known = this.legs.get(key);
    if (known) return known;
    const delivery = this.counted(deliver(this.world, from, to, traffic));
    const { matches, cost } = distinctionsOn(this.world, delivery.journey);
    const leg = { delivery, distinctions: matches };
    this.effort += cost / RULES_PER_HOP;
    this.legs.set(key, leg);
    return leg;
  }
}
