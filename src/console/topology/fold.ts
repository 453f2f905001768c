/** The map's grouping step: stations fold into one count for each switch. */
import type { Station } from '../../api/v1/contract/network.ts';
import { compareText } from '../ui/format.ts';
import { groupBy } from '../ui/groupBy.ts';
import { stationName } from '../ui/stationName.ts';

/** The most stations drawn beside one switch, and on a map that draws them all. */
export const MOST_EACH = 6;
const MOST_IN_ALL = 150;

export interface Attached {
  readonly shown: readonly Station[];
  readonly folded: number;
}

interface Options {
  /** How many stations fit beside a switch. */
  readonly room: (dpid: string) => number;
  /** Drawn even where the others are folded, the first ones for certain. */
  readonly lit?: ReadonlySet<string>;
}

/** By datapath ID. */
export function foldStations(stations: readonly Station[], { room, lit }: Options): Map<string, Attached> {
  const few = stations.length <= MOST_IN_ALL;
  const rank = new Map([...(lit ?? [])].map((id, index) => [id, index]));
  const byRank = (a: Station, b: Station): number => (rank.get(a.id) ?? 0) - (rank.get(b.id) ?? 0);
  return new Map(
    [...groupBy(stations, ({ at }) => at.dpid)].map(([dpid, all]) => {
      const open = few && all.length <= room(dpid);
      const shown = open
        ? all
        : all
            .filter(({ id }) => rank.has(id))
            .sort(byRank)
            .slice(0, MOST_EACH - 1);
      shown.sort((a, b) => compareText(stationName(a), stationName(b)) || compareText(a.id, b.id));
      return [dpid, { shown, folded: all.length - shown.length }];
    }),
  );
}
