/** What filter entries, path maps and rates have matched. */
import type { PolicyUse } from '../v1/contract/policy.ts';
import { policyUses } from '../v1/views/policy.ts';
import type { Call } from './call.ts';
import { countOf, NONE, sum } from './counts.ts';
import type { Element } from './document.ts';
import { type Place, VTN } from './places.ts';

/** Those in the URI's VTN, or in every VTN for what stands outside one. */
export async function usesAt(call: Call, place: Place | undefined): Promise<PolicyUse[]> {
  const vtns = place ? [call.key(VTN.key)] : [...call.children(undefined, 'vtn').keys()];
  return (await Promise.all(vtns.map((vtn) => policyUses(call.controller, vtn)))).flat();
}

/** Gives the uses of the object at a path. */
export function byPath(uses: readonly PolicyUse[]): (path: string) => PolicyUse[] {
  const groups = new Map<string, PolicyUse[]>();
  for (const use of uses) if (!groups.get(use.path)?.push(use)) groups.set(use.path, [use]);
  return (path) => groups.get(path) ?? [];
}

/** Switches do all the forwarding, with rules that last as long as their entry. */
export function statistics(hits: readonly PolicyUse['hits'][]): Element {
  const total = sum(...hits.map(countOf));
  return { software: NONE, existingflow: total, expiredflow: NONE, total };
}

export function statusOf(fault: string | undefined): string {
  return fault ? `down(${fault})` : 'active';
}
