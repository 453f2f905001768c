/** Where frames go inside a host: across patches, and through its IP stack into and out of tunnels. */
import { BY_FLOW, mayHearFrom, type TunnelEnd } from '../../controller/network/observed/tunnel-end.ts';
import { formatIpv4, parseIpv4 } from '../../openflow/addresses.ts';
import { FIELDS } from '../../openflow/fields.ts';
import { datagramIn } from '../../packet/dissect.ts';
import { buildUdp, parseFrame } from '../../packet/index.ts';
import type { Arrival, Burst } from '../cabling.ts';
import { type TunnelType, unwrap, wrap } from './encapsulation.ts';
import type { Interface } from './interface.ts';
import type { Machine } from './machine.ts';
import { UNDERLAY_NET, UPLINK } from './plan.ts';

const FIRST_EPHEMERAL_PORT = 49_152;

const arrivalAt = ({ socket }: Interface, burst: Omit<Burst, 'port'>): Arrival => ({
  switch: socket.switch,
  burst: { ...burst, port: socket.port },
});

export class Stack {
  constructor(
    private readonly machine: Machine,
    /** On the underlay. */
    readonly address: string,
    private readonly interfaces: () => ReadonlyMap<string, Interface>,
  ) {}

  /** The internal port that has its address. */
  get door(): Interface | undefined {
    const found = this.interfaces().get(UPLINK.port);
    return found?.type === 'internal' ? found : undefined;
  }

  peerOf({ name, peer, socket }: Interface): Interface | undefined {
    const other = this.interfaces().get(peer ?? '');
    return other?.peer === name && other.socket !== socket ? other : undefined;
  }

  /** The port that takes what such a tunnel sends from that address. The closest fit wins. */
  tunnelFor({ protocol, outKey }: Pick<TunnelEnd, 'protocol' | 'outKey'>, from: string): Interface | undefined {
    const fitting = [...this.interfaces().values()].filter(
      ({ tunnel }) =>
        tunnel?.protocol === protocol &&
        mayHearFrom(tunnel, from) &&
        [outKey, BY_FLOW].includes(tunnel.inKey) &&
        [undefined, BY_FLOW, this.address].includes(tunnel.local),
    );
    const looseness = ({ tunnel }: Interface): number =>
      2 * Number(tunnel?.inKey !== outKey) + Number(tunnel?.remote !== from);
    return fitting.sort((a, b) => looseness(a) - looseness(b))[0];
  }

  /** Takes what leaves a bridge by an interface that has no device. */
  take(name: string, burst: Burst): Arrival | undefined {
    const one = this.interfaces().get(name);
    if (one?.tunnel) return this.encapsulate(one, one.tunnel, burst);
    if (one && one === this.door) return this.decapsulate(burst);
    const peer = one && this.peerOf(one);
    return peer && arrivalAt(peer, { bytes: burst.bytes, count: burst.count });
  }

  private encapsulate(one: Interface, end: TunnelEnd, { bytes, count, context }: Burst): Arrival | undefined {
    const { site } = this.machine;
    if (site.isCut(one.socket)) return undefined;
    const host = end.remote === BY_FLOW ? formatIpv4(context?.get(FIELDS.tun_dst) ?? 0n) : (end.remote ?? '');
    const key = /^\d+$/.test(end.outKey) ? BigInt(end.outKey) : (context?.get(FIELDS.tun_id) ?? 0n);
    const payload = wrap({ type: one.type as TunnelType, key, frame: bytes });
    const port = Number(end.protocol.split(':')[1]);
    if (!host.startsWith(UNDERLAY_NET)) return void site.sendDatagram(this.machine.address, { host, port }, payload);
    const [{ door }, neighbour] = [this, site.neighbourAt(host)];
    if (!door || neighbour === undefined || (port & 0xffff) !== port) return undefined;
    const source = parseIpv4(end.local ?? '') ?? parseIpv4(this.address) ?? 0n;
    const outer = buildUdp(
      { source: door.mac, destination: neighbour },
      { version: 4, source, destination: parseIpv4(host) ?? 0n },
      { sourcePort: FIRST_EPHEMERAL_PORT + (one.socket.port & 0x3fff), destinationPort: port },
      payload,
    );
    return { ...arrivalAt(door, { bytes: outer, count }), tunnel: `${this.address} ${one.name}` };
  }

  private decapsulate({ bytes, count }: Burst): Arrival | undefined {
    const outer = parseFrame(bytes);
    const datagram = datagramIn(bytes);
    const inner = datagram && unwrap(datagram.data);
    if (
      !inner ||
      outer?.ip?.version !== 4 ||
      outer.vlans.length > 0 ||
      formatIpv4(outer.ip.destination) !== this.address
    )
      return undefined;
    const { source, destination } = outer.ip;
    const sender = { protocol: `${inner.type}:${datagram.port}`, outKey: String(inner.key) };
    const one = this.tunnelFor(sender, formatIpv4(source));
    const context = new Map([
      [FIELDS.tun_id, inner.key],
      [FIELDS.tun_src, source],
      [FIELDS.tun_dst, destination],
    ]);
    return one && arrivalAt(one, { bytes: inner.frame, count, context });
  }
}
