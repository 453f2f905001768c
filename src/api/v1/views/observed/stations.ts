/** Stations that are in none of Weft's tenants. */
import type { ObservedStation } from '../../../../controller/network/observed/stations.ts';
import { formatMac } from '../../../../openflow/addresses.ts';
import type { State } from '../../../state.ts';
import type { Station } from '../../contract/network.ts';
import type { KeyedView, Shown } from '../collections.ts';
import { endpointView } from '../physical.ts';

const NOTHING = { packets: '0', bytes: '0', packetRate: 0, bitRate: 0 };

function observedStationView({ network }: State, station: ObservedStation): Station {
  const { id, name, description, mac, addresses, vlan, logical, sources, firstSeen } = station;
  return {
    id,
    name,
    description,
    mac: mac ? formatMac(mac) : '',
    ipv4: addresses.filter((address) => !address.includes(':')),
    ipv6: addresses.filter((address) => address.includes(':')),
    vtn: logical?.tenant ?? '',
    vbridge: logical?.switch ?? '',
    vexternal: (logical && name) ?? '',
    at: endpointView(network, station),
    vlan: vlan || undefined,
    firstSeen,
    lastSeen: firstSeen,
    sent: NOTHING,
    received: NOTHING,
    observed: true,
    sources: [...sources],
    stale: network.observed.bridges.get(station.dpid)?.stale || undefined,
  };
}

export const observedStations: KeyedView<Station> = {
  kinds: ['observed station'],
  keys: ({ network }) => network.observed.stations.byId.keys(),
  viewer: (state) => (id) => {
    const station = state.network.observed.stations.byId.get(id);
    return station && { item: observedStationView(state, station), follows: [`bridge:${station.dpid}`] };
  },
};

/** One of Weft's own takes its port's `iface-id`, unless the port is for another MAC address. */
export function namedAsItsPort(shown: Shown<Station>, { network }: State): Shown<Station> {
  const { item, follows = [] } = shown;
  const { 'iface-id': name, 'attached-mac': mac = item.mac } = network.observed.portAt(item.at)?.externalIds ?? {};
  const named: Station =
    name && mac.toLowerCase() === item.mac ? { ...item, name, sources: [...(item.sources ?? []), 'iface-id'] } : item;
  return { ...shown, item: named, follows: [...follows, `bridge:${item.at.dpid}`] };
}
