/** Reads sFlow version 5 (sflow.org/sflow_version_5.txt, with sflow_tunnels.txt and sflow_openflow.txt). */
import { formatAddress } from '../../config/prefix.ts';
import type { Endpoint } from '../../fabric/network.ts';
import { PORT } from '../../openflow/model.ts';
import { readBigint } from '../../packet/bytes.ts';
import { type AddressKey, addressAt } from './address-keys.ts';

/** A jumbo frame holds it. Agents send 1,400 bytes at most unless they are told otherwise. */
export const MAX_DATAGRAM_BYTES = 9216;
/** Segmentation offload makes frames far longer than a wire takes. */
const MAX_FRAME_BYTES = 1 << 20;

const SAMPLE = { flow: 1, counters: 2, expandedFlow: 3, expandedCounters: 4 } as const;
const RECORD = {
  header: 1,
  switch: 1001,
  ipv4Egress: 1023,
  ipv4Ingress: 1024,
  ipv6Egress: 1025,
  ipv6Ingress: 1026,
  vniEgress: 1029,
  vniIngress: 1030,
} as const;
const OPENFLOW_PORT_RECORD = 1004;
const ETHERNET = 1;
/** The bytes of an agent's address, by its type. */
const ADDRESS_BYTES = [0, 4, 16];
const INTERFACE = { single: 0, discarded: 1, valueBits: 30, internal: 0x3fff_ffff } as const;

/** Its message is the reason, as a clause. */
export class BadDatagram extends Error {}

export interface SampledTunnel {
  readonly source: AddressKey;
  readonly destination: AddressKey;
}

export interface FlowSample {
  /** It stands for this many packets. */
  rate: number;
  /** Ifindexes; 0 where the port has none, or there are several. */
  input: number;
  output: number;
  discarded: boolean;
  /** The first bytes of an Ethernet frame, inside the datagram. */
  header?: Uint8Array;
  /** Without what the agent has stripped, which is the checksum. */
  length: number;
  /** The VLAN that it came in on. */
  vlan: number;
  ingress?: SampledTunnel;
  egress?: SampledTunnel;
  ingressKey?: number;
  egressKey?: number;
}

export interface NumberedPort extends Endpoint {
  readonly ifindex: number;
}

export interface Datagram {
  /** Empty if it gives none. */
  readonly agent: string;
  /** Open vSwitch has one for each bridge. */
  readonly subAgent: number;
  readonly sequence: number;
  readonly samples: FlowSample[];
  /** From its counter samples. */
  readonly ports: NumberedPort[];
}

/** XDR, within the innermost part that has a length. */
class Reader {
  at = 0;
  private end: number;
  private readonly view: DataView;

  constructor(readonly bytes: Uint8Array) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.end = bytes.length;
  }

  /** Gives where they begin. */
  skip(size: number): number {
    if (size > this.end - this.at) throw new BadDatagram(`it is cut short at byte ${this.at}`);
    this.at += size;
    return this.at - size;
  }

  word(): number {
    return this.view.getUint32(this.skip(4));
  }

  /** A list of parts, each with its type and length. What `read` leaves of one is skipped. */
  parts<Into>(read: (reader: Reader, type: number, into: Into) => void, into: Into): void {
    const outer = this.end;
    for (let count = this.word(); count > 0; count--) {
      const type = this.word();
      const start = this.skip(Math.ceil(this.word() / 4) * 4);
      this.end = this.at;
      this.at = start;
      read(this, type, into);
      this.at = this.end;
      this.end = outer;
    }
  }
}

function readTunnel(reader: Reader, size: 4 | 16): SampledTunnel {
  const at = reader.skip(8 + 2 * size) + 8;
  return { source: addressAt(reader.bytes, at, size), destination: addressAt(reader.bytes, at + size, size) };
}

function readHeader(reader: Reader, sample: FlowSample): void {
  const [protocol, length, stripped, size] = [reader.word(), reader.word(), reader.word(), reader.word()];
  const at = reader.skip(size);
  if (length > MAX_FRAME_BYTES) throw new BadDatagram(`a frame is said to have ${length} bytes`);
  if (protocol !== ETHERNET) return;
  sample.header = reader.bytes.subarray(at, at + size);
  sample.length = Math.max(size, length - stripped);
}

