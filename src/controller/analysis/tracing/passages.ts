/** Where a packet comes out that is sent into a patch, a tunnel or an uplink. */
import { type Endpoint, otherEnd } from '../../../fabric/network.ts';
import { FIELDS } from '../../../openflow/fields.ts';
import type { TlvMapping } from '../../../openflow/messages.ts';
import type { Dpid } from '../../../openflow/model.ts';
import type { Departure, Impasse, Packet, Passage } from '../../../pipeline/index.ts';
import type { Network } from '../../network/network.ts';
import type { HostPort } from '../../network/observed/bridges.ts';
import type { TunnelEnd } from '../../network/observed/tunnel-end.ts';
import { once, placeName, type World } from '../world.ts';
import {
  hasOptions,
  headerFields,
  isReadiedForTunnel,
  keyOf,
  optionFields,
  outerAddress,
  receiverAmong,
  type TunnelHeader,
} from './tunnels.ts';

/** A patch clears the registers, the tunnel's header and the connection's state. */
const KEPT_BY_PATCH = [FIELDS.pkt_mark, FIELDS.skb_priority];

const lost = (why: string): Impasse => ({ outcome: 'lost', why });
const unknown = (why: string): Impasse => ({ outcome: 'unknown', why });

export class Passages {
  private readonly tunnelsOf = once((host: string) =>
    [...this.network.observed.bridges.values()]
      .filter((bridge) => bridge.host === host)
      .flatMap(({ ports }) => [...ports.values()].filter(({ tunnel }) => tunnel)),
  );

  constructor(
    private readonly world: World,
    private readonly network: Network,
    private readonly tlvMapOf: (dpid: Dpid) => readonly TlvMapping[] | undefined,
  ) {}

  /** Nothing for a port that is a cable's end, or that ends at a station. */
  of(departure: Departure): Passage | Impasse | undefined {
    const { network, world } = this;
    const { packet, hop } = departure;
    const [port, probed] = [network.observed.portAt(departure), network.linkAt(departure)];
    if (probed?.up === false || world.fabric.portMap.at(departure).length > 0) return undefined;
    const link = probed ?? network.observed.linkAt(departure);
    const far = link && otherEnd(link, departure);
    const place = placeName(world, departure);
    if (port?.tunnel) return this.throughTunnel(port, port.tunnel, packet, far);
    if (port?.type === 'patch') return this.throughPatch(port, packet, far);
    if (far) return undefined;
    if (port?.uplink) return unknown(`it leaves the host by the uplink ${place}, and Weft cannot see what lies beyond`);
    if (port || !isReadiedForTunnel(hop.packet, packet)) return undefined;
    return unknown(`it leaves by ${place} with a tunnel's header, and only the host's database tells where that leads`);
  }

  private throughPatch(port: HostPort, packet: Packet, far: Endpoint | undefined): Passage | Impasse {
    const place = placeName(this.world, port);
    if (!far) return unknown(`it leaves by the patch ${place}, whose peer is on no bridge that Weft knows`);
    if (this.network.observed.linkAt(port)?.up === false) return lost(`the link at ${place} is down`);
    const context = KEPT_BY_PATCH.map((field) => ({ field, value: packet.read(field) }));
    return { ...far, context, doubts: this.staleness(port, far) };
  }

