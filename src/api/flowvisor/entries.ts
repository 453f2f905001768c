/** FlowVisor's entries, each for several slices, over config's, which each belong to one. */
import type { Edit } from '../../config/request.ts';
import type { Attributes } from '../../config/schema.ts';
import { type ConfigReader, listObjects } from '../../config/tree.ts';
import { digestOf } from '../access/secrets.ts';
import { commonKeys } from './match.ts';
import type { Permission } from './permissions.ts';

/** `slice:<slice>,flowspace:<key>`. */
export interface Row extends Attributes<'flowspace'> {
  readonly slice: string;
  readonly key: string;
}

export interface Entry extends Pick<Row, 'switch' | 'priority' | 'queues' | 'force_queue'> {
  readonly id: number;
  readonly name: string;
  /** As flow text. */
  readonly matches: readonly string[];
  readonly shares: readonly { readonly slice: string; readonly permission: Permission[] }[];
}

export interface StoredEntry extends Entry {
  readonly rows: readonly Row[];
}

/** IDs from here on are made from the paths of entries that this API did not name. All fit a Java `int`. */
export const FIRST_DERIVED_ID = 2 ** 30;

export const keyFor = (id: number): string => `fv${id}`;
const pathOf = ({ slice, key }: Row): string => `slice:${slice},flowspace:${key}`;

export function idOf(row: Row): number {
  const [, id] = /^fv([1-9]\d{0,9})(?:_\d+)?$/.exec(row.key) ?? [];
  return id
    ? Number(id)
    : FIRST_DERIVED_ID + (Number.parseInt(digestOf(pathOf(row)).slice(0, 8), 16) % FIRST_DERIVED_ID);
}

export function rowsIn(config: ConfigReader): Row[] {
  return [...listObjects(config, '', 'slice').keys()].flatMap((slice) =>
    Array.from(listObjects(config, `slice:${slice}`, 'flowspace'), ([key, attributes]) => ({
      ...attributes,
      slice,
      key,
    })),
  );
}

/** By ID. Rows of one ID that a job has since made to differ are listed apart. */
export function entriesOf(rows: readonly Row[]): StoredEntry[] {
  const sameness = (entry: Entry): unknown[] => [
    entry.id,
    entry.name,
    entry.switch,
    entry.priority,
    entry.queues,
    entry.force_queue,
  ];
  const ofOneSlice = groups(rows.map(entryOf), (entry) => [sameness(entry), entry.shares]).flatMap((parts) => {
    const matches = parts.flatMap((part) => part.matches);
    return commonKeys(matches) ? { ...parts[0], matches, rows: parts.flatMap((part) => part.rows) } : parts;
  });
  return groups(ofOneSlice, (entry) => [sameness(entry), entry.matches.toSorted()])
    .map((parts) => ({
      ...parts[0],
      shares: parts.flatMap((part) => part.shares),
      rows: parts.flatMap((part) => part.rows),
    }))
    .sort((a, b) => a.id - b.id);
}

function entryOf(row: Row): StoredEntry {
  const { slice, key, label, match = '', permission, priority, queues, force_queue } = row;
  const id = idOf(row);
  const name = label ?? (key.startsWith(`${keyFor(id)}_`) ? keyFor(id) : key);
  return {
    id,
    name,
    switch: row.switch,
    priority,
    queues,
    force_queue,
    matches: [match],
    shares: [{ slice, permission }],
    rows: [row],
  };
}

function groups<T>(items: readonly T[], by: (item: T) => unknown): [T, ...T[]][] {
  const found = new Map<string, [T, ...T[]]>();
  for (const item of items) {
    const key = JSON.stringify(by(item));
    const group = found.get(key);
    if (group) group.push(item);
    else found.set(key, [item]);
  }
  return [...found.values()];
}

/** They take the keys and descriptions of the rows that they replace, and no key that another row has. */
export function rowsFor(entry: Entry, replaced: readonly Row[], others: readonly Row[]): Row[] {
  const { id, name, priority, queues, force_queue } = entry;
  return entry.shares.flatMap(({ slice, permission }) => {
    const old = replaced.filter((row) => row.slice === slice);
    const taken = new Set([...old, ...others.filter((row) => row.slice === slice)].map(({ key }) => key));
    return entry.matches.map((match, index) => {
      const { key = freeKey(id, taken), description } = old[index] ?? {};
      const label = name === key || (name === keyFor(id) && key.startsWith(name)) ? undefined : name;
      return {
        slice,
        key,
        description,
        label,
        switch: entry.switch,
        priority,
        match: match || undefined,
        permission,
        queues,
        force_queue,
      };
    });
  });
}

function freeKey(id: number, taken: Set<string>): string {
  let key = keyFor(id);
  for (let part = 2; taken.has(key); part++) key = `${keyFor(id)}_${part}`;
  taken.add(key);
  return key;
}

/** The edits that lead from some rows to others. A row that is in both is left alone. */
export function editsBetween(before: readonly Row[], after: readonly Row[]): Edit[] {
  const [old, kept] = [new Set(before), new Set(after.map(pathOf))];
  const deletes = before
    .filter((row) => !kept.has(pathOf(row)))
    .map((row): Edit => ({ method: 'delete', params: { path: pathOf(row) } }));
  const writes = after
    .filter((row) => !old.has(row))
    .map((row): Edit => {
      const { slice, key, ...attributes } = row;
      const value = Object.fromEntries(Object.entries(attributes).filter(([, one]) => one !== undefined));
      return { method: 'set', params: { path: pathOf(row), value } };
    });
  return [...deletes, ...writes];
}
