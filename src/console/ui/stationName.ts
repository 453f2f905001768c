import type { Station } from '../../api/v1/contract/network.ts';

export function stationName({ name, ipv4, ipv6, mac, at }: Station): string {
  return name || ipv4[0] || ipv6[0] || mac || at.portName;
}

/** Its tenant; for an observed one its logical switch, if it has one. */
export function stationHome({ observed, vtn, vbridge }: Station): string {
  return observed ? vbridge : vtn;
}