  /** `linked` is the other end of its link. The packet's key may still lead to another port of that host. */
  private throughTunnel(
    port: HostPort,
    end: TunnelEnd,
    packet: Packet,
    linked?: Endpoint,
  ): Passage | Impasse | undefined {
    const { observed } = this.network;
    const tunnel = `the ${port.type} tunnel ${placeName(this.world, port)}`;
    const destination = outerAddress(end.remote, 'dst', packet);
    if (!destination) return lost(`no rule has given ${tunnel} a destination`);
    const fault = this.faultOf(port);
    if (fault) return lost(`${tunnel} is down: ${fault}`);
    const [partner, isProbed] = [linked && observed.portAt(linked), this.network.linkAt(port) !== undefined];
    const owner = observed.addresses.get(destination);
    const host = partner ? observed.bridges.get(partner.dpid)?.host : owner?.host;
    const header = { protocol: end.protocol, key: keyOf(port.type, end, packet), destination };
    if (!host) {
      if (linked) return { ...linked, context: headerFields(port.type, header, packet) };
      return unknown(`it goes into ${tunnel}, to ${destination}, which is no host that Weft looks at`);
    }
    const source =
      outerAddress(end.local, 'src', packet) ?? partner?.tunnel?.remote ?? this.sourceFor(port, destination, host);
    const whole = { ...header, source };
    // Probes have shown that the addresses fit, even if something on the way translates them.
    const seen =
      isProbed && partner?.tunnel
        ? { ...whole, source: partner.tunnel.remote, destination: partner.tunnel.local ?? destination }
        : whole;
    const receiver = receiverAmong(this.tunnelsOf(host), seen);
    if (!receiver) {
      const none = `no port of ${host} takes what ${tunnel} sends, with the key ${header.key}`;
      return source && !owner?.inferred ? lost(none) : unknown(`as far as Weft knows the hosts' addresses, ${none}`);
    }
    const farFault = this.faultOf(receiver);
    if (farFault) return lost(`${tunnel} is down at its other end: ${farFault}`);
    const passage = this.arriving(port, receiver, seen, packet);
    if ('why' in passage || isProbed) return passage;
    const doubts = [
      ...(owner?.inferred ? [`${destination} is only taken to be ${host}, as ${owner.evidence}`] : []),
      ...(port.bfd || receiver.bfd
        ? []
        : [`${tunnel} runs no BFD, so nothing has checked that the underlay carries it`]),
      ...this.staleness(port, receiver),
    ];
    return { ...passage, doubts };
  }

  private arriving(sender: HostPort, receiver: HostPort, header: TunnelHeader, packet: Packet): Passage | Impasse {
    const { dpid, port } = receiver;
    const context = headerFields(sender.type, header, packet);
    // A bridge whose rules are not known has no map either, and the trace ends there.
    if (sender.type !== 'geneve' || !hasOptions(packet) || !this.world.datapath(dpid)) return { dpid, port, context };
    const [here, there] = [sender.dpid, dpid].map((one) => this.tlvMapOf(one));
    if (!here || !there)
      return unknown(`the Geneve options of ${this.world.switchName(here ? dpid : sender.dpid)} have not been read`);
    const options = optionFields(packet, here, there);
    if (Array.isArray(options)) return { dpid, port, context: [...context, ...options] };
    const option = `class=0x${options.optionClass.toString(16)},type=0x${options.optionType.toString(16)},len=${options.length}`;
    return lost(`${this.world.switchName(dpid)} drops it, as its TLV map lacks the Geneve option ${option}`);
  }

  /** The host's routes choose it. Of several addresses, one that the far host expects is the likely one. */
  private sourceFor({ dpid }: HostPort, destination: string, farHost: string): string | undefined {
    const { bridges, addresses } = this.network.observed;
    const own = [...addresses.values()]
      .filter(
        ({ host, address }) => host === bridges.get(dpid)?.host && address.includes(':') === destination.includes(':'),
      )
      .map(({ address }) => address);
    return own.find((address) => this.tunnelsOf(farHost).some(({ tunnel }) => tunnel?.remote === address)) ?? own[0];
  }

  private faultOf({ carrier, bfd }: HostPort): string | undefined {
    if (!carrier) return 'it has no carrier';
    return bfd === 'down' ? 'BFD gets no answer' : undefined;
  }

  private staleness(...ends: readonly Endpoint[]): string[] {
    return ends.flatMap(({ dpid }) => {
      const bridge = this.network.observed.bridges.get(dpid);
      return bridge?.stale ? `the database of ${bridge.host} is away, so its links are as they last were` : [];
    });
  }
}
