/** What the numbers in Weft's own rules mean: cookies, IDs, metadata, VLAN tags and locators. */
import { idOfKey, listOfKey, type Rule } from '../openflow/rule.ts';

export const GROUP_RANGE = { first: 0x57000000, last: 0x57ffffff } as const;
export const METER_RANGE = { first: 0xe000, last: 0xefff } as const;

/** The first meters limit what ports send to the controller. */
export const REPORT_METERS = 1024;

/** `number` counts from 1. */
export function pooledMeterId(number: number): number {
  return METER_RANGE.first + REPORT_METERS + number - 1;
}

const COOKIE_MARK = 0x5746n;

/** A cookie holds the mark, then its tenant's number, and at the bottom the station that the flow counts for. */
export function cookieFor(tenant = 0, station = 0): bigint {
  return (COOKIE_MARK << 48n) | (BigInt(tenant) << 24n) | BigInt(station);
}

const COOKIES = { first: COOKIE_MARK << 48n, last: ((COOKIE_MARK + 1n) << 48n) - 1n } as const;

export const ANY_GENERATED = { match: [], cookie: cookieFor(), cookieMask: 0xffffn << 48n } as const;
export const TENANT_COOKIE_MASK = 0xffff_ffff_ff00_0000n;

export function tenantOfCookie(cookie: bigint): number {
  return Number((cookie >> 24n) & 0xff_ffffn);
}

export function stationOfCookie(cookie: bigint): number {
  return Number(cookie & ~TENANT_COOKIE_MASK);
}

export function isGeneratedCookie(cookie: bigint): boolean {
  return cookie >= COOKIES.first && cookie <= COOKIES.last;
}

/** Takes a group's or a meter's key. */
export function isGeneratedId(key: string): boolean {
  const { first, last } = listOfKey(key) === 'groups' ? GROUP_RANGE : METER_RANGE;
  return idOfKey(key) >= first && idOfKey(key) <= last;
}

export function isGenerated(rule: Rule): boolean {
  return rule.list === 'flows' ? isGeneratedCookie(rule.flow.cookie) : isGeneratedId(rule.key);
}

export const MAX_TENANTS = 0xfff;
export const MAX_POLICERS = METER_RANGE.last - METER_RANGE.first + 1 - REPORT_METERS;
export const MAX_PARTS = 0xfff;
export const MAX_SWITCHES = 0xffff;
export const MAX_STATION_ID = 0x7ffff;

/**
 * Inside the fabric every frame has one VLAN tag, which also carries its priority. A low one names its vBridge, and on a
 * link means a broadcast. A high one, on a link, means that the frame is bound for one switch.
 */
export const MAX_BRIDGE_TAG = 0xdff;
export const BOUND_TAGS = { value: 0xe00, mask: 0xe00 } as const;
/** The first of them each name the vExternal that a frame is redirected to. */
export const MAX_REDIRECT_TARGETS = 0x1f0;
/** The frame's destination MAC is a locator, and the tag's low bits are the plane that it is routed in. */
export const LOCATOR_TAGS = { value: 0xff0, mask: 0xff0 } as const;

/** A plane is one set of routes: a path policy, and whether they may leave a domain. */
export const CONFINED = 4;
export const PLANES = 8;

/** The parts of the metadata that follows a packet through its ingress switch: offset and width. */
const METADATA = {
  /** The station that it is for, or a `NODE`; 0 while unknown, and in a broadcast. */
  to: [0n, 20n],
  toNode: [19n, 1n],
  /** The station that sent it; or, with `stranger`, the VLAN that it came on. 0 for the controller's own. */
  from: [20n, 20n],
  stranger: [39n, 1n],
  /** The vLink or VLAN map that it is on; once it has its locator, its plane. */
  at: [40n, 12n],
  tenant: [52n, 12n],
} as const;

export type Metadata = Record<keyof typeof METADATA, number>;

const METADATA_PARTS = Object.entries(METADATA) as [keyof Metadata, readonly [bigint, bigint]][];

export const STRANGER = 0x80000;

/** What `to` holds for a packet that is not yet, or not at all, for a station. A part's number is added. */
export const NODE = { router: 0x81000, gateway: 0x82000, connected: 0x83000, own: 0x84000 } as const;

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

/** While services judge a packet, the bits of `to` below `toNode` hold the classes of its addresses. */
export const CLASS_BITS = Number(METADATA.toNode[0]);

/** Value and mask in the metadata. */
export function classBits({ value, mask }: { value: number; mask: number }): readonly [bigint, bigint] {
  return [BigInt(value) << METADATA.to[0], BigInt(mask) << METADATA.to[0]];
}

export function readMetadata(value: bigint): Metadata {
  const parts: Partial<Metadata> = {};
  for (const [name, [offset, bits]] of METADATA_PARTS)
    parts[name] = Number(BigInt.asUintN(Number(bits), value >> offset));
  return parts as Metadata;
}

/** Between switches, a locator stands in for the destination MAC: 0e, 4 spare bits, the switch, the station. */
export function locator(switchNumber: number, station: number): bigint {
  return 0x0e00_0000_0000n | (BigInt(switchNumber) << 20n) | BigInt(station);
}

export function locatorsAt(switchNumber: number): readonly [bigint, bigint] {
  return [locator(switchNumber, 0), 0xffff_fff0_0000n];
}
