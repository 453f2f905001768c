import type { Dataflow } from '../../contract/network.ts';
import type { KeyedView } from '../collections.ts';

export const observedDataflows: KeyedView<Dataflow> = {
  kinds: ['observed dataflow'],
  keys: () => [],
  viewer: () => () => undefined,
};
