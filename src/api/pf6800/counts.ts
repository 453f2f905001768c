/** Packets and octets, and the sums that the guide's statistics need. */
import type { NodeStatistics } from '../v1/contract/network.ts';

export type Count = { readonly packets: bigint; readonly octets: bigint };

export const NONE: Count = { packets: 0n, octets: 0n };

export function countOf({ packets, bytes }: NodeStatistics['rx']['all']): Count {
  return { packets: BigInt(packets), octets: BigInt(bytes) };
}

export function sum(...counts: Count[]): Count {
  return counts.reduce((a, b) => ({ packets: a.packets + b.packets, octets: a.octets + b.octets }), NONE);
}

/** The counts come from several rules and moments, so the parts may be a little ahead of the whole. */
export function rest(whole: Count, ...parts: Count[]): Count {
  const { packets, octets } = sum(...parts);
  const less = (from: bigint, part: bigint): bigint => (from > part ? from - part : 0n);
  return { packets: less(whole.packets, packets), octets: less(whole.octets, octets) };
}

export function multibroad({ multicast, broadcast }: NodeStatistics['rx']): Count {
  return sum(countOf(multicast), countOf(broadcast));
}

/** A vBridge's or a vRouter's. */
export function nodeDrops({ drop }: NodeStatistics): Record<string, Count> {
  const [all, noroute] = [countOf(drop.all), countOf(drop.noRoute)];
  return { all, noroute, otherreason: rest(all, noroute) };
}
