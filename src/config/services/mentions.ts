/** Where one object of named services names another. */
import { JobError, someOf } from '../errors.ts';
import { objectsOfKind } from '../references.ts';
import type { Attributes, Kind } from '../schema.ts';
import { type Change, joinPath, readObject } from '../tree.ts';
import { type Catalog, referenceTo } from './catalog.ts';
import { elementsOf, namesIn } from './expressions.ts';
import { SERVICE_KIND_RULES } from './schema.ts';

export type Mentioning = Partial<
  Attributes<'service'> & Attributes<'group'> & Attributes<'network'> & Attributes<'router_interface'>
>;

const MAX_GROUP_NESTING = 64;
const MAX_REFERRERS_NAMED = 20;

/** An object's lists of set expressions, each with its path. */
export function expressionsAt(path: string, { elements, user, rules = [] }: Mentioning): [string, string[]][] {
  const lists: [string, string[] | undefined][] = [
    [`${path},elements`, elements],
    [`${path},user`, user],
  ];
  for (const [index, rule] of rules.entries()) {
    for (const side of ['src', 'dst'] as const) lists.push([`${path},rules,${index + 1},${side}`, rule[side]]);
  }
  return lists.filter((entry): entry is [string, string[]] => entry[1] !== undefined);
}

function* mentionsAt(path: string, attributes: Mentioning): Iterable<readonly [place: string, name: string]> {
  const { owner, subnet_of, overlaps = [], vip, loopback } = attributes;
  if (owner) yield [`${path},owner`, `owner:${owner}`];
  if (subnet_of) yield [`${path},subnet_of`, subnet_of];
  for (const service of overlaps) yield [`${path},overlaps`, service];
  const [, attachedTo] = path.split(',interface:');
  if (attachedTo && !vip && !loopback) yield [path, `network:${attachedTo}`];
  for (const [place, list] of expressionsAt(path, attributes)) {
    for (const name of namesIn(elementsOf(list))) if (name !== 'user') yield [place, name];
  }
}

export function checkMentions(catalog: Catalog, changes: readonly Change[]): void {
  refuseUsed(
    catalog,
    changes.filter(({ parent, name, after }) => !after && !catalog.has(referenceTo(parent, name))),
  );
  for (const { parent, name, after } of changes) {
    if (typeof after !== 'object') continue;
    for (const [place, target] of mentionsAt(joinPath(parent, name), after)) {
      if (!catalog.has(target)) throw new JobError(place, `there is no ${target}`, 'missing');
    }
  }
}

function refuseUsed({ config }: Catalog, gone: readonly Change[]): void {
  if (gone.length === 0) return;
  const referrers = new Map(gone.map(({ parent, name }) => [referenceTo(parent, name), new Set<string>()]));
  for (const kind of Object.keys(SERVICE_KIND_RULES) as Kind[]) {
    for (const { path, attributes } of objectsOfKind(config, kind)) {
      for (const [place, target] of mentionsAt(path, attributes)) referrers.get(target)?.add(place);
    }
  }
  // A network comes before its hosts: it is what the job named.
  for (const { parent, name } of [...gone].sort((a, b) => a.parent.length - b.parent.length)) {
    const places = [...(referrers.get(referenceTo(parent, name)) ?? [])];
    if (places.length > 0)
      throw new JobError(
        joinPath(parent, name),
        `is still used by ${someOf(places, '; ', MAX_REFERRERS_NAMED)}`,
        'used',
      );
  }
}

/** Refuses groups that hold themselves, or lie deeper than evaluation should recurse. Those in `first` are blamed. */
export function checkGroupNesting({ config }: Catalog, first: readonly string[]): void {
  const heights = new Map<string, number>();
  const heightOf = (group: string, trail: readonly string[]): number => {
    if (trail.includes(group)) {
      const cycle = [...trail.slice(trail.indexOf(group)), group].join(' → ');
      throw new JobError(`${group},elements`, `groups would form a cycle: ${cycle}`);
    }
    if (trail.length + (heights.get(group) ?? 1) > MAX_GROUP_NESTING)
      throw new JobError(`${trail[0]},elements`, `groups are nested more than ${MAX_GROUP_NESTING} deep`);
    const known = heights.get(group);
    if (known) return known;
    const { elements = [] } = readObject(config, '', 'group', group.slice('group:'.length)) ?? {};
    const inner = namesIn(elementsOf(elements)).filter((name) => name.startsWith('group:'));
    const height = 1 + inner.reduce((most, name) => Math.max(most, heightOf(name, [...trail, group])), 0);
    heights.set(group, height);
    return height;
  };
  for (const group of [...first, ...Array.from(objectsOfKind(config, 'group'), ({ path }) => path)])
    heightOf(group, []);
}
