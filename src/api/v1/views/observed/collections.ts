/** The collections with `?observed=true`: Weft's own things and those that it only observes, in one model. */

import type { State } from '../../../state.ts';
import type { Items } from '../../contract/events.ts';
import type { Provenance, Source } from '../../contract/provenance.ts';
import type { Shown } from '../collections.ts';
import { type KeyedView, VIEWS } from '../collections.ts';
import { observedDataflows } from './dataflows.ts';
import { observedLinks } from './links.ts';
import { namedAsItsPort, observedStations } from './stations.ts';
import { onItsHost, unattachedBridges } from './switches.ts';
import { observedTenants } from './tenants.ts';

type Adorn<Item> = (shown: Shown<Item>, state: State) => Shown<Item>;

/** Where both have a key, it is Weft's own. */
function both<Item>(own: KeyedView<Item>, observed: KeyedView<Item>, ...adornments: Adorn<Item>[]): KeyedView<Item> {
  return {
    ...own,
    kinds: [...own.kinds, ...observed.kinds],
    follows: [...(own.follows ?? []), ...(observed.follows ?? [])],
    keys: (state) => new Set([...own.keys(state), ...observed.keys(state)]),
    viewer(state) {
      const [showOwn, showObserved] = [own.viewer(state), observed.viewer(state)];
      return (key) => {
        const shown = showOwn(key);
        return shown ? adornments.reduce((next, adorn) => adorn(next, state), shown) : showObserved(key);
      };
    },
  };
}

/** These say the same of every item, so they have no `evidence` to swell a snapshot. */
function from<Item extends Provenance>(source: Source): Adorn<Item> {
  const sources = [source];
  return (shown) => ({ ...shown, item: { ...shown.item, sources } });
}

export const OBSERVED_VIEWS: typeof VIEWS = {
  ...VIEWS,
  switches: both(VIEWS.switches, unattachedBridges, from('openflow'), onItsHost),
  links: both(VIEWS.links, observedLinks, from<Items['links']>('probes')),
  stations: both(VIEWS.stations, observedStations, from('traffic'), namedAsItsPort),
  dataflows: both(VIEWS.dataflows, observedDataflows, from<Items['dataflows']>('traffic')),
  tenants: both(VIEWS.tenants, observedTenants, from<Items['tenants']>('config')),
};

export function viewsFor({ observed }: { readonly observed: boolean }): typeof VIEWS {
  return observed ? OBSERVED_VIEWS : VIEWS;
}
