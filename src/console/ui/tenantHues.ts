/** Which of the palette's colours a tenant has. */
import type { Tenant } from '../../api/v1/contract/network.ts';
import { HUES } from '../theme/palette.ts';

type Tenants = readonly Pick<Tenant, 'name' | 'createdAt'>[];

/** This many of the colours are dealt first. */
const VIVID = 4;

const dealt = new WeakMap<Tenants, ReadonlyMap<string, number>>();

/** Tenants are often named for colours, and one called blue must not be drawn in pink. Each gets the nearest. */
const NEAREST = ['green', 'red', 'blue', 'purple'];

function hashOf(name: string): number {
  if (NEAREST.includes(name)) return NEAREST.indexOf(name);
  return [...name].reduce((hash, letter) => (31 * hash + (letter.codePointAt(0) ?? 0)) % 65_521, 0);
}

/** The oldest first, each takes the colour of its name, or the next that is free. So a new tenant recolours none. */
function deal(tenants: Tenants): Map<string, number> {
  const hues = new Map<string, number>();
  const taken = new Set<number>();
  for (const { name } of tenants.toSorted((a, b) => a.createdAt - b.createdAt || (a.name < b.name ? -1 : 1))) {
    const hash = hashOf(name);
    const wishes = Array.from({ length: HUES }, (_, turn) => (turn < VIVID ? (hash + turn) % VIVID : turn));
    const hue = wishes.find((wish) => !taken.has(wish)) ?? hash % HUES;
    taken.add(hue);
    hues.set(name, hue);
  }
  return hues;
}

/** An index into the palette's `tenants`. */
export function hueOf(tenants: Tenants, name: string): number {
  const hues = dealt.get(tenants) ?? deal(tenants);
  dealt.set(tenants, hues);
  return hues.get(name) ?? hashOf(name) % VIVID;
}
