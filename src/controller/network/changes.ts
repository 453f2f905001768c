/**
 * Hears what has changed, by its key. A `vbridge` has gained, lost or moved a station. `port counters` and
 * `station counters` have been read on the switch with that datapath ID, and nothing else is new about it.
 */
export type ChangeListener = (
  kind: 'switch' | 'link' | 'monitor' | 'station' | 'dataflow' | 'vbridge' | 'port counters' | 'station counters',
  key: string,
) => void;
