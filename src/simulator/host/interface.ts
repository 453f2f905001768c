/** An interface that ovs-vswitchd has opened. */
import { type TunnelEnd, tunnelEnd } from '../../controller/network/observed/tunnel-end.ts';
import { parseMac } from '../../openflow/addresses.ts';
import { PORT_CONFIG, PORT_STATE } from '../../openflow/messages.ts';
import type { Row } from '../../ovsdb/schema.ts';
import type { Packet } from '../../pipeline/index.ts';
import type { Socket } from '../cabling.ts';
import type { Columns } from '../ovsdb/database.ts';
import { MeterEntry } from '../switch/meter.ts';
import { Bfd, controlPacketIn } from './bfd.ts';
import { TUNNEL_TYPES } from './encapsulation.ts';
import type { Device, Machine } from './machine.ts';
import { textsOf } from './rows.ts';

export const INTERFACE_TYPES: readonly string[] = ['internal', 'patch', 'system', ...TUNNEL_TYPES].sort();

const USUAL_MTU = 1500;
/** An Ethernet header with a VLAN tag. */
const BEYOND_MTU = 18;
/** OpenFlow has no room for more. */
const LONGEST_NAME = 15;

export const typeOf = (row: Row): string => String(row.type || 'system');

export function tunnelOf(row: Row): TunnelEnd | undefined {
  const type = TUNNEL_TYPES.find((each) => each === row.type);
  return type && tunnelEnd({ type, options: textsOf(row.options) });
}

export class Interface {
  readonly name: string;
  readonly type: string;
  readonly device: Device | undefined;
  /** Patches and tunnels are no devices of the kernel, and have none. */
  readonly ifindex: number;
  tunnel: TunnelEnd | undefined;
  peer: string | undefined;
  bfd: Bfd | undefined;
  private mtu = USUAL_MTU;
  private policers: readonly MeterEntry[] = [];
  private policing = '';
  private link = { isUp: false, resets: 0 };

  constructor(
    private readonly machine: Machine,
    readonly socket: Socket,
    row: Row,
  ) {
    [this.name, this.type] = [String(row.name), typeOf(row)];
    this.device = this.type === 'system' ? machine.devices.get(this.name) : undefined;
    this.ifindex = this.device || this.type === 'internal' ? machine.ifindexOf(this.name) : 0;
    this.configure(row);
    if (this.device) this.device.plug?.(socket);
    else machine.site.cabling.attach(socket, machine.outletOf(this.name));
  }

  get isUp(): boolean {
    return !((this.socket.switch.port(this.socket.port)?.state ?? PORT_STATE.link_down) & PORT_STATE.link_down);
  }

  get mac(): bigint {
    return parseMac(this.socket.switch.port(this.socket.port)?.mac ?? '') ?? 0n;
  }

  configure(row: Row): void {
    const { machine, name, socket } = this;
    const asked = this.type === 'internal' && parseMac(String(row.mac)) !== undefined ? String(row.mac) : undefined;
    const mac = asked?.toLowerCase() ?? this.device?.mac ?? machine.macOf(name);
    socket.switch.fitPort(socket.port, name.slice(0, LONGEST_NAME), mac);
    this.tunnel = tunnelOf(row);
    this.peer = this.type === 'patch' ? textsOf(row.options).get('peer') : undefined;
    this.mtu = Number(row.mtu_request ?? this.mtu);
    this.police(row);
    if (textsOf(row.bfd).get('enable') !== 'true') this.bfd = undefined;
    else if (!this.bfd) {
      this.bfd = new Bfd(1 + Math.floor(machine.site.random() * 0xffff_fffe), () => this.bfdChanged());
      this.bfdChanged();
    }
    socket.switch.setUnanswered(socket.port, this.bfd?.forwarding === false);
  }

  close(): void {
    this.bfd = undefined;
    this.machine.site.cabling.clear(this.socket);
    this.socket.switch.removePort(this.socket.port);
  }

  fits({ bytes }: Packet): boolean {
    return this.ifindex === 0 || bytes.length <= this.mtu + BEYOND_MTU;
  }

  /** What goes on to the tables, of frames that have come in. */
  admit(packet: Packet): Packet | undefined {
    const control = this.bfd && controlPacketIn(packet.bytes);
    if (control) return void this.bfd?.receive(control);
    const { bytes, count } = packet;
    const now = this.machine.site.clock.now();
    const passed = this.policers.reduce(
      (left, one) => one.police(left, bytes.length, now),
      this.fits(packet) ? count : 0,
    );
    if (passed === count) return packet;
    this.socket.switch.discard({ port: this.socket.port, bytes, count: count - passed });
    return passed > 0 ? packet.withCount(passed) : undefined;
  }

  tick(): void {
    this.bfd?.tick();
    this.sendBfd();
  }

  status(): Columns {
    const { isUp, ifindex, device, bfd } = this;
    const port = this.socket.switch.port(this.socket.port);
    if (isUp !== this.link.isUp) this.link = { isUp, resets: this.link.resets + Number(isUp) };
    return {
      ofport: this.socket.port & 0xffff,
      ifindex,
      admin_state: (port?.config ?? 0) & PORT_CONFIG.down ? 'down' : 'up',
      link_state: isUp ? 'up' : 'down',
      link_resets: this.link.resets,
      link_speed: device && isUp ? 1000 * (port?.describe().speedKbps ?? 0) : undefined,
      duplex: device && isUp ? 'full' : undefined,
      mac_in_use: port?.mac,
      mtu: ifindex ? this.mtu : undefined,
      status: ifindex ? { driver_name: device?.driver ?? 'openvswitch' } : undefined,
      bfd_status: bfd?.status,
    };
  }

  statistics(): Columns {
    const { received, sent, dropped } = this.socket.switch.port(this.socket.port) ?? {};
    const statistics = {
      rx_bytes: Number(received?.bytes),
      rx_dropped: Number(dropped?.received),
      rx_packets: Number(received?.packets),
      tx_bytes: Number(sent?.bytes),
      tx_dropped: Number(dropped?.sent),
      tx_packets: Number(sent?.packets),
    };
    return { statistics };
  }

  /** Only devices can police. */
  private police(row: Row): void {
    const limits = [
      ['kbps', Number(row.ingress_policing_rate), Number(row.ingress_policing_burst)],
      ['pktps', 1000 * Number(row.ingress_policing_kpkts_rate), 1000 * Number(row.ingress_policing_kpkts_burst)],
    ] as const;
    if (this.policing === limits.join()) return;
    this.policing = limits.join();
    this.policers = limits
      .filter(([, rate]) => rate > 0 && this.ifindex > 0)
      .map(([unit, rate, burst]) => {
        const meter = { id: 1, unit, burst: true, stats: false, bands: [{ type: 'drop', rate, burst } as const] };
        return new MeterEntry(meter, this.machine.site.clock.now());
      });
  }

  private bfdChanged(): void {
    this.socket.switch.setUnanswered(this.socket.port, this.bfd?.forwarding === false);
    this.machine.statusChanged();
    this.machine.site.scheduler.soon(() => this.sendBfd());
  }

  private sendBfd(): void {
    if (this.bfd && this.isUp) this.socket.switch.emit(this.socket.port, this.bfd.frame(this.mac));
  }
}
