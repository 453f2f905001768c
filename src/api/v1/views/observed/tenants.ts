import type { Tenant } from '../../contract/network.ts';
import type { KeyedView } from '../collections.ts';

export const observedTenants: KeyedView<Tenant> = {
  kinds: ['observed tenant'],
  keys: () => [],
  viewer: () => () => undefined,
};
