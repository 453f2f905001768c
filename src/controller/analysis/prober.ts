/** Tries traffic between stations in one world, and walks no packet twice. */
import type { Match } from '../../openflow/model.ts';
import { IP_PROTOCOL } from '../../packet/index.ts';
import { type Delivery, deliver, whyLost } from './delivery.ts';
import { distinctionsOn, trafficIn } from './distinctions.ts';
import { ANY_PORT, type IpTraffic, ping, replyTo, type Talker, type Traffic } from './traffic.ts';
import type { World } from './world.ts';

/** A request, and its reply if it has one and arrived. */
export interface Conversation {
  readonly outcome: Delivery['outcome'];
  readonly request: Delivery;
  /** The delivery that decides the outcome. */
  readonly last: Delivery;
}

interface Leg {
  readonly delivery: Delivery;
  readonly distinctions: readonly Match[];
}

const RULES_PER_HOP = 400;

export function trafficKey(traffic: Traffic): string {
  if (typeof traffic === 'string') return traffic;
  const { version, protocol, sourcePort, destinationPort, dscp = 0, isReply } = traffic;
  return `${version} ${protocol} ${sourcePort} ${destinationPort} ${dscp}${isReply ? ' reply' : ''}`;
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
    const request = this.send(from, to, traffic);
    const reply = request.outcome === 'arrives' && replyTo(traffic);
    const last = reply ? this.send(to, from, reply) : request;
    return { outcome: last.outcome, request, last };
  }

  /** Why a conversation fails. */
  explain({ request, last }: Conversation): string {
    return `${last === request ? '' : 'the reply is lost: '}${whyLost(this.world, last)}`;
  }

  /** The matches that tell other traffic from this on its way there. */
  distinctions(from: Talker, to: Talker, traffic: IpTraffic): readonly Match[] {
    return this.leg(from, to, traffic).distinctions;
  }

  /** Other traffic that rules treat in their own way, going there or as its reply. */
  *variantsOf(from: Talker, to: Talker, traffic: IpTraffic): Iterable<IpTraffic> {
    for (const match of this.distinctions(from, to, traffic)) yield trafficIn(match, traffic.version);
    const reply = replyTo(traffic);
    for (const match of reply ? this.distinctions(to, from, reply) : []) {
      const back = trafficIn(match, traffic.version);
      if (back.protocol === IP_PROTOCOL.tcp && back.sourcePort !== ANY_PORT)
        yield { ...back, sourcePort: back.destinationPort, destinationPort: back.sourcePort };
    }
  }

  forget(): void {
    this.legs.clear();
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
    const delivery = deliver(this.world, from, to, traffic);
    const { matches, cost } = distinctionsOn(this.world, delivery.journey);
    const leg = { delivery, distinctions: matches };
    this.effort += 1 + delivery.journey.hops.length + cost / RULES_PER_HOP;
    this.legs.set(key, leg);
    return leg;
  }
}
