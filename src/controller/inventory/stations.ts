/** The stations that hosts' databases name, with what OVN says of them. */

import { parsePrefix } from '../../config/prefix.ts';
import { endpointKey } from '../../fabric/network.ts';
import { formatMac, parseMac } from '../../openflow/addresses.ts';
import type { HostPort } from '../network/observed/bridges.ts';
import type { NamedStation, StationSource } from '../network/observed/stations.ts';
import { plainAddress } from '../network/observed/tunnel-end.ts';
import type { BoundPort, Ovn } from '../ovn/ovn.ts';
import { portsOn, type ReadHost } from './host-rows.ts';

/** Where ovn-kubernetes and Kube-OVN note a pod's addresses. */
const ADDRESS_KEYS = ['ip_addresses', 'ip_address', 'ip'];

interface Claim {
  readonly station: NamedStation;
  /** Of two ports that name one station, as in a migration, the higher has it. */
  readonly rank: number;
}

function stationAt({ dpid, port, externalIds }: HostPort, bound?: BoundPort): NamedStation | undefined {
  const [ifaceId, attached] = [externalIds['iface-id'], parseMac(externalIds['attached-mac'] ?? '')];
  const name = bound?.name ?? ifaceId;
  // A container behind a VM has the VM's port, and another address.
  const isOwn = name === ifaceId;
  const mac = (isOwn ? attached : undefined) ?? bound?.mac;
  if (!name && mac === undefined) return undefined;
  const noted = isOwn ? ADDRESS_KEYS.flatMap((key) => externalIds[key]?.split(',') ?? []) : [];
  const sources: (StationSource | false)[] = [
    isOwn && !!ifaceId && 'iface-id',
    isOwn && attached !== undefined && 'attached-mac',
    !!bound && 'ovn',
  ];
  return {
    id: name ? `iface:${name}` : `mac:${formatMac(mac ?? 0n)}`,
    name,
    description: bound?.description,
    mac: mac ?? 0n,
    addresses: [
      ...new Set([...(bound?.addresses ?? []), ...noted.filter((one) => parsePrefix(one.trim())).map(plainAddress)]),
    ],
    dpid,
    port,
    vlan: bound?.vlan ?? 0,
    sources: sources.filter((source) => source !== false),
    logical: bound?.logical,
  };
}

function* claimsOn(host: ReadHost, ovn: Pick<Ovn, 'portsOf'>): Iterable<Claim> {
  for (const port of portsOn(host)) {
    const { 'iface-id': ifaceId, 'iface-status': status } = port.externalIds;
    const known = ifaceId ? ovn.portsOf(ifaceId) : [];
    for (const bound of known.length > 0 ? known : [undefined]) {
      const station = stationAt(port, bound);
      const isBound = bound?.chassis !== undefined && bound.chassis === host.externalIds.get('system-id');
      const merits = [isBound, !host.away, status !== 'inactive', port.carrier];
      if (station) yield { station, rank: merits.reduce((rank, merit) => 2 * rank + Number(merit), 0) };
    }
  }
}

export function namedStationsOf(hosts: readonly ReadHost[], ovn: Pick<Ovn, 'portsOf'>): NamedStation[] {
  const claims = hosts.flatMap((host) => [...claimsOn(host, ovn)]).sort((a, b) => b.rank - a.rank);
  const stations = new Map<string, NamedStation>();
  for (const { station } of claims) {
    // Networks that are apart may have the same MAC address; an `iface-id` is one station's alone.
    const id = stations.has(station.id) && !station.name ? `${station.id}@${endpointKey(station)}` : station.id;
    if (!stations.has(id)) stations.set(id, { ...station, id });
  }
  return [...stations.values()];
}
