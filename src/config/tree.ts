/**
 * The config tree, held flat: each object and each rule is one entry under its parent's path.
 * So a job reads, copies and stores only the entries that it names.
 */
import type { RowChange } from '../ovsdb/changes.ts';
import { type Attributes, type Kind, wordFor } from './schema.ts';

/** An object's attributes, without its children; or a rule's text. */
export type Value = Readonly<Record<string, unknown>> | string;

/** One entry, before and after. `parent` is empty at the top; a rule's `name` is its identity on the switch. */
export interface Change {
  readonly parent: string;
  readonly name: string;
  readonly before?: Value;
  readonly after?: Value;
  /** A change to a rule or a database row that is not config's. It is history only. */
  readonly foreign?: boolean;
  /** On the first of a job's changes to a host's database: all of them, in the form that a revert needs. */
  readonly rows?: readonly RowChange[];
}

/** When an entry was last written. */
export interface Stamp {
  readonly revision: number;
  readonly at: number;
}

export interface Entry {
  readonly parent: string;
  readonly name: string;
  readonly value: Value;
  readonly stamp: Stamp;
}

export interface ConfigReader {
  get(parent: string, name: string): Value | undefined;
  list(parent: string): Iterable<readonly [name: string, value: Value]>;
}

export function joinPath(parent: string, name: string): string {
  return parent ? `${parent},${name}` : name;
}

/** Of an object. A rule's name has commas of its own. */
export function splitPath(path: string): [parent: string, name: string] {
  const comma = path.lastIndexOf(',');
  return [path.slice(0, Math.max(0, comma)), path.slice(comma + 1)];
}

export function readObject<K extends Kind>(
  config: ConfigReader,
  parent: string,
  kind: K,
  name: string,
): Attributes<K> | undefined {
  return config.get(parent, `${wordFor(kind)}:${name}`) as Attributes<K> | undefined;
}

/** The children of one kind, by their bare names. */
export function listObjects<K extends Kind>(config: ConfigReader, parent: string, kind: K): Map<string, Attributes<K>> {
  const found = new Map<string, Attributes<K>>();
  const prefix = `${wordFor(kind)}:`;
  for (const [name, value] of config.list(parent)) {
    if (name.startsWith(prefix)) found.set(name.slice(prefix.length), value as Attributes<K>);
  }
  return found;
}

/** The config as of the last finished job. */
export class Config implements ConfigReader {
  /** They hear of each job's changes, once it has them. */
  readonly listeners = new Set<(changes: readonly Change[], stamp: Stamp) => void>();
  private readonly entries = new Map<string, Map<string, { value: Value; stamp: Stamp }>>();

  constructor(
    public revision = 0,
    entries: Iterable<Entry> = [],
  ) {
    for (const { parent, name, value, stamp } of entries) this.put(parent, name, value, stamp);
  }

  get(parent: string, name: string): Value | undefined {
    return this.entries.get(parent)?.get(name)?.value;
  }

  stamp(parent: string, name: string): Stamp | undefined {
    return this.entries.get(parent)?.get(name)?.stamp;
  }

  list(parent: string): Iterable<readonly [string, Value]> {
    const children = this.entries.get(parent);
    return children ? valuesOf(children) : [];
  }

  /** All entries but rules. */
  *objects(): Iterable<Entry> {
    for (const [parent, children] of this.entries) {
      for (const [name, { value, stamp }] of children) {
        if (typeof value === 'string') break;
        yield { parent, name, value, stamp };
      }
    }
  }

  apply(changes: readonly Change[], stamp: Stamp): void {
    for (const { parent, name, after, foreign } of changes) {
      if (foreign) continue;
      if (after === undefined) this.remove(parent, name);
      else this.put(parent, name, after, stamp);
    }
    this.revision = stamp.revision;
    for (const listener of this.listeners) listener(changes, stamp);
  }

  private put(parent: string, name: string, value: Value, stamp: Stamp): void {
    const siblings = this.entries.get(parent) ?? new Map();
    this.entries.set(parent, siblings.set(name, { value, stamp }));
  }

  private remove(parent: string, name: string): void {
    const siblings = this.entries.get(parent);
    siblings?.delete(name);
    if (siblings?.size === 0) this.entries.delete(parent);
  }
}

function* valuesOf(entries: ReadonlyMap<string, { value: Value }>): Iterable<readonly [string, Value]> {
  for (const [name, { value }] of entries) yield [name, value];
}

/** Hears of the entries that a draft is asked for by name, and of those that are written. */
export interface Journal {
  read(entry: Pick<Change, 'parent' | 'name'>): void;
  wrote(change: Change): void;
}

/** Edits laid over a config that stays as it is. */
export class Draft implements ConfigReader {
  journal?: Journal;
  private readonly edits = new Map<string, Map<string, Value | undefined>>();

  constructor(readonly base: ConfigReader) {}

  get(parent: string, name: string): Value | undefined {
    this.journal?.read({ parent, name });
    const edited = this.edits.get(parent);
    return edited?.has(name) ? edited.get(name) : this.base.get(parent, name);
  }

  list(parent: string): Iterable<readonly [string, Value]> {
    const edited = this.edits.get(parent);
    if (!edited) return this.base.list(parent);
    const entries: (readonly [string, Value])[] = [];
    for (const entry of this.base.list(parent)) {
      const value = edited.has(entry[0]) ? edited.get(entry[0]) : entry[1];
      if (value !== undefined) entries.push(value === entry[1] ? entry : [entry[0], value]);
    }
    edited.forEach((value, name) => {
      if (value !== undefined && this.base.get(parent, name) === undefined) entries.push([name, value]);
    });
    return entries;
  }

  /** `undefined` removes the entry. */
  put(parent: string, name: string, value: Value | undefined): void {
    this.journal?.wrote({ parent, name, before: this.get(parent, name), after: value });
    const edited = this.edits.get(parent) ?? new Map();
    this.edits.set(parent, edited.set(name, value));
  }

  /** The paths under which something was written. */
  parents(): Iterable<string> {
    return this.edits.keys();
  }

  /** Every entry that was written, also with the value that it had: writing it again asks the switch again. */
  changes(isWanted: (parent: string) => boolean = () => true): Change[] {
    const changes: Change[] = [];
    for (const [parent, edited] of this.edits) {
      for (const [name, after] of isWanted(parent) ? edited : []) {
        const before = this.base.get(parent, name);
        if (before !== undefined || after !== undefined) changes.push({ parent, name, before, after });
      }
    }
    return changes;
  }
}
