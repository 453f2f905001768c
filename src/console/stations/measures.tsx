/** A station's traffic and when it was last seen: counted by Weft's rules, estimated from samples, or not known. */
import type { ReactElement } from 'react';
import { isMeasured } from '../../api/v1/contract/blind-spots.ts';
import type { Station } from '../../api/v1/contract/network.ts';
import { Ago, Rate, Unknown } from '../ui/values.tsx';

const UNSAMPLED = <Unknown why="No sFlow sample has shown it" />;

export function StationRate({ station, way }: { station: Station; way: 'sent' | 'received' }): ReactElement {
  return isMeasured(station) ? <Rate bits={station[way].bitRate} estimated={station.observed} /> : UNSAMPLED;
}

export function LastSeen({ station }: { station: Station }): ReactElement {
  return isMeasured(station) ? <Ago at={station.lastSeen} /> : UNSAMPLED;
}
