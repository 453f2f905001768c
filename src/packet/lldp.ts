/** LLDP (IEEE 802.1AB), as far as link discovery needs it. */
import { buildEthernet } from './build.ts';
import { pack, readNumber } from './bytes.ts';
import type { Frame } from './frame.ts';
import { ETHERTYPE } from './numbers.ts';

export const LLDP_MAC = 0x0180_c200_000en;

export interface Lldp {
  readonly chassis: string;
  readonly port: string;
  readonly description: string;
}

const TLV = { end: 0, chassis: 1, port: 2, ttl: 3, description: 6 } as const;
const LOCALLY_ASSIGNED = 7;
const LONGEST_TEXT = 255;

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

function tlv(type: number, value: Uint8Array): Uint8Array {
  return pack([(type << 9) | value.length, 2], value);
}

function text(name: string, value: string, shortest: number): Uint8Array {
  const bytes = encoder.encode(value);
  if (bytes.length >= shortest && bytes.length <= LONGEST_TEXT) return bytes;
  throw new RangeError(`an LLDP ${name} takes ${shortest} to ${LONGEST_TEXT} bytes, not ${bytes.length}`);
}

export function buildLldp(lldp: Lldp & { readonly source: bigint; readonly ttl: number }): Uint8Array {
  const body = pack(
    tlv(TLV.chassis, pack([LOCALLY_ASSIGNED, 1], text('chassis ID', lldp.chassis, 1))),
    tlv(TLV.port, pack([LOCALLY_ASSIGNED, 1], text('port ID', lldp.port, 1))),
    tlv(TLV.ttl, pack([lldp.ttl, 2])),
    tlv(TLV.description, text('description', lldp.description, 0)),
    tlv(TLV.end, pack()),
  );
  return buildEthernet({ source: lldp.source, destination: LLDP_MAC }, ETHERTYPE.lldp, body);
}

/** Reads only LLDP whose IDs are locally assigned, as ours are. A missing description reads as empty. */
export function parseLldp({ ethertype, payload }: Frame): Lldp | undefined {
  if (ethertype !== ETHERTYPE.lldp) return undefined;
  const values = new Map<number, Uint8Array>();
  for (let start = 2; start <= payload.length; ) {
    const header = readNumber(payload, start - 2, 2);
    const [type, end] = [header >> 9, start + (header & 0x1ff)];
    if (type === TLV.end) break;
    if (end > payload.length) return undefined;
    if (!values.has(type)) values.set(type, payload.subarray(start, end));
    start = end + 2;
  }
  const [chassis, port] = [values.get(TLV.chassis), values.get(TLV.port)];
  if (chassis?.[0] !== LOCALLY_ASSIGNED || port?.[0] !== LOCALLY_ASSIGNED || !values.has(TLV.ttl)) return undefined;
  return {
    chassis: decoder.decode(chassis.subarray(1)),
    port: decoder.decode(port.subarray(1)),
    description: decoder.decode(values.get(TLV.description)),
  };
}
