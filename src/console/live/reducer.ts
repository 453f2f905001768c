/** Folds the event stream into the network as it is now. */
import { type Collection, type Items, KEY_OF, type StreamEvent } from '../../api/v1/contract/events.ts';

export interface Indexed<Item> {
  readonly list: readonly Item[];
  readonly byKey: ReadonlyMap<string, Item>;
}

export type LiveCollections = { readonly [C in Collection]: Indexed<Items[C]> };

export interface LiveState {
  readonly sequence: number;
  readonly revision: number;
  /** A collection that an event does not touch keeps its identity, so its readers do not render again. */
  readonly collections: LiveCollections;
}

const COLLECTIONS = Object.keys(KEY_OF) as Collection[];

function indexed<Item>(byKey: ReadonlyMap<string, Item>): Indexed<Item> {
  return { list: [...byKey.values()], byKey };
}

function collect(make: <C extends Collection>(collection: C) => Indexed<Items[C]>): LiveCollections {
  return Object.fromEntries(COLLECTIONS.map((collection) => [collection, make(collection)])) as LiveCollections;
}

/** `undefined`: an event was missed, and only a new snapshot can be trusted. */
export function reduce(state: LiveState | undefined, event: StreamEvent): LiveState | undefined {
  const { sequence, revision } = event;
  if (event.type === 'snapshot') {
    const lists: { [C in Collection]: Items[C][] } = { config: [], ...event.collections };
    const collections = collect((name) => indexed(new Map(lists[name].map((item) => [KEY_OF[name](item), item]))));
    return { sequence, revision, collections };
  }
  if (!state || sequence > state.sequence + 1) return undefined;
  if (sequence <= state.sequence) return state;
  const collections = collect((name) => {
    const patch = event.patches[name];
    const counted = patch?.counted ?? [];
    if (!patch || patch.put.length + patch.removed.length + counted.length === 0) return state.collections[name];
    const byKey = new Map(state.collections[name].byKey);
    for (const key of patch.removed) byKey.delete(key);
    for (const item of patch.put) byKey.set(KEY_OF[name](item), item);
    for (const [key, counters] of counted) {
      const item = byKey.get(key);
      if (item) byKey.set(key, { ...item, ...counters });
    }
    return indexed(byKey);
  });
  return { sequence, revision, collections };
}