function readFlowRecord(reader: Reader, type: number, sample: FlowSample): void {
  if (type === RECORD.header) readHeader(reader, sample);
  else if (type === RECORD.switch) {
    const vlan = reader.word();
    sample.vlan = vlan < 4095 ? vlan : 0;
  } else if (type === RECORD.ipv4Ingress) sample.ingress = readTunnel(reader, 4);
  else if (type === RECORD.ipv4Egress) sample.egress = readTunnel(reader, 4);
  else if (type === RECORD.ipv6Ingress) sample.ingress = readTunnel(reader, 16);
  else if (type === RECORD.ipv6Egress) sample.egress = readTunnel(reader, 16);
  else if (type === RECORD.vniIngress) sample.ingressKey = reader.word();
  else if (type === RECORD.vniEgress) sample.egressKey = reader.word();
}

/** An ifindex, 0 if it names no single port, or -1 for a discard. */
function readInterface(reader: Reader, expanded: boolean): number {
  const word = reader.word();
  const format = expanded ? word : word >>> INTERFACE.valueBits;
  const value = expanded ? reader.word() : word & INTERFACE.internal;
  if (format === INTERFACE.discarded) return -1;
  return format === INTERFACE.single && value !== INTERFACE.internal ? value : 0;
}

function readFlowSample(reader: Reader, expanded: boolean): FlowSample {
  reader.skip(expanded ? 12 : 8);
  const rate = reader.word();
  if (rate === 0) throw new BadDatagram('a sample has the sampling rate 0');
  reader.skip(8);
  const input = readInterface(reader, expanded);
  const output = readInterface(reader, expanded);
  const sample: FlowSample = {
    rate,
    input: Math.max(0, input),
    output: Math.max(0, output),
    discarded: output < 0,
    header: undefined,
    length: 0,
    vlan: 0,
    ingress: undefined,
    egress: undefined,
    ingressKey: undefined,
    egressKey: undefined,
  };
  reader.parts(readFlowRecord, sample);
  return sample;
}

function readCounterSample(reader: Reader, expanded: boolean, ports: NumberedPort[]): void {
  reader.skip(4);
  const word = reader.word();
  const [sourceType, ifindex] = expanded ? [word, reader.word()] : [word >>> 24, word & 0xff_ffff];
  reader.parts((_, type) => {
    if (type !== OPENFLOW_PORT_RECORD || sourceType !== 0) return;
    const dpid = readBigint(reader.bytes, reader.skip(8), 8).toString(16).padStart(16, '0');
    const port = reader.word();
    // Open vSwitch gives the numbers of OpenFlow 1.0.
    ports.push({ ifindex, dpid, port: port === 0xfffe ? PORT.LOCAL : port });
  }, undefined);
}

function readSample(reader: Reader, type: number, { samples, ports }: Datagram): void {
  if (type === SAMPLE.flow || type === SAMPLE.expandedFlow)
    samples.push(readFlowSample(reader, type === SAMPLE.expandedFlow));
  else if (type === SAMPLE.counters || type === SAMPLE.expandedCounters)
    readCounterSample(reader, type === SAMPLE.expandedCounters, ports);
}

/** Throws a `BadDatagram` if any part of it is wrong. */
export function readDatagram(bytes: Uint8Array): Datagram {
  if (bytes.length > MAX_DATAGRAM_BYTES) throw new BadDatagram(`it has more than ${MAX_DATAGRAM_BYTES} bytes`);
  const reader = new Reader(bytes);
  const version = reader.word();
  if (version !== 5) throw new BadDatagram('it is not sFlow version 5');
  const size = ADDRESS_BYTES[reader.word()];
  if (size === undefined) throw new BadDatagram("its agent's address is of no known type");
  const agent = size ? formatAddress(size === 4 ? 4 : 6, readBigint(bytes, reader.skip(size), size)) : '';
  const datagram = { agent, subAgent: reader.word(), sequence: reader.word(), samples: [], ports: [] };
  reader.skip(4);
  reader.parts(readSample, datagram);
  if (reader.at < bytes.length) throw new BadDatagram(`it goes on after its last sample, at byte ${reader.at}`);
  return datagram;
}
