/** Which bridges are drawn in a frame of their host. */
import type { Switch } from '../../api/v1/contract/network.ts';

/**
 * By datapath ID: the ID of the frame. A host has one in each domain that its bridges are in.
 * A frame around all of Weft's own switches would say nothing, and one around places on a globe would take in others.
 */
export function hostFrames(switches: readonly Switch[]): ReadonlyMap<string, string> {
  const hosted = switches.filter(({ host, location }) => host && !location);
  if (!hosted.some(({ observed, host }) => observed || host !== hosted[0]?.host)) return new Map();
  return new Map(
    hosted.map(({ dpid, host, domain, subdomain }) => [
      dpid,
      [`host:${host}`, domain, subdomain].filter(Boolean).join(),
    ]),
  );
}

/** What a frame selects. */
export const hostOfFrame = (frame: string): string => frame.replace(/^(host:[^,]*),.*/, '$1');
