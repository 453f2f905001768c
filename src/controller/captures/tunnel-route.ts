/** For any host: each outlet is a VXLAN port whose far end is a plain UDP socket of Weft's. */
import type { Graph } from '../../ovsdb/graph.ts';
import type { Row } from '../../ovsdb/schema.ts';
import type { UdpAddress } from '../../ovsdb/sockets.ts';
import { datagramIn } from '../../packet/dissect.ts';
import { ETHERNET_HEADER } from '../../packet/layout.ts';
import { parseVxlan } from '../../packet/vxlan.ts';
import { messageOf } from '../../runtime/log.ts';
import { type LinkParts, until } from '../hosts/link.ts';
import type { Inlet, Receivers } from './receivers.ts';
import type { Route, Shortcomings, Sink } from './route.ts';
import { type MarkedRows, OUTLETS, type Outlet, outletName, textIn, texts } from './rows.ts';
import type { Source } from './source.ts';

/** BFD sends about once a second, and the userspace datapath spends the first packet on finding the next hop. */
const GREETING_MS = 5000;
const BFD_PORT = 3784;
/** The IP, UDP and VXLAN headers, by IP version. */
const OVERHEAD = { 4: 36, 6: 56 } as const;

export interface TunnelParts extends LinkParts {
  readonly receivers: Receivers;
  /** Where hosts are to send the frames, if the operator has said. Port 0 is any. */
  readonly address?: UdpAddress;
  /** Where sFlow is collected. Hosts that reach that can reach a capture too. */
  readonly sflow?: UdpAddress;
}

const isWildcard = (host: string): boolean => /^[0.:]+$/.test(host);
const isLoopback = (host: string): boolean => /^(127\.|::1$|localhost$)/.test(host);

/** Weft's address as a host has it, which is known by these addresses of its own. */
async function ownAddress({ sockets, sflow }: TunnelParts, hostAddresses: readonly string[]): Promise<string> {
  let problem = 'Weft knows no address of the host';
  for (const address of hostAddresses.filter((one) => !isLoopback(one))) {
    try {
      return await sockets.ownAddressToward(address);
    } catch (error) {
      problem = messageOf(error);
    }
  }
  if (sflow && !isWildcard(sflow.host)) return sflow.host;
  throw new Error(`${problem}; say with --capture at which address it reaches Weft`);
}

export class TunnelRoute implements Route {
  private readonly inlets = new Map<Outlet, Inlet>();
  private far: UdpAddress = { host: '', port: 0 };
  private isGreeted = false;

  private constructor(
    private readonly parts: TunnelParts,
    private readonly id: string,
    private readonly sink: Sink,
  ) {}

  static async open(parts: TunnelParts, hostAddresses: readonly string[], id: string, sink: Sink): Promise<Route> {
    const route = new TunnelRoute(parts, id, sink);
    const place = parts.address ?? { host: await ownAddress(parts, hostAddresses), port: 0 };
    const told = isWildcard(place.host) ? await ownAddress(parts, hostAddresses) : undefined;
    for (const outlet of OUTLETS) {
      const inlet = await parts.receivers.open(place, (frame) => route.take(outlet, frame));
      route.inlets.set(outlet, inlet);
      route.far = { host: told ?? inlet.address.host, port: inlet.address.port };
    }
    return route;
  }

  get name(): string {
    const { host, port } = this.far;
    return `VXLAN to ${host.includes(':') ? `[${host}]` : host}:${port}`;
  }

  /** Nobody answers the BFD. It is the only way to make a switch send through a tunnel by its database alone. */
  device(_: MarkedRows, outlet: Outlet): Row {
    const { host, port } = this.far;
    const key = this.inlets.get(outlet)?.key ?? 0;
    const options = texts({ remote_ip: host, dst_port: port, key, df_default: 'false' });
    return { type: 'vxlan', options, ...(outlet === 'stray' && { bfd: texts({ enable: 'true' }) }) };
  }

  async connect(graphNow: () => Graph, source: Source): Promise<Shortcomings> {
    if (!(await until(this.parts.clock, GREETING_MS, () => this.isGreeted))) {
      const route = 'its datapath needs a route to that address through a bridge';
      const causes = `${source.datapath === 'system' ? 'it may have no route' : route}, or a firewall drops the datagrams`;
      throw new Error(
        `nothing that the host sends by ${this.name} arrives: ${causes}; --capture names another address`,
      );
    }
    const graph = graphNow();
    const [tunnel] = graph.named('Interface', outletName(this.id, 'stray'));
    const egress = tunnel && textIn(tunnel, 'status', 'tunnel_egress_iface');
    const mtuOf = (name = ''): number => Number(graph.named('Interface', name)[0]?.row.mtu);
    const room = mtuOf(egress) - OVERHEAD[this.far.host.includes(':') ? 6 : 4];
    // The kernel sends a large copy in fragments. The userspace datapath drops it.
    const isTight = source.datapath !== 'system' && mtuOf(source.port.name) + ETHERNET_HEADER > room;
    return { hazard: hazardOf(source, egress), largestFrame: isTight ? room : undefined };
  }

  close(): void {
    for (const inlet of this.inlets.values()) inlet.close();
  }

  private take(outlet: Outlet, frame: Uint8Array): void {
    if (outlet === 'stray' && datagramIn(frame)?.port === BFD_PORT) this.isGreeted = true;
    else if (this.holdsCopy(frame))
      this.sink.fail('The copies pass this port on their way to Weft, and were copied again.');
    else this.sink.take(outlet, frame);
  }

  /** At any depth, since two captures may copy each other's. */
  private holdsCopy(frame: Uint8Array): boolean {
    const datagram = datagramIn(frame);
    const inner = datagram && parseVxlan(datagram.data);
    if (!inner) return false;
    const isOwn = datagram.port === this.far.port && [...this.inlets.values()].some(({ key }) => key === inner.key);
    return isOwn || this.holdsCopy(inner.frame);
  }
}

/** Copies enter a bridge by the device that has the route, and leave it by an uplink. Copying those would never end. */
function hazardOf({ port, bridge }: Source, egress: string | undefined): Shortcomings['hazard'] {
  if (![...bridge.ports.values()].some(({ name, type }) => name === egress && type === 'internal')) return undefined;
  if (port.name === egress) return { direction: 'in', reason: 'the copies to Weft enter the bridge by it' };
  return port.uplink ? { direction: 'out', reason: 'the copies to Weft may leave the bridge by it' } : undefined;
}
