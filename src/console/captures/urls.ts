import type { Capture } from '../../api/v1/contract/captures.ts';
import { withQuery } from '../ui/urls.ts';

export const urlOfCapture = (id: string): string => `/captures/${id}`;

/** The form, filled in as it was for this one. */
export function urlOfRepeat({ station, at, filter, directions, bounds }: Capture): string {
  const [direction, other] = directions;
  return withQuery('/captures', {
    ...(station ? { station } : { switch: at.dpid, port: String(at.port) }),
    ...(filter && { filter }),
    ...(!other && { direction }),
    ...Object.fromEntries(Object.entries(bounds).map(([bound, value]) => [bound, String(value)])),
  });
}
