import { type UseQueryResult, useQueries } from '@tanstack/react-query';
import type { PolicyUse } from '../../api/v1/contract/policy.ts';
import { api } from '../api/client.ts';
import { useLiveIndex, useRevision } from '../live/useLive.ts';
import { useOnChange } from '../switch/useOnChange.ts';
import { groupBy } from '../ui/groupBy.ts';

const REFRESH_MS = 2000;
/** Each tenant's reading asks its switches for counters. */
const MOST_TENANTS = 20;

/** What one rule does, over all the places where it acts. */
export interface Outcome {
  readonly packets: bigint;
  readonly bytes: bigint;
  /** The packets that its meters' bands acted on. */
  readonly excess: bigint;
  readonly fault?: string;
  readonly hiddenBy?: string;
}

interface Reading {
  readonly uses: readonly PolicyUse[];
  /** Why there are no counters, or only old ones. */
  readonly problem?: string;
}

const sum = (counts: readonly string[]): bigint => counts.reduce((total, count) => total + BigInt(count), 0n);

export function outcomeOf(uses: readonly PolicyUse[]): Outcome {
  const faults = uses.flatMap(({ fault }) => fault ?? []);
  const share = faults.length < uses.length ? ` (in ${faults.length} of ${uses.length} places)` : '';
  const meters = uses.flatMap((use) => use.meters ?? []);
  return {
    packets: sum(uses.map(({ hits }) => hits.packets)),
    bytes: sum(uses.map(({ hits }) => hits.bytes)),
    excess: sum(meters.flatMap(({ yellow, red }) => [yellow.packets, red.packets])),
    fault: faults[0] && faults[0] + share,
    hiddenBy: uses.every(({ hiddenBy }) => hiddenBy) ? uses[0]?.hiddenBy : undefined,
  };
}

/** By the rule's path. */
export function outcomesOf(uses: readonly PolicyUse[]): Map<string, Outcome> {
  return new Map(
    Array.from(
      groupBy(uses, ({ path }) => path),
      ([path, own]) => [path, outcomeOf(own)],
    ),
  );
}

export function usePolicyUses(tenants: readonly string[]): Reading {
  const landed = useLiveIndex('tenants');
  const tooMany = tenants.length > MOST_TENANTS;
  const queries: UseQueryResult<PolicyUse[]>[] = useQueries({
    queries: (tooMany ? [] : tenants.filter((vtn) => landed.has(vtn))).map((vtn) => ({
      queryKey: ['tenant', vtn, 'policy'],
      queryFn: ({ signal }: { signal: AbortSignal }) => api('GET /tenants/{name}/policy', { name: vtn }, signal),
      refetchInterval: REFRESH_MS,
    })),
  });
  useOnChange(useRevision(), () => queries.map((query) => query.refetch()));
  const error = queries.find((query) => query.error)?.error;
  return {
    uses: queries.flatMap(({ data }) => data ?? []),
    problem: tooMany
      ? `It acts in ${tenants.length} tenants; their own pages have the counters.`
      : error
        ? `The counters are stale. ${error.message}`
        : undefined,
  };
}
