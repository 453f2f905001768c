/** What has crossed a vLink. Weft counts by node, and the guide by vLink and by interface. */
import type { NodeStatistics, Tenant } from '../v1/contract/network.ts';
import { type Count, countOf, multibroad, NONE, rest } from './counts.ts';

export interface LinkTraffic {
  readonly toBridge: Count;
  readonly fromBridge: Count;
  /** The part of `fromBridge` that is multicast or broadcast. */
  readonly toMany: Count;
}

/**
 * A vExternal has one vLink, so its counts are that vLink's. A vRouter's vLink has carried what is left of its
 * vBridge's unicast, unless a VLAN map or another vRouter has a share in that.
 */
export function linkTraffic(
  tenant: Tenant,
  statistics: ReadonlyMap<string, NodeStatistics>,
  { vbridge, node }: { vbridge: string; node: string },
): LinkTraffic | undefined {
  const isRouter = (name: string): boolean => tenant.vrouters.some((router) => router.name === name);
  if (!isRouter(node)) {
    const own = statistics.get(node);
    return own && { toBridge: countOf(own.rx.all), fromBridge: countOf(own.tx.all), toMany: multibroad(own.tx) };
  }
  const peers = tenant.vlinks.filter((link) => link.vbridge === vbridge).map((link) => link.node);
  const mapped = tenant.vbridges.some(({ name, vlanmaps }) => name === vbridge && vlanmaps.length > 0);
  const bridge = statistics.get(vbridge);
  if (!bridge || mapped || peers.filter(isRouter).length > 1) return undefined;
  const externals = peers.flatMap((peer) => (isRouter(peer) ? [] : (statistics.get(peer) ?? [])));
  const left = (way: 'rx' | 'tx'): Count => rest(unicast(bridge[way]), ...externals.map((one) => unicast(one[way])));
  return { toBridge: left('rx'), fromBridge: left('tx'), toMany: NONE };
}

function unicast(counts: NodeStatistics['rx']): Count {
  return rest(countOf(counts.all), multibroad(counts));
}
