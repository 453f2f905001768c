/** The map's grouping step: a switch's stations fold into one count. */
import type { Station } from '../../api/v1/contract/network.ts';
import { compareText } from '../ui/format.ts';
import { stationName } from '../ui/stationName.ts';

/** The most stations drawn beside one switch, and on a map that draws them all. */
export const MOST_EACH = 6;
export const MOST_IN_ALL = 150;

export interface Attached {
  readonly shown: readonly Station[];
  readonly folded: number;
}

/** More than `most` fold. Those that are `lit` are drawn even so, the first ones for certain. */
export function fold(all: readonly Station[], most: number, lit: ReadonlySet<string> = new Set()): Attached {
  const firstLit = (): Station[] => {
    const byId = new Map(all.map((station) => [station.id, station]));
    return [...lit].flatMap((id) => byId.get(id) ?? []).slice(0, MOST_EACH - 1);
  };
  const shown = (all.length <= most ? all : firstLit()).toSorted(
    (a, b) => compareText(stationName(a), stationName(b)) || compareText(a.vtn, b.vtn) || compareText(a.id, b.id),
  );
  return { shown, folded: all.length - shown.length };
}
