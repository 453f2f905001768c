/**
 * An object's origin is what its numbers, its MAC addresses and all that is learned about it are kept under. It is the
 * object's name, until a rename writes that name down as the attribute `origin`. Being config, it stays right through
 * a failed job, a revert, an export and a restart.
 */
import { attributesOf } from './changes.ts';
import { JobError } from './errors.ts';
import { type Change, type ConfigReader, type Draft, joinPath, splitPath, type Value } from './tree.ts';

/** Its entry's name as it began: `vtn:red` for a `vtn:blue` that has been renamed. */
export function originName(name: string, value: Value | undefined): string {
  const { origin } = attributesOf(value);
  return origin ? `${name.slice(0, name.indexOf(':'))}:${origin}` : name;
}

/** An object's path with each step as it began. No rename changes it, and no two objects share it. */
export function originOf(config: ConfigReader, path: string, within = ''): string {
  let parent = within;
  const steps = path.split(',').map((name) => {
    const value = config.get(parent, name);
    parent = joinPath(parent, name);
    return originName(name, value);
  });
  return steps.join();
}

/** The path that the object with this origin has, if it exists. */
export function pathWithOrigin(config: ConfigReader, origin: string): string | undefined {
  let path = '';
  for (const step of origin.split(',')) {
    const own = config.get(path, step);
    const isOwn = own !== undefined && originName(step, own) === step;
    const [name] = isOwn ? [step] : ([...config.list(path)].find((entry) => originName(...entry) === step) ?? []);
    if (!name) return undefined;
    path = joinPath(path, name);
  }
  return path;
}

/** Where an object of one config is in another. One that is not there keeps its path. */
export function pathAfter(before: ConfigReader, after: ConfigReader, path: string): string {
  return pathWithOrigin(after, originOf(before, path)) ?? path;
}

/** The renamed objects at a path and below it, each with its attribute `origin`. */
export function* originsWithin(config: ConfigReader, path: string): Iterable<readonly [path: string, origin: unknown]> {
  const { origin } = attributesOf(config.get(...splitPath(path)));
  if (origin) yield [path, origin];
  for (const [name] of config.list(path)) yield* originsWithin(config, joinPath(path, name));
}

/** The changed objects that have the origin of another beside them, each with that other's name. */
function* twinsIn(config: ConfigReader, changes: readonly Change[]): Iterable<readonly [Change, other: string]> {
  const renamedIn = new Map<string, Map<string, string[]>>();
  const renamed = (parent: string): Map<string, string[]> => {
    const names = new Map<string, string[]>();
    for (const [name, value] of config.list(parent)) {
      const origin = originName(name, value);
      if (origin !== name) names.set(origin, [...(names.get(origin) ?? []), name]);
    }
    return names;
  };
  for (const change of changes) {
    const { parent, name, after } = change;
    if (typeof after !== 'object') continue;
    if (!renamedIn.has(parent)) renamedIn.set(parent, renamed(parent));
    const origin = originName(name, after);
    const other = [origin, ...(renamedIn.get(parent)?.get(origin) ?? [])].find((one) => {
      const value = one === name ? undefined : config.get(parent, one);
      return value !== undefined && originName(one, value) === origin;
    });
    if (other) yield [change, other];
  }
}

/** A new object under a name that another has left, or a copy of a renamed one, gets an origin of its own. */
export function separateOrigins(draft: Draft, changes: readonly Change[]): void {
  for (const [{ parent, name, before, after }] of twinsIn(draft, changes)) {
    if (before && originName(name, before) === originName(name, after)) continue;
    const [kind, id] = name.split(':');
    const { origin: _, ...attributes } = attributesOf(after);
    const taken = new Set(Array.from(draft.list(parent), (entry) => originName(...entry)));
    let origin = id;
    for (let number = 2; taken.has(`${kind}:${origin}`); number++) origin = `${id}~${number}`;
    draft.put(parent, name, origin === id ? attributes : { ...attributes, origin });
  }
}

export function checkOrigins(config: ConfigReader, changes: readonly Change[]): void {
  for (const [{ parent, name }, other] of twinsIn(config, changes))
    throw new JobError(joinPath(parent, name), `${other} has the same origin`, 'exists');
}
