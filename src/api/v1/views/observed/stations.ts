/** Stations that are in none of Weft's tenants. */
import { type Estimate, noTraffic } from '../../../../controller/network/observed/dataflows.ts';
import type { ObservedStation } from '../../../../controller/network/observed/stations.ts';
import { formatMac } from '../../../../openflow/addresses.ts';
import type { State } from '../../../state.ts';
import type { Counters } from '../../contract/events.ts';
import type { Station } from '../../contract/network.ts';
import type { KeyedView, Shown } from '../collections.ts';
import { endpointView } from '../physical.ts';
import { trafficView } from '../stations.ts';

/** Sums of rates can end a hair below zero. */
export function estimateView({ packets, bytes, packetRate, bitRate }: Estimate): Station['sent'] {
  return trafficView({
    packets: BigInt(packets),
    bytes: BigInt(bytes),
    packetRate: Math.max(0, packetRate),
    bitRate: Math.max(0, bitRate),
  });
}

function countersOf({ activity, firstSeen }: ObservedStation): Counters['stations'] {
  const { lastSeen = 0, sent = noTraffic(), received = noTraffic() } = activity ?? {};
  return { lastSeen: Math.max(lastSeen, firstSeen), sent: estimateView(sent), received: estimateView(received) };
}

function evidenceOf({ sources, activity }: ObservedStation): string | undefined {
  if (!activity) return undefined;
  const found = sources.length === 1 ? 'No database names it, but samples show its frames enter by this port. ' : '';
  return `${found}Its traffic is estimated from samples.`;
}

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
    ...countersOf(station),
    estimated: station.activity && true,
    evidence: evidenceOf(station),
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
    if (!station) return undefined;
    const follows = [`bridge:${station.dpid}`, `sampled counters:${id}`] as const;
    return { item: observedStationView(state, station), follows, counters: () => countersOf(station) };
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
