/** The state that a switch or a link is shown in. It is `up` only if something has checked that. */
import { type BlindSpots, isUnchecked } from '../../api/v1/contract/blind-spots.ts';
import type { Link, Switch } from '../../api/v1/contract/network.ts';
import { plural } from './format.ts';

export const NOT_CHECKED = 'not checked';

export function switchStanding({ state, stale }: Switch): string {
  return stale && state === 'up' ? 'stale' : state;
}

export function linkStanding(link: Link): string {
  if (link.state === 'up' && link.stale) return 'stale';
  return isUnchecked(link) ? NOT_CHECKED : link.state;
}

export const isPatch = ({ sources }: Link): boolean => sources?.includes('patch') ?? false;

export function linkKind(link: Link): string {
  return link.tunnel ? `Tunnel (${link.tunnel})` : isPatch(link) ? 'Patch' : 'Link';
}

/** A clause for each kind that there is. */
export function blindClauses({ unattached, unchecked, staleHosts }: BlindSpots): string[] {
  return [
    ...(staleHosts > 0 ? [`${plural(staleHosts, 'host is', 'hosts are')} out of reach`] : []),
    ...(unattached > 0 ? [`${plural(unattached, 'bridge is', 'bridges are')} unattached`] : []),
    ...(unchecked > 0 ? [`${plural(unchecked, 'tunnel is', 'tunnels are')} ${NOT_CHECKED}`] : []),
  ];
}
