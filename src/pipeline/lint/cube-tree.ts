/**
 * Finds the first of many cubes that contains or meets a given one. Each node parts its cubes by one bit, into those
 * that want 0, want 1 and do not care; so, unlike a tuple space, it does not slow down with the number of masks.
 * A node is parted when a search first comes to it.
 */
import { type Cube, wordAt } from './cubes.ts';

export interface Ranked {
  readonly cube: Cube;
  /** Rises along the list. */
  readonly rank: number;
  /** Equal for those that act alike. */
  readonly effect: number;
}

interface Node<Item> {
  readonly items: readonly Item[];
  readonly firstRank: number;
  /** That of all its items, if they have the same. */
  readonly effect: number | undefined;
  /** The smallest cube around its items. */
  readonly hull: Int32Array;
  children: readonly Node<Item>[] | undefined;
  sieve: Sieve | undefined;
}

/** For a leaf: each item's rank, and its mask and value at one place. Running along these beats following pointers. */
interface Sieve {
  readonly place: number;
  readonly rows: Int32Array;
}

const LEAF = 256;
const ROWS_PER_STEP = 32;
const SAMPLE = 24;
const LEAVES: readonly never[] = [];

export class CubeTree<Item extends Ranked> {
  /** A measure of the work so far that does not depend on the machine. */
  steps = 0;
  private readonly root: Node<Item>;
  private readonly sought: Int32Array;
  /** All ones if an item must contain the whole sought cube; zero if it need only meet it. */
  private whole = 0;
  private exceptEffect = -1;
  private afterRank = -1;

  /** No cube is longer than `width`. */
  constructor(items: readonly Item[], width: number) {
    this.root = nodeOf(items, width);
    this.sought = new Int32Array(width);
  }

  firstContaining(cube: Cube, beforeRank: number): Item | undefined {
    this.aim(cube, -1, -1, -1);
    return this.search(this.root, beforeRank);
  }

  /** Among those between `afterRank` and it that have another effect. */
  firstMeeting({ cube, rank, effect }: Ranked, afterRank: number): Item | undefined {
    this.aim(cube, 0, effect, afterRank);
    return this.search(this.root, rank);
  }

  private aim(cube: Cube, whole: number, exceptEffect: number, afterRank: number): void {
    this.sought.fill(0).set(cube);
    this.whole = whole;
    this.exceptEffect = exceptEffect;
    this.afterRank = afterRank;
  }

  private search(node: Node<Item>, before: number): Item | undefined {
    this.steps++;
    if (node.firstRank >= before || node.effect === this.exceptEffect || !this.fits(node.hull)) return undefined;
    node.children ??= childrenOf(node);
    if (node.children === LEAVES) return this.scan(node, before);
    let best: Item | undefined;
    for (const child of node.children) best = this.search(child, best?.rank ?? before) ?? best;
    return best;
  }

  private scan(leaf: Node<Item>, before: number): Item | undefined {
    leaf.sieve ??= sieveOf(leaf);
    const { place, rows } = leaf.sieve;
    const mask = this.sought[place] ?? 0;
    const value = this.sought[place + 1] ?? 0;
    const free = this.whole & ~mask;
    this.steps += Math.floor(leaf.items.length / ROWS_PER_STEP);
    for (let row = 0; row < rows.length && (rows[row] ?? 0) < before; row += 3) {
      if ((rows[row + 1] ?? 0) & (free | (mask & (value ^ (rows[row + 2] ?? 0))))) continue;
      if ((rows[row] ?? 0) <= this.afterRank) continue;
      const item = leaf.items[row / 3];
      this.steps++;
      if (item && item.effect !== this.exceptEffect && this.fits(item.cube)) return item;
    }
    return undefined;
  }

  private fits(cube: ArrayLike<number>): boolean {
    const { sought, whole } = this;
    for (let place = 0; place < cube.length; place += 2) {
      const mask = sought[place] ?? 0;
      const differing = mask & ((sought[place + 1] ?? 0) ^ (cube[place + 1] ?? 0));
      if ((cube[place] ?? 0) & (differing | (whole & ~mask))) return false;
    }
    return true;
  }
}

function sieveOf({ items, hull }: Node<Ranked>): Sieve {
  const [place = 0] = bestBit(sampleOf(items), hull) ?? [];
  const rows = items.flatMap(({ rank, cube }) => [rank, wordAt(cube, place), wordAt(cube, place + 1)]);
  return { place, rows: Int32Array.from(rows) };
}

function sampleOf(items: readonly Ranked[]): Ranked[] {
  const stride = Math.ceil(items.length / SAMPLE);
  return items.filter((_, index) => index % stride === 0);
}

function nodeOf<Item extends Ranked>(items: readonly Item[], width: number): Node<Item> {
  const [first] = items;
  const hull = new Int32Array(width);
  hull.set(first?.cube ?? []);
  let effect = first?.effect;
  for (const item of items) {
    if (item.effect !== effect) effect = undefined;
    for (let place = 0; place < hull.length; place += 2) {
      const agreed = ~((hull[place + 1] ?? 0) ^ wordAt(item.cube, place + 1));
      hull[place] = (hull[place] ?? 0) & wordAt(item.cube, place) & agreed;
    }
  }
  return {
    items,
    firstRank: first?.rank ?? Number.POSITIVE_INFINITY,
    effect,
    hull,
    children: undefined,
    sieve: undefined,
  };
}

function childrenOf<Item extends Ranked>({ items, hull }: Node<Item>): readonly Node<Item>[] {
  if (items.length <= LEAF) return LEAVES;
  const parting = bestBit(sampleOf(items), hull) ?? bestBit(items, hull);
  if (!parting) return LEAVES;
  const [place, bit] = parting;
  const parts: Item[][] = [[], [], []];
  for (const item of items) {
    parts[wordAt(item.cube, place) & bit ? Number((wordAt(item.cube, place + 1) & bit) !== 0) : 2]?.push(item);
  }
  return parts
    .filter((part) => part.length > 0)
    .map((part) => nodeOf(part, hull.length))
    .sort((a, b) => a.firstRank - b.firstRank);
}

/** The bit that sets the most pairs against each other; failing that, one that only some care about. */
function bestBit(items: readonly Ranked[], hull: Int32Array): [place: number, bit: number] | undefined {
  let best: [number, number] | undefined;
  let bestScore = 0;
  for (let place = 0; place < hull.length; place += 2) {
    let open = 0;
    for (const { cube } of items) open |= wordAt(cube, place);
    for (open &= ~(hull[place] ?? 0); open !== 0; open &= open - 1) {
      const bit = open & -open;
      let caring = 0;
      let ones = 0;
      for (const { cube } of items) {
        if (wordAt(cube, place) & bit) caring++;
        if (wordAt(cube, place + 1) & bit) ones++;
      }
      const score = 8 * ones * (caring - ones) + caring * (items.length - caring);
      if (score > bestScore) [best, bestScore] = [[place, bit], score];
    }
  }
  return best;
}
