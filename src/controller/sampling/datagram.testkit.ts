/** Writes sFlow, for tests and the benchmark. */
import { parseIpv4 } from '../../openflow/addresses.ts';
import { type Part, pack } from '../../packet/bytes.ts';

export const words = (...values: number[]) => pack(...values.map((value): Part => [value, 4]));
const ipv4 = (address: string) => Number(parseIpv4(address));

/** A sample or a record. */
export function part(type: number, ...body: Uint8Array[]): Uint8Array {
  const bytes = pack(...body);
  return pack(words(type, bytes.length), bytes, new Uint8Array(-bytes.length & 3));
}

export const DISCARD = 0x4000_0100;
export const SEVERAL = 0x8000_0001;

export interface SampleOptions {
  input?: number;
  output?: number;
  rate?: number;
  /** The tunnel that it came or went by: its source, its destination and its key. */
  ingress?: [string, string, number];
  egress?: [string, string, number];
  expanded?: boolean;
  more?: Uint8Array[];
}

export function flowSample(frame: Uint8Array, options: SampleOptions = {}): Uint8Array {
  const { input = 0, output = SEVERAL, rate = 1, ingress, egress, expanded, more = [] } = options;
  const header = frame.subarray(0, 128);
  const tunnel = (type: number, [from, to, key]: [string, string, number]) => [
    part(type + 6, words(key)),
    part(type, words(0, 17, ipv4(from), ipv4(to), 0, 6081, 0, 0)),
  ];
  const records = [
    ...more,
    part(1, words(1, frame.length + 4, 4, header.length), header),
    ...(egress ? tunnel(1023, egress) : []),
    ...(ingress ? tunnel(1024, ingress) : []),
  ];
  const fields = expanded
    ? words(1, 2, 1000, rate, 0, 0, 0, input, output >>> 30, output & 0x3fff_ffff)
    : words(1, 0x0200_03e8, rate, 0, 0, input, output);
  return part(expanded ? 3 : 1, fields, words(records.length), ...records);
}

export function counterSample(ifindex: number, dpid: string, port: number, expanded = false): Uint8Array {
  const records = [part(1, new Uint8Array(88)), part(1004, pack([BigInt(`0x${dpid}`), 8], [port, 4]))];
  return part(expanded ? 4 : 2, expanded ? words(1, 0, ifindex, 2) : words(1, ifindex, 2), ...records);
}

export function datagram(samples: Uint8Array[], { agent = '127.0.0.1', subAgent = 0, sequence = 1 } = {}): Uint8Array {
  return pack(words(5, 1, ipv4(agent), subAgent, sequence, 0, samples.length), ...samples);
}
