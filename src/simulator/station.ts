import { parseIpv4, parseMac } from '../openflow/addresses.ts';
import { pack, readNumber } from '../packet/bytes.ts';
import {
  ARP_OPERATION,
  type Arp,
  BROADCAST_MAC,
  buildArp,
  buildIcmp,
  buildTcp,
  type EthernetHeader,
  type Frame,
  ICMP_TYPE,
  type IpHeader,
  parseFrame,
  TCP_FLAG,
} from '../packet/index.ts';
import type { Clock } from '../runtime/clock.ts';
import type { StationPlan } from './plan.ts';

const FRAMES_KEPT = 256;
const ARP_RETRY = 250;
/** After this long a neighbour is asked again, and after twice as long forgotten. */
const ARP_LIFETIME = 30_000;
const PING_TIMEOUT = 1000;

export interface ReceivedFrame extends Frame {
  readonly bytes: Uint8Array;
  readonly count: number;
}

export interface Headers {
  readonly ethernet: EthernetHeader;
  readonly ip: IpHeader;
}

interface Ping {
  readonly address: bigint;
  sent: boolean;
  finish(answered: boolean): void;
}

export function ipv4Of(text: string, where: string): bigint {
  const address = parseIpv4(text);
  if (address === undefined) throw new Error(`${where}: '${text}' is not an IPv4 address`);
  return address;
}

/** An IPv4 station with one interface. */
export class SimulatedStation {
  readonly name: string;
  readonly mac: bigint;
  readonly address: bigint;
  /** The latest frames that came down its cable, oldest first, whether or not they were meant for it. */
  readonly received: ReceivedFrame[] = [];
  private readonly vlan: number | undefined;
  private readonly suffixBits: bigint;
  private readonly gateway: bigint | undefined;
  private readonly neighbours = new Map<bigint, { mac: bigint; heardAt: number }>();
  private readonly askedAt = new Map<bigint, number>();
  private readonly pings = new Map<number, Ping>();
  private sequence = 0;

  constructor(
    plan: StationPlan,
    private readonly clock: Clock,
    private readonly transmit: (bytes: Uint8Array, count: number) => void,
  ) {
    const where = `host ${plan.name}`;
    const [, address = '', prefix = '24'] = /^(.*?)(?:\/(\d|[12]\d|3[0-2]))?$/s.exec(plan.address) ?? [];
    const mac = parseMac(plan.mac);
    if (mac === undefined) throw new Error(`${where}: '${plan.mac}' is not a MAC address`);
    if (plan.vlan !== undefined && (plan.vlan & 0xfff) !== plan.vlan) {
      throw new Error(`${where}: ${plan.vlan} is not a VLAN ID`);
    }
    this.name = plan.name;
    this.mac = mac;
    this.vlan = plan.vlan;
    this.address = ipv4Of(address, where);
    this.suffixBits = 32n - BigInt(prefix);
    this.gateway = plan.gateway === undefined ? undefined : ipv4Of(plan.gateway, where);
  }

  /** The same for all stations that take each other for neighbours. */
  get subnet(): string {
    return `${this.vlan ?? 0} ${this.address >> this.suffixBits}/${this.suffixBits}`;
  }

  /** Puts a frame on the cable as it is, `count` times. */
  send(bytes: Uint8Array, count = 1): void {
    this.transmit(bytes, count);
  }

  /** Sends a gratuitous ARP, to all or to one listener. */
  announce(listener?: SimulatedStation): void {
    this.sendArp(ARP_OPERATION.request, this.address, listener?.mac);
  }

  /** Sends one echo request, once ARP has found the way. False if no reply has come when the timeout ends. */
  async ping(target: string, timeout = PING_TIMEOUT): Promise<boolean> {
    const address = ipv4Of(target, `ping from ${this.name}`);
    if (address === this.address) return true;
    const sequence = ++this.sequence;
    return new Promise((resolve) => {
      const timers = [
        this.clock.after(timeout, () => finish(false)),
        this.clock.every(ARP_RETRY, () => this.sendPings()),
      ];
      const finish = (answered: boolean): void => {
        for (const cancel of timers) cancel();
        this.pings.delete(sequence);
        resolve(answered);
      };
      this.pings.set(sequence, { address, sent: false, finish });
      this.askedAt.clear();
      this.sendPings();
    });
  }

