/** One collection as its listeners have it. Work on it yields, so that it can be paused. */
import type { State } from '../state.ts';
import { addTo, isOfCounters, type Topic } from './changes.ts';
import type { KeyedView, ListedView, Shown } from './views/collections.ts';

const BACKLOG_PER_EVENT = 500;

export interface Row {
  /** Without its counters. */
  readonly json: string;
  counters?: string;
}

/** By key. */
export interface Patch {
  readonly put: string[];
  readonly removed: string[];
  /** Only their counters are new. */
  readonly counted: string[];
}

export function wholeOf({ json, counters }: Row): string {
  return counters ? `${json.slice(0, -1)},${counters.slice(1)}` : json;
}

export class PublishedList<Item> {
  rows = new Map<string, Row & { mark?: string }>();
  private versions?: unknown[];

  constructor(
    private readonly view: ListedView<Item>,
    private readonly keyOf: (item: Item) => string,
  ) {}

  renew(state: State): Patch {
    const [old, versions, put] = [this.rows, this.view.versions(state), [] as string[]];
    if (this.versions?.every((version, index) => version === versions[index])) return { put, removed: [], counted: [] };
    this.versions = versions;
    this.rows = new Map();
    for (const item of (this.view.latest ?? this.view.list)(state)) {
      const [key, mark] = [this.keyOf(item), this.view.mark?.(item)];
      const before = old.get(key);
      const json = mark && before?.mark === mark ? before.json : JSON.stringify(item);
      this.rows.set(key, { json, mark });
      if (json !== before?.json) put.push(key);
    }
    return { put, removed: [...old.keys()].filter((key) => !this.rows.has(key)), counted: [] };
  }
}

export class PublishedItems<Item> {
  readonly rows = new Map<string, Row & { follows?: readonly Topic[]; count?: Shown<Item>['counters'] }>();
  /** The keys of the items that follow each topic. */
  private readonly followers = new Map<string, Set<string>>();
  /** Out of date, and in no hurry. */
  private readonly backlog = new Set<string>();
  private begun = false;

  constructor(private readonly view: KeyedView<Item>) {}

  *renew(state: State, changed: ReadonlyMap<string, ReadonlySet<string>>): Generator<'', Patch> {
    const { view, rows } = this;
    const all = !this.begun || view.follows?.some((subject) => changed.has(subject));
    const named = (): string[] => view.kinds.flatMap((kind) => [...(changed.get(kind) ?? [])]);
    const stale = new Set(all ? [...rows.keys(), ...Array.from(view.keys(state), String)] : named());
    const recounted = new Set<string>();
    this.begun = true;
    if (view.followsSlowly?.some((subject) => changed.has(subject)))
      for (const key of rows.keys()) this.backlog.add(key);
    for (const key of [...this.backlog].slice(0, BACKLOG_PER_EVENT)) {
      stale.add(key);
      this.backlog.delete(key);
    }
    for (const [subject, keys] of this.followers.size > 0 ? changed : []) {
      const found = isOfCounters(subject) ? recounted : stale;
      for (const key of keys) {
        for (const follower of this.followers.get(`${subject}:${key}`) ?? []) found.add(follower);
        yield '';
      }
    }
    const patch: Patch = { put: [], removed: [], counted: [] };
    let show: ReturnType<typeof view.viewer> | undefined;
    for (const key of stale) {
      show ??= view.viewer(state);
      const old = rows.get(key);
      const row = this.keep(key, show(key));
      if (row?.json !== old?.json) (row ? patch.put : patch.removed).push(key);
      else if (row?.counters !== old?.counters) patch.counted.push(key);
      yield '';
    }
    for (const key of recounted) {
      const row = stale.has(key) ? undefined : rows.get(key);
      if (!row?.count) continue;
      const counters = JSON.stringify(row.count());
      if (counters !== row.counters) patch.counted.push(key);
      row.counters = counters;
      yield '';
    }
    return patch;
  }

  private keep(key: string, shown: Shown<Item> | undefined): Row | undefined {
    for (const topic of this.rows.get(key)?.follows ?? []) {
      const keys = this.followers.get(topic);
      if (keys?.delete(key) && keys.size === 0) this.followers.delete(topic);
    }
    if (!shown) return void this.rows.delete(key);
    const { item, follows, counters: count } = shown;
    for (const topic of follows ?? []) addTo(this.followers, topic, key);
    const counters = count?.();
    const blanks = counters && Object.fromEntries(Object.keys(counters).map((field) => [field, undefined]));
    const json = JSON.stringify(blanks ? { ...item, ...blanks } : item);
    const row = { json, counters: counters && JSON.stringify(counters), follows, count };
    this.rows.set(key, row);
    return row;
  }
}
