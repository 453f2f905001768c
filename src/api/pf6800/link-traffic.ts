/** What has crossed a vLink. Weft counts by vExternal and by a vRouter's interface, each of which has one vLink. */
import type { NodeStatistics } from '../v1/contract/network.ts';
import { type Count, countOf, multibroad, NONE } from './counts.ts';
import type { End } from './graph.ts';

export interface LinkTraffic {
  readonly toBridge: Count;
  readonly fromBridge: Count;
  /** The part of `fromBridge` that is multicast or broadcast. */
  readonly toMany: Count;
}

const IDLE: LinkTraffic = { toBridge: NONE, fromBridge: NONE, toMany: NONE };

/** `end` is the one that is not on the vBridge. Nothing crosses without a vLink, or to a vRouter without an address. */
export function linkTraffic(statistics: ReadonlyMap<string, NodeStatistics>, end: End | undefined): LinkTraffic {
  const own = end && statistics.get(end.onRouter ? `${end.node}.${end.interface}` : end.node);
  if (!own) return IDLE;
  const [rx, tx] = [countOf(own.rx.all), countOf(own.tx.all)];
  return end.onRouter
    ? { toBridge: tx, fromBridge: rx, toMany: multibroad(own.rx) }
    : { toBridge: rx, fromBridge: tx, toMany: multibroad(own.tx) };
}
