/** A bridge's sFlow agent. It sends version 5 datagrams (sflow.org/sflow_version_5.txt) of one sample each. */
import { parseIpv4 } from '../../openflow/addresses.ts';
import { FIELDS } from '../../openflow/fields.ts';
import { atomsOf, type Row } from '../../ovsdb/schema.ts';
import type { UdpAddress } from '../../ovsdb/sockets.ts';
import { type Part, pack } from '../../packet/bytes.ts';
import type { Packet } from '../../pipeline/index.ts';
import type { Interface } from './interface.ts';
import type { Machine } from './machine.ts';
import { SFLOW_ADDRESS } from './plan.ts';

const DEFAULTS = { sampling: 400, polling: 30, header: 128 } as const;
/** A burst that would yield more is sampled at a lower rate, which its samples tell. */
const MOST_SAMPLES_OF_A_BURST = 16;
const SAMPLE = { flow: 1, counters: 2 } as const;
const FLOW_RECORD = { header: 1, switch: 1001, ingressVni: 1030 } as const;
const COUNTER_RECORD = { generic: 1, openflow: 1004, name: 1005 } as const;
const OUTPUT = { dropped: 0x4000_0100, several: 0x8000_0000 } as const;
/** Open vSwitch samples a whole bridge as one logical entity, numbered from 1000. */
const FIRST_BRIDGE_SOURCE = (2 << 24) | 1000;
const ETHERNET = { header: 1, ifType: 6, checksumBytes: 4 } as const;
const UNKNOWN = 0xffff_ffff;

const word = (value: number | bigint): Part => [BigInt.asUintN(32, BigInt(value)), 4];
const words = (...values: readonly (number | bigint)[]): Uint8Array => pack(...values.map(word));
const opaque = (bytes: Uint8Array): Uint8Array => pack(word(bytes.length), bytes, new Uint8Array(-bytes.length & 3));
const tagged = (tag: number, ...parts: readonly Part[]): Uint8Array => pack(word(tag), opaque(pack(...parts)));
const counted = (items: readonly Uint8Array[]): Uint8Array => pack(word(items.length), ...items);

function targetOf(text: string): UdpAddress {
  const [host = '', port = SFLOW_ADDRESS.port] = text.split(':');
  return { host, port: Number(port) };
}

export class SflowAgent {
  private row: Row = {};
  private readonly startedAt: number;
  private readonly sequences = new Map<number | 'datagrams', number>();
  private pool = 0;
  private polledAt = Number.NEGATIVE_INFINITY;

  /** `subAgent` tells the bridges of one host apart. */
  constructor(
    private readonly machine: Machine,
    private readonly subAgent: number,
  ) {
    this.startedAt = machine.site.clock.now();
  }

  configure(row: Row): void {
    this.row = row;
  }

  /** `outputs` are the ifindexes by which the packet has left. */
  sample(packet: Packet, input: Interface, outputs: readonly number[], vlan: number): void {
    const { bytes, count } = packet;
    const rate = Math.max(1, this.setting('sampling'), Math.ceil(count / MOST_SAMPLES_OF_A_BURST));
    const samples = Math.floor(count / rate + this.machine.site.random());
    this.pool += count;
    if (samples === 0) return;
    const { header, checksumBytes } = ETHERNET;
    const start = opaque(bytes.subarray(0, Math.max(0, this.setting('header'))));
    const records = counted([
      tagged(FLOW_RECORD.header, words(header, bytes.length + checksumBytes, checksumBytes), start),
      tagged(FLOW_RECORD.switch, words(packet.read(FIELDS.dl_vlan), 0, vlan, 0)),
      ...(input.tunnel ? [tagged(FLOW_RECORD.ingressVni, word(packet.read(FIELDS.tun_id)))] : []),
    ]);
    const output = outputs.length > 1 ? OUTPUT.several + outputs.length : (outputs[0] ?? OUTPUT.dropped);
    const source = FIRST_BRIDGE_SOURCE + this.subAgent;
    for (let index = 0; index < samples; index++)
      this.send(
        tagged(SAMPLE.flow, words(this.next(source), source, rate, this.pool, 0, input.ifindex, output), records),
      );
  }

  poll(interfaces: Iterable<Interface>): void {
    const [now, seconds] = [this.machine.site.clock.now(), this.setting('polling')];
    if (seconds <= 0 || now < this.polledAt + 1000 * seconds) return;
    this.polledAt = now;
    for (const one of interfaces) if (one.ifindex) this.sendCounters(one);
  }

  private sendCounters({ name, ifindex, isUp, socket }: Interface): void {
    const port = socket.switch.port(socket.port);
    if (!port) return;
    const { received, sent, dropped } = port;
    const [fullDuplex, status] = [1, isUp ? 3 : 1];
    const generic = pack(
      words(ifindex, ETHERNET.ifType),
      [1000 * port.describe().speedKbps, 8],
      words(fullDuplex, status),
      [received.bytes, 8],
      words(received.packets, UNKNOWN, UNKNOWN, dropped.received, 0, UNKNOWN),
      [sent.bytes, 8],
      words(sent.packets, UNKNOWN, UNKNOWN, dropped.sent, 0, 0),
    );
    const records = counted([
      tagged(COUNTER_RECORD.generic, generic),
      tagged(COUNTER_RECORD.openflow, [BigInt(`0x${socket.switch.dpid}`), 8], word(socket.port & 0xffff)),
      tagged(COUNTER_RECORD.name, opaque(new TextEncoder().encode(name))),
    ]);
    this.send(tagged(SAMPLE.counters, words(this.next(ifindex), ifindex), records));
  }

  private setting(name: keyof typeof DEFAULTS): number {
    return Number(this.row[name] ?? DEFAULTS[name]);
  }

  private next(source: number | 'datagrams'): number {
    const sequence = (this.sequences.get(source) ?? 0) + 1;
    this.sequences.set(source, sequence);
    return sequence;
  }

  private send(sample: Uint8Array): void {
    const { site, address } = this.machine;
    const agent = parseIpv4(String(this.row.agent)) ?? parseIpv4(address) ?? 0n;
    const [version, ipv4, uptime] = [5, 1, Math.floor(site.clock.now() - this.startedAt)];
    const datagram = pack(
      words(version, ipv4, agent, this.subAgent, this.next('datagrams'), uptime),
      counted([sample]),
    );
    for (const target of atomsOf(this.row.targets)) site.sendDatagram(address, targetOf(String(target)), datagram);
  }
}
