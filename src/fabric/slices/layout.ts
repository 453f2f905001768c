/** Where guests' rules stand on a switch. See docs/reference/slices.md. */
import { cookieFor, GROUP_RANGE, isGeneratedCookie, stationOfCookie, tenantOfCookie } from '../layout.ts';
import { FIRST_TABLE } from '../tables.ts';

export const MAX_SLICES = 0xfff;

/** Above tenants, and below an operator's flow of the default priority. */
export const PRIORITIES = { first: 1024, count: 30_720 } as const;
export const BANDS = { least: 8, most: 512 } as const;

export const GUEST_TABLES = 8;
export const GUEST_GROUPS = 256;
export const GUEST_METERS = 64;

/** A guest's table 0 is the switch's. Its others lie just before the tenants'. */
export function tableFor(guestTable: number): number {
  return guestTable && FIRST_TABLE - GUEST_TABLES + guestTable;
}

/** The top of the metadata carries the slice's number through those tables. */
export const GUEST_METADATA = (1n << 52n) - 1n;
export const SLICE_METADATA = 0xfffn << 52n;

/** No failover group has one port twice, so these IDs are free. */
export const GROUP_IDS: readonly number[] = Array.from(
  { length: 0xfff },
  (_, index) => GROUP_RANGE.first + (index + 1) * 0x1001,
);

const SLICE_MARK = 0x80_0000;

/** `serial` names the guest's flow; 0 is a rule of the slice's own. */
export function sliceCookie(slice: number, serial = 0): bigint {
  return cookieFor(SLICE_MARK | slice, serial);
}

export function readSliceCookie(cookie: bigint): { slice: number; serial: number } | undefined {
  const owner = isGeneratedCookie(cookie) ? tenantOfCookie(cookie) : 0;
  return owner & SLICE_MARK ? { slice: owner ^ SLICE_MARK, serial: stationOfCookie(cookie) } : undefined;
}
