/** A tenant's MAC, ARP and route tables, and its counters. */
import { formatPrefix, isUsableIn } from '../../../config/prefix.ts';
import { listObjects } from '../../../config/tree.ts';
import { addCounters } from '../../../controller/switches/traffic.ts';
import { readTallies } from '../../../controller/tenants/tallies.ts';
import { type TallyKind, tally } from '../../../fabric/tallies.ts';
import type { Bridge, Tenant } from '../../../fabric/tenant/model.ts';
import { formatIpv4, formatMac, parseIpv4 } from '../../../openflow/addresses.ts';
import type { Counters } from '../../../openflow/messages.ts';
import type { State } from '../../state.ts';
import type * as v1 from '../contract/network.ts';
import { countsView } from './rules.ts';

const NONE: Counters = { packets: 0n, bytes: 0n };

/** Someone on a vBridge, as both the MAC table and the ARP table list them. */
interface Neighbour {
  readonly entry: Omit<v1.TenantTables['macs'][number], 'vbridge'>;
  readonly addresses: readonly bigint[];
}

export async function tenantTables(state: State, name: string): Promise<v1.TenantTables> {
  const counted = await readTallies(state, name);
  const tenant = state.fabric.tenant(name);
  if (!tenant) return { macs: [], arp: [], routes: [] };
  const neighbours = new Map(
    Array.from(tenant.bridges, ([path, bridge]) => [path, neighboursOn(state, tenant, bridge)]),
  );
  return {
    macs: [...tenant.bridges.values()].flatMap(
      ({ name: vbridge, path }) => neighbours.get(path)?.map(({ entry }) => ({ vbridge, ...entry })) ?? [],
    ),
    arp: tenant.routers.flatMap(({ name: vrouter, interfaces }) =>
      interfaces.flatMap(({ bridge, prefix, interface: face }) =>
        (neighbours.get(bridge) ?? []).flatMap(({ entry, addresses }) =>
          addresses
            .filter((address) => address !== prefix.address && isUsableIn(prefix, address))
            .map((address) => ({ ...entry, vrouter, address: formatIpv4(address), interface: face })),
        ),
      ),
    ),
    routes: tenant.routers.flatMap(({ name: vrouter, routes }) =>
      routes.map(({ destination, via, out, monitor, metric }) => ({
        vrouter,
        monitor,
        metric,
        destination: formatPrefix(destination),
        via: via === undefined ? undefined : formatIpv4(via),
        interface: out.interface ?? '',
        packets: String(counted.get(tally(vrouter, 'route', formatPrefix(destination)))?.packets ?? 0),
      })),
    ),
  };
}

function neighboursOn({ config, network, fabric }: State, tenant: Tenant, bridge: Bridge): Neighbour[] {
  const links = [...listObjects(config, `vtn:${tenant.name}`, 'vlink').values()];
  const faceTo = new Map(
    links.flatMap((link) => [link.node, `${link.node} ${link.node_interface}`].map((end) => [end, link.interface])),
  );
  const speakers = bridge.speakers.map(
    ({ mac, prefix, router, interface: face }): Neighbour => ({
      entry: { mac: formatMac(mac), type: 'static', interface: faceTo.get(`${router} ${face}`) },
      addresses: [prefix.address],
    }),
  );
  const stations = Array.from(network.stationsOf(bridge.path), (station): Neighbour => {
    const external = fabric.portMap.find(station, station.vlan)?.name ?? '';
    return {
      entry: {
        mac: formatMac(station.mac),
        type: 'dynamic',
        interface: faceTo.get(external) ?? external,
        station: String(station.serial),
      },
      addresses: station.addresses.flatMap((address) => parseIpv4(address) ?? []),
    };
  });
  return [...speakers, ...stations];
}

export async function tenantCounters(state: State, name: string): Promise<v1.TenantCounters> {
  const counted = await readTallies(state, name);
  const kinds = ['vbridge', 'vrouter', 'vexternal'] as const;
  const nodes = new Set([
    ...kinds.flatMap((kind) => [...listObjects(state.config, `vtn:${name}`, kind).keys()]),
    ...(state.fabric.tenant(name)?.attachments.map((attachment) => attachment.name) ?? []),
    ...(state.fabric
      .tenant(name)
      ?.routers.flatMap(({ interfaces }) => interfaces.map((one) => `${one.router}.${one.interface}`)) ?? []),
  ]);
  return {
    total: statisticsOf(counted, ''),
    nodes: Object.fromEntries(Array.from(nodes, (node) => [node, statisticsOf(counted, node)])),
  };
}

function statisticsOf(counted: ReadonlyMap<string, Counters>, node: string): v1.NodeStatistics {
  const read = (kind: TallyKind, detail: string): Counters => counted.get(tally(node, kind, detail)) ?? NONE;
  const sum = (parts: Counters[]): Counters => parts.reduce((total, part) => addCounters(total, part), NONE);
  const sent = (cast: string): Counters => {
    const [copies, echoes] = [read('tx', cast), read('echo', cast)];
    return copies.packets > echoes.packets
      ? { packets: copies.packets - echoes.packets, bytes: copies.bytes - echoes.bytes }
      : NONE;
  };
  const byAddress = (of: (cast: string) => Counters): v1.NodeStatistics['rx'] => ({
    all: countsView(sum(['unicast', 'multicast', 'broadcast'].map(of))),
    multicast: countsView(of('multicast')),
    broadcast: countsView(of('broadcast')),
  });
  const dropped = (reason: string): v1.NodeStatistics['drop']['all'] => countsView(read('drop', reason));
  return {
    rx: byAddress((cast) => read('rx', cast)),
    tx: byAddress(sent),
    flooded: { all: byAddress((cast) => read('flood', cast)).all, unknown: countsView(read('flood', 'unicast')) },
    drop: {
      all: countsView(sum(['noRoute', 'loop', 'filter', 'policing'].map((reason) => read('drop', reason)))),
      noRoute: dropped('noRoute'),
      loop: dropped('loop'),
      filter: dropped('filter'),
      policing: dropped('policing'),
    },
  };
}
