import { METADATA, type Pattern } from './patterns.ts';

const metadataOf = ({ mask, value }: Pattern): string | undefined =>
  (mask & METADATA) === METADATA ? (value & METADATA).toString(32) : undefined;

/** A list that is searched by `metadata`, in which pipelines such as OVN's keep many logical networks apart. */
export class ByMetadata<Item> {
  private readonly places = new Map<string | undefined, number[]>();
  private readonly lists = new Map<string, readonly Item[]>();

  constructor(
    private readonly items: readonly Item[],
    patternOf: (item: Item) => Pattern,
  ) {
    for (const [place, item] of items.entries()) {
      const key = metadataOf(patternOf(item));
      if (!this.places.get(key)?.push(place)) this.places.set(key, [place]);
    }
  }

  /** In their order, the items but those that have other metadata than the goal. */
  near(goal: Pattern): readonly Item[] {
    const key = this.places.size > 1 ? metadataOf(goal) : undefined;
    if (key === undefined) return this.items;
    const list =
      this.lists.get(key) ??
      [...(this.places.get(key) ?? []), ...(this.places.get(undefined) ?? [])]
        .sort((a, b) => a - b)
        .flatMap((place) => this.items[place] ?? []);
    this.lists.set(key, list);
    return list;
  }
}
