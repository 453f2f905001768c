type OwnKind =
  'switch' | 'link' | 'monitor' | 'station' | 'dataflow' | 'vbridge' | 'port counters' | 'station counters';

type ObservedKind = 'bridge' | 'sampled counters' | `observed ${'link' | 'station' | 'dataflow' | 'tenant'}`;

/**
 * Hears what has changed, by its key. A `vbridge` has gained, lost or moved a station. `port counters` and
 * `station counters` have been read on the switch with that datapath ID, and nothing else is new about it. A `bridge` is
 * a switch as its host's database tells it. `sampled counters` are those of the observed station or dataflow with that ID.
 */
export type ChangeListener = (kind: OwnKind | ObservedKind, key: string) => void;
