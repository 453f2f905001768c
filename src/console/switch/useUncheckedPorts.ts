import { isUnchecked } from '../../api/v1/contract/blind-spots.ts';
import { useLive, useLiveItem } from '../live/useLive.ts';

/** The numbers of a switch's tunnel ports that are up whether or not anything answers them. */
export function useUncheckedPorts(dpid: string): ReadonlySet<number> {
  const ends = useLive('links').flatMap((link) => (isUnchecked(link) ? [link.a, link.b] : []));
  const { observed, uplinks = [] } = useLiveItem('switches', dpid) ?? {};
  const own = [...ends.filter((end) => end.dpid === dpid), ...uplinks.filter(({ tunnel }) => observed && tunnel)];
  return new Set(own.map(({ port }) => port));
}
