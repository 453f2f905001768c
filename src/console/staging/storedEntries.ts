/** The config that the event stream does not carry, from `GET /config`. */
import { type Entry, joinPath } from '../../config/tree.ts';
import type { Fields } from './edits.ts';

/** What the stream's views tell of, sooner than a reading of config does. */
const STREAMED = /^vtn:\w+(,(vbridge|vrouter|vexternal|vlink):\w+)?$|,vlanmap:\w+$|,vrouter:\w+,(interface|route):\w+$/;

const isChild = ([key]: [string, unknown]): boolean => key.includes(':');
const pathOf = ({ parent, name }: Entry): string => joinPath(parent, name);

export function storedEntries(tree: Fields, parent = ''): Entry[] {
  return Object.entries(tree)
    .filter(isChild)
    .flatMap(([name, content]) => {
      const value = Object.fromEntries(Object.entries(content as Fields).filter((field) => !isChild(field)));
      const entry = { parent, name, value, stamp: { revision: 0, at: 0 } };
      return [entry, ...storedEntries(content as Fields, pathOf(entry))];
    });
}

/** The stream decides which nodes exist. Its views lack only their attributes of policy. */
export function mergeEntries(live: readonly Entry[], stored: readonly Entry[]): Entry[] {
  const values = new Map(stored.map((entry) => [pathOf(entry), entry.value as Fields]));
  const completed = live.map((entry) => {
    const { policing, enforce_services } = values.get(pathOf(entry)) ?? {};
    const added = Object.entries({ policing, enforce_services }).filter(([, value]) => value !== undefined);
    return added.length > 0 ? { ...entry, value: { ...(entry.value as Fields), ...Object.fromEntries(added) } } : entry;
  });
  return [...completed, ...stored.filter((entry) => !STREAMED.test(pathOf(entry)))];
}
