/**
 * Sets of packets, as binary decision diagrams (Bryant, 1986). A set is a number, and equal sets are the same number.
 * Each variable is one bit of a packet as it was sent.
 */

export type PacketSet = number;

export const NONE: PacketSet = 0;
export const ALL: PacketSet = 1;

/** A proof has used up its effort, or its room. */
export class TooHard extends Error {
  override readonly name = 'TooHard';
}

const BELOW_ALL = 0x7fff_ffff;
const FIRST_ROOM = 1 << 9;
const MOST_NODES = 1 << 21;

/** About as much time as one lookup in a flow table, which is the unit of effort. */
const STEPS_PER_EFFORT = 64;

function hash(a: number, b: number, c: number): number {
  const mixed = Math.imul(a, 0x9e37_79b1) + Math.imul(b, 0x85eb_ca6b) + Math.imul(c, 0xc2b2_ae35);
  return mixed ^ (mixed >>> 15);
}

/** Counts work, not time, so that the same question always gets the same answer. */
export class Effort {
  spent = 0;

  constructor(public limit: number) {}

  spend(amount: number): void {
    this.spent += amount;
    if (this.spent > this.limit) throw new TooHard();
  }
}

export class Sets {
  /** For each node: its variable, and the sets for that being 0 and 1. */
  private nodes = new Int32Array(3 * FIRST_ROOM).fill(BELOW_ALL, 0, 6);
  private count = 2;
  private byContent = new Int32Array(2 * FIRST_ROOM);
  /** The three arguments and the result of recent calls of `choose`. */
  private recent = new Int32Array(4 * FIRST_ROOM);
  private steps = 0;

  constructor(readonly effort: Effort) {}

  /** The packets in which this bit is 1. */
  variable(index: number): PacketSet {
    return this.node(index, NONE, ALL);
  }

  and(a: PacketSet, b: PacketSet): PacketSet {
    return a < b ? this.choose(a, b, NONE) : this.choose(b, a, NONE);
  }

  or(a: PacketSet, b: PacketSet): PacketSet {
    return a < b ? this.choose(a, ALL, b) : this.choose(b, ALL, a);
  }

  without(set: PacketSet, taken: PacketSet): PacketSet {
    return this.choose(taken, NONE, set);
  }

  not(set: PacketSet): PacketSet {
    return this.choose(set, NONE, ALL);
  }

  allOf(...sets: PacketSet[]): PacketSet {
    return sets.reduce((common, set) => this.and(common, set), ALL);
  }

  anyOf(sets: readonly PacketSet[]): PacketSet {
    return sets.reduce((union, set) => this.or(union, set), NONE);
  }

  /** `inside` among the packets of `condition`, and `outside` among the rest. */
  choose(condition: PacketSet, inside: PacketSet, outside: PacketSet): PacketSet {
    const yes = inside === condition ? ALL : inside;
    const no = outside === condition ? NONE : outside;
    if (condition === ALL || yes === no) return yes;
    if (condition === NONE) return no;
    if (yes === ALL && no === NONE) return condition;
    const { recent } = this;
    const at = (4 * hash(condition, yes, no)) & (recent.length - 1);
    if (recent[at] === condition && recent[at + 1] === yes && recent[at + 2] === no) return recent[at + 3] as number;
    if (++this.steps % STEPS_PER_EFFORT === 0) this.effort.spend(1);
    const top = Math.min(this.topOf(condition), this.topOf(yes), this.topOf(no));
    const low = this.choose(this.given(condition, top, 0), this.given(yes, top, 0), this.given(no, top, 0));
    const high = this.choose(this.given(condition, top, 1), this.given(yes, top, 1), this.given(no, top, 1));
    const result = this.node(top, low, high);
    recent[at] = condition;
    recent[at + 1] = yes;
    recent[at + 2] = no;
    recent[at + 3] = result;
    return result;
  }

  /** The packets that differ from one of the set in these variables at most. */
  ignoring(set: PacketSet, isIgnored: (variable: number) => boolean): PacketSet {
    return this.rebuilt(set, (top, low, high) => (isIgnored(top) ? this.or(low, high) : this.node(top, low, high)));
  }

  /** The packets that are in the set once each variable has the value that `by` gives it, if it gives one. */
  substituted(set: PacketSet, by: (variable: number) => PacketSet | undefined): PacketSet {
    return this.rebuilt(set, (top, low, high) => this.choose(by(top) ?? this.variable(top), high, low));
  }

  /** The variables that are 1 in the set's lowest packet. */
  lowest(set: PacketSet): Set<number> {
    const ones = new Set<number>();
    for (let at = set; at > ALL; ) {
      const top = this.topOf(at);
      const isOne = this.given(at, top, 0) === NONE;
      if (isOne) ones.add(top);
      at = this.given(at, top, Number(isOne));
    }
    return ones;
  }

  /** Whether it has the packet in which just these variables are 1. */
  has(set: PacketSet, ones: ReadonlySet<number>): boolean {
    let at = set;
    while (at > ALL) at = this.given(at, this.topOf(at), Number(ones.has(this.topOf(at))));
    return at === ALL;
  }

  private rebuilt(set: PacketSet, join: (top: number, low: PacketSet, high: PacketSet) => PacketSet): PacketSet {
    const done = new Map<PacketSet, PacketSet>();
    const visit = (at: PacketSet): PacketSet => {
      if (at <= ALL) return at;
      const top = this.topOf(at);
      const result = done.get(at) ?? join(top, visit(this.given(at, top, 0)), visit(this.given(at, top, 1)));
      done.set(at, result);
      return result;
    };
    return visit(set);
  }

  private topOf(set: PacketSet): number {
    return this.nodes[3 * set] as number;
  }

  /** No variable of the set may come before `top`. */
  private given(set: PacketSet, top: number, bit: number): PacketSet {
    return this.nodes[3 * set] === top ? (this.nodes[3 * set + 1 + bit] as number) : set;
  }

  private node(top: number, low: PacketSet, high: PacketSet): PacketSet {
    if (low === high) return low;
    if (3 * this.count === this.nodes.length) this.grow();
    const slot = this.slotOf(top, low, high);
    if (this.byContent[slot] === 0) {
      const at = 3 * this.count;
      this.nodes[at] = top;
      this.nodes[at + 1] = low;
      this.nodes[at + 2] = high;
      this.byContent[slot] = this.count++;
    }
    return this.byContent[slot] as number;
  }

  /** Where such a node is listed, or would be. */
  private slotOf(top: number, low: PacketSet, high: PacketSet): number {
    const { nodes, byContent } = this;
    for (let slot = hash(top, low, high); ; slot++) {
      slot &= byContent.length - 1;
      const at = 3 * (byContent[slot] as number);
      if (at === 0 || (nodes[at] === top && nodes[at + 1] === low && nodes[at + 2] === high)) return slot;
    }
  }

  private grow(): void {
    if (this.count >= MOST_NODES) throw new TooHard();
    const [old, room] = [this.nodes, 4 * this.count];
    this.nodes = new Int32Array(3 * room);
    this.nodes.set(old);
    this.byContent = new Int32Array(2 * room);
    this.recent = new Int32Array(4 * Math.min(room, MOST_NODES / 8));
    for (let set = 2; set < this.count; set++) {
      const top = this.topOf(set);
      this.byContent[this.slotOf(top, this.given(set, top, 0), this.given(set, top, 1))] = set;
    }
  }
}
