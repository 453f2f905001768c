/** Renames and replacements in the staged config, and where objects are before and after them. */
import { pathAfter, pathWithOrigin } from '../../config/origins.ts';
import {
  afterRenames,
  beforeRenames,
  pathsOfRename,
  placeToMove,
  type Renamed,
  rename,
} from '../../config/renaming.ts';
import { Replacement } from '../../config/replacement.ts';
import type { Move } from '../../config/request.ts';
import { fullPath } from '../../config/services/paths.ts';
import { type Draft, splitPath } from '../../config/tree.ts';
import { parseDpid } from '../../openflow/addresses.ts';

const renamedIn = new WeakMap<Draft, readonly Renamed[]>();

/** The name of the object at a path, without its kind. */
export const nameIn = (path: string): string => splitPath(path)[1].replace(/^\w+:/, '');

/** Throws the `JobError` that the server would. Only the server matches two switches' ports, so those stay as they are. */
export function applyMove(draft: Draft, { method, params }: Move): void {
  const place = placeToMove(fullPath(draft, params.path));
  if (method === 'rename') {
    rename(draft, place, params.to);
    renamedIn.set(draft, [...(renamedIn.get(draft) ?? []), pathsOfRename(place, params.to)]);
    return;
  }
  const [dpid, ports] = [parseDpid(params.to), new Map()];
  if (dpid && dpid !== place.id) new Replacement({ dpid: place.id, ports }, { dpid, ports }).moveIn(draft);
}

/** Where an object of today's config will be. */
export function stagedPath(draft: Draft, path: string): string {
  return afterRenames(renamedIn.get(draft) ?? [], path);
}

/** Where an object of the staged config is today. None for one under a name that another has left. */
export function presentPath(draft: Draft, path: string): string | undefined {
  const present = beforeRenames(renamedIn.get(draft) ?? [], path);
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

/** What the network knows a top-level object of the staged config by; empty if by nothing yet. */
export function presentName(draft: Draft, kind: string, name: string): string {
  return presentPath(draft, `${kind}:${name}`)?.slice(kind.length + 1) ?? '';
}
