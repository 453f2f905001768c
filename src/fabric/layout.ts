/** Where Weft's own rules live on a switch, and what their numbers mean. See docs/tenants.md. */
import { idOfKey, listOfKey, type Rule } from '../openflow/rule.ts';

export const TABLE = {
  /** Shared with the operator and with foreign rules. */
  ENTRY: 0,
  SOURCE: 200,
  BRIDGE: 201,
  ROUTE: 202,
  DELIVER: 203,
  FLOOD: 204,
  SPREAD: 205,
  WATCH: 206,
  REPORT: 207,
} as const;

export const GROUP_RANGE = { first: 0x57000000, last: 0x57ffffff } as const;
export const METER_RANGE = { first: 0xe000, last: 0xefff } as const;

const COOKIE_MARK = 0x5746n;

/** What a generated flow's counters count. The cookie's low 40 bits say whose they are. */
export const COUNTS = { nothing: 0, sent: 1, received: 2, dataflow: 3 } as const;

export function cookieFor(counts: number = COUNTS.nothing, id = 0): bigint {
  return (COOKIE_MARK << 48n) | (BigInt(counts) << 40n) | BigInt(id);
}

export function isGeneratedCookie(cookie: bigint): boolean {
  return cookie >> 48n === COOKIE_MARK;
}

/** Takes a group's or a meter's key. */
export function isGeneratedId(key: string): boolean {
  const { first, last } = listOfKey(key) === 'groups' ? GROUP_RANGE : METER_RANGE;
  return idOfKey(key) >= first && idOfKey(key) <= last;
}

export function isGenerated(rule: Rule): boolean {
  return rule.list === 'flows' ? isGeneratedCookie(rule.flow.cookie) : isGeneratedId(rule.key);
}

export const MAX_BRIDGES = 4094;
export const MAX_SWITCHES = 0xffff;
export const MAX_STATION_ID = 0x7ffff;

/** A dataflow's number is its two stations' IDs, side by side. */
export function dataflowId(from: number, to: number): number {
  return from * 2 ** 20 + to;
}

/** The parts of the metadata that follows a packet through its ingress switch: offset and width. */
const METADATA = { to: [0n, 20n], from: [20n, 20n], vlan: [40n, 12n], bridge: [52n, 12n] } as const;

/** `vlan` is the tag that it came with; `from` and `to` are station IDs, 0 while unknown. */
export type Metadata = Record<keyof typeof METADATA, number>;

/** Value and mask. */
export function metadata(parts: Partial<Metadata>): readonly [bigint, bigint] {
  let value = 0n;
  let mask = 0n;
  for (const [name, part] of Object.entries(parts)) {
    const [offset, bits] = METADATA[name as keyof Metadata];
    value |= BigInt(part) << offset;
    mask |= ((1n << bits) - 1n) << offset;
  }
  return [value, mask];
}

export function readMetadata(value: bigint): Metadata {
  const parts = Object.entries(METADATA).map(([name, [offset, bits]]) => [
    name,
    Number(BigInt.asUintN(Number(bits), value >> offset)),
  ]);
  return Object.fromEntries(parts);
}

/** Between switches, a locator stands in for the destination MAC: 0e, 4 spare bits, the switch, the station. */
const LOCATOR_PREFIX = 0x0e00_0000_0000n;
export const ANY_LOCATOR = [LOCATOR_PREFIX, 0xff00_0000_0000n] as const;

export function locator(switchNumber: number, station: number): bigint {
  return LOCATOR_PREFIX | (BigInt(switchNumber) << 20n) | BigInt(station);
}

export function locatorsAt(switchNumber: number): readonly [bigint, bigint] {
  return [locator(switchNumber, 0), 0xffff_fff0_0000n];
}
