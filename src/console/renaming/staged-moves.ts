/** Renames and replacements in the staged config, and where objects are before and after them. */
import { pathAfter, pathWithOrigin } from '../../config/origins.ts';
import { placeToMove, rename } from '../../config/renaming.ts';
import { Replacement } from '../../config/replacement.ts';
import type { Move } from '../../config/request.ts';
import { fullPath } from '../../config/services/paths.ts';
import { type Draft, joinPath, splitPath } from '../../config/tree.ts';
import { parseDpid } from '../../openflow/addresses.ts';

type Renamed = readonly [from: string, to: string];

const renamedIn = new WeakMap<Draft, readonly Renamed[]>();

/** Throws the `JobError` that the server would. Only the server matches two switches' ports, so those stay as they are. */
export function applyMove(draft: Draft, { method, params }: Move): void {
  const place = placeToMove(fullPath(draft, params.path));
  if (method === 'rename') {
    rename(draft, place, params.to);
    const to = joinPath(place.parent, place.name.replace(/:.*/, `:${params.to}`));
    if (place.kind !== 'switch') renamedIn.set(draft, [...(renamedIn.get(draft) ?? []), [place.path, to]]);
    return;
  }
  const [dpid, ports] = [parseDpid(params.to), new Map()];
  if (dpid && dpid !== place.id) new Replacement({ dpid: place.id, ports }, { dpid, ports }).moveIn(draft);
}

function moved(path: string, [from, to]: Renamed): string {
  return `${path},`.startsWith(`${from},`) ? to + path.slice(from.length) : path;
}

/** Where an object of today's config will be. */
export function stagedPath(draft: Draft, path: string): string {
  return (renamedIn.get(draft) ?? []).reduce(moved, path);
}

/** Where an object of the staged config is today. None for one under a name that another has left. */
export function presentPath(draft: Draft, path: string): string | undefined {
  const present = (renamedIn.get(draft) ?? []).reduceRight((one, [from, to]) => moved(one, [to, from]), path);
  return stagedPath(draft, present) === path ? present : undefined;
}

/** What has become of a path that was good in `before`, or in a link of any age. It stays if it still leads somewhere. */
export function followed(before: Draft | undefined, now: Draft, path: string): string {
  const exists = (one: string | undefined): boolean => one !== undefined && now.get(...splitPath(one)) !== undefined;
  if (exists(path)) return path;
  const earlier = before && pathAfter(before.base, now.base, presentPath(before, path) ?? path);
  const candidates = [earlier, path, pathWithOrigin(now.base, path)];
  return candidates.map((one) => one && stagedPath(now, one)).find(exists) ?? path;
}
