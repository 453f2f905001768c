import { useLivePart } from '../live/useLive.ts';
import type { StationDetail } from './scene.ts';

const FEW_STATIONS = 16;

/** For a small map beside other things: a few stations that have names are drawn all the same. */
export function useStationDetail(otherwise: StationDetail): StationDetail {
  const few = useLivePart(
    ({ collections: { stations } }) => stations.list.length <= FEW_STATIONS && stations.list.some(({ name }) => name),
  );
  return few ? 'each' : otherwise;
}
