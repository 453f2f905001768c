/** Config as the event stream tells it, without switches' rules. It is always that of `useRevision`. */
import type { ConfigEntry } from '../../api/v1/contract/events.ts';
import { Config, type ConfigReader, splitPath } from '../../config/tree.ts';
import { useLive } from './useLive.ts';

const trees = new WeakMap<readonly ConfigEntry[], Config>();

export function useConfig(): ConfigReader {
  const entries = useLive('config');
  const tree =
    trees.get(entries) ??
    new Config(
      0,
      entries.map(({ path, value, revision }) => {
        const [parent, name] = splitPath(path);
        return { parent, name, value, stamp: { revision, at: 0 } };
      }),
    );
  trees.set(entries, tree);
  return tree;
}
