/** A full mesh of tunnels between many hosts would cover the map, and tell nothing. */

import type { Link } from '../../api/v1/contract/network.ts';
import { endsOf } from './network.ts';

/** As many as join eight hosts. */
const MOST_TUNNELS = 28;
const LEAST_AT_EACH_END = 8;

/** The IDs of the tunnels that are drawn only while there is something to say of them. */
export function meshOf(links: readonly Link[]): ReadonlySet<string> {
  const tunnels = links.filter(({ observed, tunnel }) => observed && tunnel);
  if (tunnels.length <= MOST_TUNNELS) return new Set();
  const ends = endsOf(tunnels);
  const isCrowded = ({ dpid }: Link['a']): boolean => (ends.get(dpid)?.length ?? 0) >= LEAST_AT_EACH_END;
  return new Set(tunnels.flatMap(({ id, a, b }) => (isCrowded(a) && isCrowded(b) ? id : [])));
}

/** Those that are always drawn, and so decide where names and stations have room. */
export function steadyLinks(links: readonly Link[]): readonly Link[] {
  const mesh = meshOf(links);
  return mesh.size === 0 ? links : links.filter(({ id }) => !mesh.has(id));
}