  /** The headers that reach an address. While its next hop is unknown there are none, and the station asks for it. */
  headersTo(destination: bigint, retry = ARP_RETRY): Headers | undefined {
    const nextHop = (destination ^ this.address) >> this.suffixBits === 0n ? destination : this.gateway;
    if (nextHop === undefined) return undefined;
    const now = this.clock.now();
    const neighbour = this.neighbours.get(nextHop);
    const age = neighbour ? now - neighbour.heardAt : Infinity;
    if (age > ARP_LIFETIME && now - (this.askedAt.get(nextHop) ?? -Infinity) >= retry) {
      this.askedAt.set(nextHop, now);
      this.sendArp(ARP_OPERATION.request, nextHop);
    }
    return neighbour && age <= 2 * ARP_LIFETIME ? this.headers(neighbour.mac, destination) : undefined;
  }

  receive(bytes: Uint8Array, count: number): void {
    const frame = parseFrame(bytes);
    if (!frame) return;
    if (this.received.push({ ...frame, bytes, count }) > FRAMES_KEPT) this.received.shift();
    if (frame.vlans.length > 1 || (frame.vlans[0]?.id ?? 0) !== (this.vlan ?? 0)) return;
    if (frame.destination !== this.mac && frame.destination !== BROADCAST_MAC) return;
    if (frame.arp) this.hearArp(frame.arp);
    else if (frame.ip?.version === 4 && frame.ip.destination === this.address)
      this.hearIp(frame, frame.ip.source, count);
  }

  /** Ends the pings that still wait. */
  stop(): void {
    for (const ping of this.pings.values()) ping.finish(false);
  }

  private headers(mac: bigint, destination: bigint): Headers {
    return {
      ethernet: { source: this.mac, destination: mac, vlan: this.vlan },
      ip: { version: 4, source: this.address, destination },
    };
  }

  private sendArp(operation: number, targetIp: bigint, targetMac?: bigint): void {
    const arp = { operation, senderMac: this.mac, senderIp: this.address, targetMac: targetMac ?? 0n, targetIp };
    this.send(buildArp(this.headers(targetMac ?? BROADCAST_MAC, targetIp).ethernet, arp));
  }

  private sendPings(): void {
    for (const [sequence, ping] of this.pings) {
      const headers = ping.sent ? undefined : this.headersTo(ping.address);
      if (!headers) continue;
      ping.sent = true;
      const body = pack([sequence, 4], new Uint8Array(56));
      this.send(buildIcmp(headers.ethernet, headers.ip, { type: ICMP_TYPE.echoRequest, code: 0, body }));
    }
  }

  /** RFC 826: anyone's word refreshes a known neighbour, but only a packet for us adds one. */
  private hearArp({ operation, senderMac, senderIp, targetIp }: Arp): void {
    if (senderIp === this.address) return;
    const forUs = targetIp === this.address;
    if (forUs || this.neighbours.has(senderIp))
      this.neighbours.set(senderIp, { mac: senderMac, heardAt: this.clock.now() });
    if (forUs && operation === ARP_OPERATION.request) this.sendArp(ARP_OPERATION.reply, senderIp, senderMac);
    if (forUs) this.sendPings();
  }

  private hearIp({ source, icmp, transport }: Frame, sender: bigint, count: number): void {
    const { ethernet, ip } = this.headers(source, sender);
    if (icmp?.type === ICMP_TYPE.echoRequest) {
      this.send(buildIcmp(ethernet, ip, { ...icmp, type: ICMP_TYPE.echoReply }), count);
    } else if (icmp?.type === ICMP_TYPE.echoReply) {
      const ping = this.pings.get(readNumber(icmp.body, 0, 4));
      if (ping?.address === sender) ping.finish(true);
    } else if (transport && (transport.flags ?? 0) & TCP_FLAG.psh) {
      const ports = { sourcePort: transport.destinationPort, destinationPort: transport.sourcePort };
      this.send(buildTcp(ethernet, ip, ports), Math.ceil(count / 2));
    }
  }
}
