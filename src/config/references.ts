/** Attributes that name another object. It must exist, and cannot be deleted while it is named. */
import { JobError, someOf } from './errors.ts';
import { KINDS, type Kind, wordFor } from './schema.ts';
import { type Change, type ConfigReader, joinPath, listObjects } from './tree.ts';

export const REFERENCES: readonly (readonly [from: Kind, attribute: string, to: Kind])[] = [
  ['vtn', 'domain', 'domain'],
  ['guard', 'vtn', 'vtn'],
  ['guard', 'to_vtn', 'vtn'],
  ['vexternal', 'trunk', 'trunk'],
  ['vlanmap', 'subdomain', 'subdomain'],
  ['trunk', 'group', 'trunk_group'],
  ['entry', 'flowlist', 'flowlist'],
  ['path_map', 'flowlist', 'flowlist'],
  ['rate', 'flowlist', 'flowlist'],
  ['path_map', 'policy', 'path_policy'],
  ['vtn', 'policing', 'profile'],
  ['vbridge', 'policing', 'profile'],
  ['vexternal', 'policing', 'profile'],
];

export interface Found {
  readonly path: string;
  readonly name: string;
  readonly attributes: Readonly<Record<string, unknown>>;
}

/** Every object of a kind, wherever it stands. */
export function* objectsOfKind(config: ConfigReader, kind: Kind): Iterable<Found> {
  const parents = KINDS[kind].within.flatMap((outer) =>
    outer === 'top' ? '' : Array.from(objectsOfKind(config, outer), ({ path }) => path),
  );
  for (const parent of parents) {
    for (const [name, attributes] of listObjects(config, parent, kind))
      yield { path: joinPath(parent, `${wordFor(kind)}:${name}`), name, attributes };
  }
}

export function checkReferences(config: ConfigReader, changes: readonly Change[]): void {
  const namesOf = new Map<Kind, Set<string>>();
  const exists = (kind: Kind, name: unknown): boolean => {
    if (KINDS[kind].within.includes('top')) return config.get('', `${kind}:${name}`) !== undefined;
    if (!namesOf.has(kind)) namesOf.set(kind, new Set(Array.from(objectsOfKind(config, kind), (found) => found.name)));
    return namesOf.get(kind)?.has(String(name)) ?? false;
  };
  for (const { parent, name, after } of changes) {
    if (typeof after === 'string') continue;
    const [kind, id] = name.split(':');
    const users = REFERENCES.filter(([, , to]) => !after && to === kind && !exists(to, id)).flatMap(
      ([from, attribute]) =>
        [...objectsOfKind(config, from)]
          .filter(({ attributes }) => String(attributes[attribute]) === id)
          .map(({ path }) => path),
    );
    if (users.length > 0) throw new JobError(joinPath(parent, name), `is still used by ${someOf(users, '; ')}`, 'used');
    for (const [, attribute, to] of REFERENCES.filter(([from]) => from === kind)) {
      const target = after?.[attribute];
      if (target && !exists(to, target))
        throw new JobError(`${joinPath(parent, name)},${attribute}`, `there is no ${to}:${target}`, 'missing');
    }
  }
}

/** A guard's end can name a vBridge or a vExternal of its tenant. */
export function checkGuardEnds(config: ConfigReader, changes: readonly Change[]): void {
  const isAtStake = ({ name, after }: Change): boolean => (after ? /^guard:/ : /^(vbridge|vexternal):/).test(name);
  for (const [name, guard] of changes.some(isAtStake) ? listObjects(config, '', 'guard') : []) {
    for (const attribute of ['from', 'to', 'via'] as const) {
      const [end = '', parent] = [guard[attribute], `vtn:${(attribute === 'to' && guard.to_vtn) || guard.vtn}`];
      if (!/^v(bridge|external):/.test(end) || config.get(parent, end)) continue;
      if (changes.some((change) => change.name === `guard:${name}`))
        throw new JobError(`guard:${name},${attribute}`, `there is no ${joinPath(parent, end)}`, 'missing');
      throw new JobError(joinPath(parent, end), `is still used by guard:${name}`, 'used');
    }
  }
}
