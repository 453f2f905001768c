import type { Station } from '../../api/v1/contract/network.ts';

export function stationName(station: Station): string {
  return station.ipv4[0] ?? station.ipv6[0] ?? station.mac;
}
