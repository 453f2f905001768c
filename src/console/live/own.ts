/** Weft's own things. Tenants, guards, slices and what-ifs cannot use one that it only observes, so no form offers that. */
import type { Items } from '../../api/v1/contract/events.ts';
import type { Provenance } from '../../api/v1/contract/provenance.ts';
import { useLive } from './useLive.ts';

type Observable = 'switches' | 'links' | 'stations' | 'dataflows' | 'tenants';

const sifted = new WeakMap<readonly Provenance[], readonly Provenance[]>();

/** The same list always gives the very same answer, so that what follows from it is not worked out again. */
export function ownOf<Item extends Provenance>(items: readonly Item[]): readonly Item[] {
  const own = sifted.get(items) ?? items.filter(({ observed }) => !observed);
  sifted.set(items, own);
  return own as readonly Item[];
}

export function useOwn<C extends Observable>(collection: C): readonly Items[C][] {
  return ownOf(useLive(collection));
}

export function useOnlyObserves(): boolean {
  const switches = useLive('switches');
  return switches.length > 0 && ownOf(switches).length === 0;
}
