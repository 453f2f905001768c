/** Attributes that name another object. It must exist, and cannot be deleted while it is named. */
import { JobError, someOf } from './errors.ts';
import { KINDS, type Kind } from './schema.ts';
import { type Change, type ConfigReader, joinPath, listObjects } from './tree.ts';

const REFERENCES: readonly (readonly [from: Kind, attribute: string, to: Kind])[] = [
  ['vtn', 'domain', 'domain'],
  ['vexternal', 'trunk', 'trunk'],
  ['vlanmap', 'subdomain', 'subdomain'],
  ['trunk', 'group', 'trunk_group'],
];

export interface Found {
  readonly path: string;
  readonly name: string;
  readonly attributes: Readonly<Record<string, unknown>>;
}

/** Every object of a kind, wherever it stands. */
export function* objectsOfKind(config: ConfigReader, kind: Kind): Iterable<Found> {
  const { within } = KINDS[kind];
  const parents =
    within.length === 0
      ? ['']
      : within.flatMap((outer) => Array.from(objectsOfKind(config, outer), ({ path }) => path));
  for (const parent of parents) {
    for (const [name, attributes] of listObjects(config, parent, kind))
      yield { path: joinPath(parent, `${kind}:${name}`), name, attributes };
  }
}

export function checkReferences(config: ConfigReader, changes: readonly Change[]): void {
  for (const [from, attribute, to] of REFERENCES) {
    const written = changes.filter(({ name, after }) => after && name.startsWith(`${from}:`));
    const deleted = changes.filter(({ name, after }) => !after && name.startsWith(`${to}:`));
    if (written.length + deleted.length === 0) continue;
    const existing = new Set(Array.from(objectsOfKind(config, to), ({ name }) => `${to}:${name}`));
    for (const { parent, name } of deleted.filter((change) => !existing.has(change.name))) {
      const users = [...objectsOfKind(config, from)].filter(
        ({ attributes }) => `${to}:${attributes[attribute]}` === name,
      );
      if (users.length > 0)
        throw new JobError(
          joinPath(parent, name),
          `is still used by ${someOf(
            users.map(({ path }) => path),
            '; ',
          )}`,
        );
    }
    for (const { parent, name, after } of written) {
      const target = typeof after === 'object' && after[attribute];
      if (target && !existing.has(`${to}:${target}`))
        throw new JobError(`${joinPath(parent, name)},${attribute}`, `there is no ${to}:${target}`, 'missing');
    }
  }
}
