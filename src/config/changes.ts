/** Comparing values, and finding the changes that concern a path. */
import { isInDatabase } from './hosts.ts';
import { parsePath } from './path.ts';
import { KINDS } from './schema.ts';
import { type Change, joinPath, type Value } from './tree.ts';

export type Named = Pick<Change, 'parent' | 'name'>;

/** An entry's own path. A rule's is its list's, then its identity. */
export function pathOf({ parent, name }: Named): string {
  return joinPath(parent, name);
}

/** The entry's own path, and those of all that hold it. */
export function pathsOver(entry: Named): string[] {
  const steps = entry.parent ? entry.parent.split(',') : [];
  return [...steps.map((_, index) => steps.slice(0, index + 1).join()), pathOf(entry)];
}

export function isWithin(entry: Named, path: string): boolean {
  return entry.parent === path || entry.parent.startsWith(`${path},`) || pathOf(entry) === path;
}

export function isRule({ parent }: Named): boolean {
  return /^switch:\w+,(flows|groups|meters)$/.test(parent);
}

/** Whether it is an object that comes into config on first use. Only its attributes mean anything, not that it exists. */
export function isImplied(entry: Named): boolean {
  return (
    !isInDatabase(entry) && /^\w+:/.test(entry.name) && KINDS[parsePath(pathOf(entry)).place.kind].implied === true
  );
}

/** Equality of JSON values, whatever the order of their keys. */
export function isSame(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return false;
  return Array.isArray(a) === Array.isArray(b) && differingKeys({ ...a }, { ...b }).length === 0;
}

/** A rule, and an object that is not there, have none. */
export function attributesOf(value: Value | undefined): Readonly<Record<string, unknown>> {
  return typeof value === 'object' ? value : {};
}

/** The attributes that differ. */
export function differingKeys(a: Value | undefined, b: Value | undefined): string[] {
  const [one, other] = [attributesOf(a), attributesOf(b)];
  return Object.keys({ ...one, ...other }).filter((key) => !isSame(one[key], other[key]));
}

/** The attributes that a change writes; `undefined` if it writes a rule, or makes or deletes an object. */
export function attributesWritten(change: Change): string[] | undefined {
  const { before, after } = change;
  if (typeof (before ?? after) !== 'object') return undefined;
  return (before && after) || isImplied(change) ? differingKeys(before, after) : undefined;
}

/** Only these attributes of an object. */
export function narrowed(value: Value | undefined, attributes: readonly string[] | undefined): Value | undefined {
  if (!attributes || typeof value !== 'object') return value;
  return Object.fromEntries(Object.entries(value).filter(([key]) => attributes.includes(key)));
}
