/** Matches as rows of 32-bit words, so that comparing two allocates nothing. */
import { FIELDS } from '../../openflow/fields.ts';
import { maskOf, termOf } from '../../openflow/match.ts';
import type { Match } from '../../openflow/model.ts';

/** A set of packets: pairs of a mask and a value. Masks are at the even places; what is beyond the end is wild. */
export type Cube = number[];

/** Gives each word of each field a place, as it meets them. Only cubes of one layout can be compared. */
export class Layout {
  width = 0;
  private readonly places = new Map<string, number[]>();

  /** `typed`: some match of the table names a packet type. */
  constructor(private readonly typed: boolean) {}

  cubeOf(match: Match): Cube {
    const cube: Cube = new Array(this.width).fill(0);
    for (const term of match) {
      this.write(cube, term.field.name, maskOf(term), term.value);
      // Even with an empty mask, a match on a tunnel option asks that the option be there.
      if (term.field.variable) this.write(cube, `${term.field.name} present`, 1n, 1n);
    }
    if (this.typed && impliesEthernet(match)) this.write(cube, 'packet_type', FIELDS.packet_type.fullMask, 0n);
    return cube;
  }

  private write(cube: Cube, name: string, mask: bigint, value: bigint): void {
    const places = this.places.get(name) ?? [];
    this.places.set(name, places);
    for (let word = 0, [bits, wanted] = [mask, value]; bits > 0n; word++, bits >>= 32n, wanted >>= 32n) {
      const place = places[word] ?? this.width;
      if (place === this.width) {
        places.push(place);
        this.width += 2;
      }
      while (cube.length < this.width) cube.push(0);
      cube[place] = Number(BigInt.asIntN(32, bits)) | 0;
      cube[place + 1] = Number(BigInt.asIntN(32, wanted)) | 0;
    }
  }
}

function impliesEthernet(match: Match): boolean {
  return !termOf(match, FIELDS.packet_type) && match.some(({ field }) => field.prerequisite === 'ethernet');
}

export function wordAt(cube: Cube, place: number): number {
  return place < cube.length ? (cube[place] ?? 0) : 0;
}

export function contains(wide: Cube, narrow: Cube): boolean {
  for (let place = 0; place < wide.length; place += 2) {
    const differing = ~wordAt(narrow, place) | (wordAt(wide, place + 1) ^ wordAt(narrow, place + 1));
    if (wordAt(wide, place) & differing) return false;
  }
  return true;
}

export function meets(a: Cube, b: Cube): boolean {
  for (let place = 0; place < a.length; place += 2) {
    if (wordAt(a, place) & wordAt(b, place) & (wordAt(a, place + 1) ^ wordAt(b, place + 1))) return false;
  }
  return true;
}

/** One packet of the cube. Its free bits are scattered, since rules gather at round values. */
export function pointIn(cube: Cube, width: number, seed: number): Cube {
  const point: Cube = [];
  let noise = seed;
  for (let place = 0; place < width; place += 2) {
    noise = Math.imul(noise ^ (noise >>> 15), 0x2c1b3c6d) + 0x297a2d39;
    point.push(-1, wordAt(cube, place + 1) | ((noise ^ (noise >>> 13)) & ~wordAt(cube, place)));
  }
  return point;
}

/** The packets of `cube` outside `taken`, which meets it, as disjoint cubes. */
export function* without(cube: Cube, taken: Cube): Iterable<Cube> {
  const rest = [...cube];
  while (rest.length < taken.length) rest.push(0);
  for (let place = 0; place < taken.length; place += 2) {
    for (let free = wordAt(taken, place) & ~wordAt(rest, place); free !== 0; ) {
      const bit = 1 << (31 - Math.clz32(free));
      free &= ~bit;
      rest[place] = wordAt(rest, place) | bit;
      rest[place + 1] = wordAt(rest, place + 1) | (wordAt(taken, place + 1) & bit);
      yield rest.with(place + 1, wordAt(rest, place + 1) ^ bit);
    }
  }
}
