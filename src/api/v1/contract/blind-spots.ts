/** Where Weft shows a thing without having checked it. The console and the wall's board judge alike. */
import type { Link, Station, Switch } from './network.ts';

export const isAttached = ({ state }: Switch): boolean => state !== 'unattached';

/** A tunnel has a carrier whether or not its far end answers. A patch has no way to fail. */
export function isUnchecked({ observed, tunnel, bfd, state, stale }: Link): boolean {
  return Boolean(observed && tunnel && !bfd && !stale) && state === 'up';
}

/** Databases name a station, but only samples tell whether it sends anything. */
export const isMeasured = ({ observed, estimated }: Station): boolean => !observed || Boolean(estimated);

export interface BlindSpots {
  /** Bridges without an OpenFlow connection. */
  unattached: number;
  /** Tunnels that only look up. */
  unchecked: number;
  /** Hosts whose databases are away, so that their bridges and links are as last read. */
  staleHosts: number;
}

export function blindSpotsOf(switches: readonly Switch[], links: readonly Link[]): BlindSpots {
  return {
    unattached: switches.filter((one) => !isAttached(one)).length,
    unchecked: links.filter(isUnchecked).length,
    staleHosts: new Set(switches.flatMap(({ stale, host }) => (stale ? [host] : []))).size,
  };
}
