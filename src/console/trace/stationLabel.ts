import type { Station } from '../../api/v1/contract/network.ts';
import { stationHome, stationName } from '../ui/stationName.ts';

export function stationLabel(station: Station): string {
  return [stationName(station), stationHome(station)].filter(Boolean).join(' in ');
}
