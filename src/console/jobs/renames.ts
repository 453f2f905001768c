/** A rename is stored as objects that go and objects that come. A diff shows it as what it is. */
import type { JobChange } from '../../api/v1/contract/jobs.ts';
import { attributesOf, isSame } from '../../config/changes.ts';
import { originName } from '../../config/origins.ts';
import { splitPath } from '../../config/tree.ts';

export interface FoldedChange extends JobChange {
  /** The name that it had. */
  readonly renamedFrom?: string;
}

/** The objects that have only this side, by their origins. */
function byOrigin(changes: readonly JobChange[], side: 'before' | 'after'): Map<string, JobChange> {
  const other = side === 'before' ? 'after' : 'before';
  const objects = changes.filter((change) => typeof change[side] === 'object' && change[other] === undefined);
  const values = new Map(objects.map((change) => [change.path, change[side]]));
  const originOf = (path: string): string => {
    const [parent, name] = splitPath(path);
    return `${parent && originOf(parent)},${originName(name, values.get(path))}`;
  };
  return new Map(objects.map((change) => [originOf(change.path), change]));
}

function withoutOrigin(value: JobChange['before']): JobChange['before'] {
  const { origin: _, ...attributes } = attributesOf(value);
  return attributes;
}

/** What has only moved along with its parent is left out. */
export function foldRenames(changes: readonly JobChange[]): FoldedChange[] {
  const gone = byOrigin(changes, 'before');
  const folded = new Map<JobChange, FoldedChange[]>();
  for (const [origin, come] of gone.size > 0 ? byOrigin(changes, 'after') : []) {
    const went = gone.get(origin);
    if (!went) continue;
    const [[, from], [, to]] = [splitPath(went.path), splitPath(come.path)];
    const [before, after] = [withoutOrigin(went.before), withoutOrigin(come.after)];
    const renamedFrom = from === to ? undefined : from.slice(from.indexOf(':') + 1);
    folded.set(went, []);
    folded.set(come, renamedFrom || !isSame(before, after) ? [{ path: come.path, before, after, renamedFrom }] : []);
  }
  return changes.flatMap((change) => folded.get(change) ?? change);
}
