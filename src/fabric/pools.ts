/** The numbers that mean the same on every switch, and so are given out and remembered. */
import { MAX_BRIDGE_TAG, MAX_POLICERS, MAX_REDIRECT_TARGETS, MAX_SWITCHES, MAX_TENANTS } from './layout.ts';
import type { Memory } from './network.ts';
import { Numbering } from './numbering.ts';
import { MAX_SLICES } from './slices/layout.ts';

const POOLS = {
  tenant: ['VTNs', MAX_TENANTS],
  tag: ['vBridges', MAX_BRIDGE_TAG],
  redirect: ['redirect targets', MAX_REDIRECT_TARGETS],
  meter: ['policing meters', MAX_POLICERS],
  switch: ['switches', MAX_SWITCHES],
  slice: ['slices', MAX_SLICES],
} as const;

const OF_TENANTS = ['tenant', 'tag', 'redirect', 'meter'] as const;

export type Pool = (typeof OF_TENANTS)[number];

/** One VTN's numbers. Asking for one takes it. */
export class Holding {
  readonly held = new Map<string, readonly [Pool, string]>();

  constructor(private readonly pools: Pools) {}

  take(pool: Pool, name: string): number {
    this.held.set(`${pool} ${name}`, [pool, name]);
    return this.pools[pool].of(name);
  }

  /** Gives back what its successor does not hold. */
  release(successor: Holding | undefined): void {
    for (const [key, [pool, name]] of this.held) if (!successor?.held.has(key)) this.pools[pool].release(name);
  }
}

export type Pools = Readonly<Record<keyof typeof POOLS, Numbering>>;

export function openPools(memory: Memory, original?: Pools): Pools {
  const open = (pool: keyof Pools): Numbering =>
    new Numbering(memory, POOLS[pool][0], POOLS[pool][1], original?.[pool]);
  return Object.fromEntries((Object.keys(POOLS) as (keyof Pools)[]).map((pool) => [pool, open(pool)])) as Pools;
}

export function freeUnheld(pools: Pools, holdings: readonly Holding[]): void {
  const held = new Set(holdings.flatMap((holding) => [...holding.held.keys()]));
  for (const pool of OF_TENANTS) {
    for (const name of pools[pool].names()) if (!held.has(`${pool} ${name}`)) pools[pool].release(name);
  }
}
