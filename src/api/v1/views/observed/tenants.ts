/** OVN's switches and routers as tenants: a logical switch is a vBridge, a router a vRouter, and a port a vExternal. */
import {
  type Datapath,
  isStation,
  type LogicalPort,
  type LogicalTenant,
  troubleOf,
} from '../../../../controller/ovn/model.ts';
import { datapathWords } from '../../../../controller/ovn/origins.ts';
import type { State } from '../../../state.ts';
import type { Topic } from '../../changes.ts';
import { type Health, type HealthFault, MOST_FAULTS } from '../../contract/health.ts';
import type { Tenant } from '../../contract/network.ts';
import type { KeyedView, Shown } from '../collections.ts';

type Nodes = Pick<Tenant, 'vbridges' | 'vrouters' | 'vexternals' | 'vlinks'>;

export const stationIdOf = ({ name }: LogicalPort): string => `iface:${name}`;

/** As what follows the port's name. */
export function faultOf({ ovn, network }: State, datapath: Datapath, port: LogicalPort): string | undefined {
  if (!port.enabled) return troubleOf(port);
  if (port.type === 'router' && !ovn.logical.peerOf(port)) return 'leads to no router';
  if (!isStation(datapath, port)) return undefined;
  const station = network.observed.stations.byId.get(stationIdOf(port));
  const trouble = troubleOf(port);
  if (trouble || !station) return trouble;
  // OVN keeps a port up when its chassis dies.
  if (network.observed.bridges.get(station.dpid)?.stale) return 'is on a host that is away';
  return network.observed.portAt(station)?.carrier === false ? 'has no carrier' : undefined;
}

const joint = (vbridge: string, near: string, node: string, far: string): Tenant['vlinks'][number] => ({
  name: far,
  vbridge,
  interface: near,
  node,
  node_interface: far,
});

const bridge = (name: string, description?: string): Tenant['vbridges'][number] => ({
  name,
  description,
  interfaces: [],
  vlanmaps: [],
  presence: [],
});

function addSwitch(state: State, { borders }: LogicalTenant, datapath: Datapath, nodes: Nodes): void {
  const { observed } = state.network;
  const dpids = new Set<string>();
  for (const port of datapath.ports) {
    const { name, description, tag } = port;
    if (state.ovn.logical.peerOf(port) && !borders.has(name)) continue;
    const station = observed.stations.byId.get(stationIdOf(port));
    if (station) dpids.add(station.dpid);
    nodes.vexternals.push({
      name,
      description,
      fault: faultOf(state, datapath, port),
      switch: station?.dpid,
      port: station && observed.portAt(station)?.name,
      vlan: tag,
      interfaces: [name],
      additional_info: [whereabouts(port, borders)].filter((line) => line !== undefined),
    });
    nodes.vlinks.push(joint(datapath.name, name, name, name));
  }
  nodes.vbridges.push({
    ...bridge(datapath.name, datapath.description),
    interfaces: datapath.ports.map(({ name }) => name),
    presence: Array.from(dpids, (dpid) => ({ dpid })),
  });
}

/** For a port that is on no bridge that Weft knows. */
function whereabouts(
  { name, type, network, hostname, chassis }: LogicalPort,
  borders: LogicalTenant['borders'],
): string | undefined {
  const border = borders.get(name);
  if (border) return `to router ${border.datapath}`;
  if (network) return `to network ${network}`;
  return chassis ? `on ${hostname ?? chassis}` : type || undefined;
}

/** A vLink needs a vBridge, so one stands in for a switch of another tenant, and for a cable between two routers. */
function addRouter(state: State, { borders }: LogicalTenant, datapath: Datapath, nodes: Nodes): void {
  const ports = datapath.ports.filter(({ type }) => type === '');
  for (const port of ports) {
    const far = state.ovn.logical.peerOf(port);
    if (!far) continue;
    const isCable = far.datapath.kind === 'router';
    const name = isCable ? [port.name, far.port.name].sort().join(' – ') : far.datapath.name;
    const standIn = isCable
      ? 'A direct link between two routers'
      : borders.has(port.name) && `Shared, in tenant ${borders.get(port.name)?.tenant}`;
    if (standIn && !nodes.vbridges.some((one) => one.name === name)) nodes.vbridges.push(bridge(name, standIn));
    nodes.vlinks.push(joint(name, far.port.name, datapath.name, port.name));
  }
  nodes.vrouters.push({
    name: datapath.name,
    description: datapath.description,
    fault: datapath.enabled ? undefined : 'is disabled',
    interfaces: ports.map((port) => ({
      name: port.name,
      address: port.addresses[0],
      mac: port.mac ?? '',
      fault: faultOf(state, datapath, port),
    })),
    routes: datapath.routes.map(({ destination, via }) => ({ name: `${destination} via ${via}`, destination, via })),
    dhcp_relay: false,
    dhcp_interfaces: [],
    dhcp_servers: [],
  });
}

/** The gravest first. */
export function logicalFaults(state: State, { datapaths }: LogicalTenant): HealthFault[] {
  const away = state.ovn.away.map(
    ({ name }): HealthFault => ({
      severity: 'critical',
      message: `OVN's ${name} database is away, so this may be stale`,
    }),
  );
  const troubles = datapaths.flatMap((datapath) => [
    ...(datapath.enabled ? [] : [`Router ${datapath.name} is disabled`]),
    ...datapath.ports.flatMap((port) => {
      const fault = faultOf(state, datapath, port);
      return fault ? `Port ${port.name} of ${datapathWords(datapath)} ${fault}` : [];
    }),
  ]);
  return [...away, ...troubles.map((message): HealthFault => ({ severity: 'warning', message }))];
}

function healthOf(state: State, tenant: LogicalTenant): Health {
  const faults = logicalFaults(state, tenant);
  const isEmpty = tenant.datapaths.every(({ ports }) => ports.length === 0);
  return {
    state: faults[0]?.severity ?? (isEmpty ? 'empty' : 'up'),
    total: faults.length,
    faults: faults.slice(0, MOST_FAULTS),
  };
}

function show(state: State, name: string): Shown<Tenant> | undefined {
  const { ovn } = state;
  const [tenant, times] = [ovn.tenants.get(name), ovn.times.get(name)];
  if (!tenant || !times) return undefined;
  const nodes: Nodes = { vbridges: [], vrouters: [], vexternals: [], vlinks: [] };
  for (const one of tenant.datapaths) (one.kind === 'switch' ? addSwitch : addRouter)(state, tenant, one, nodes);
  const read = ovn.links.flatMap((link) => (link.client ? link.name : []));
  const item: Tenant = {
    name,
    description: tenant.description,
    observed: true,
    sources: ['ovn'],
    evidence: `Read from OVN's ${read.join(' and ')} database${read.length > 1 ? 's' : ''}.`,
    stale: ovn.away.length > 0 || undefined,
    health: healthOf(state, tenant),
    ...times,
    ...nodes,
    generated: [],
  };
  const stations = tenant.datapaths.flatMap(({ ports }) =>
    ports.map((port): Topic => `observed station:${stationIdOf(port)}`),
  );
  const bridges = nodes.vbridges.flatMap(({ presence }) => presence.map(({ dpid }): Topic => `bridge:${dpid}`));
  return { item, follows: [...stations, ...new Set(bridges)] };
}

export const observedTenants: KeyedView<Tenant> = {
  kinds: ['observed tenant'],
  keys: ({ ovn }) => ovn.tenants.keys(),
  viewer: (state) => (name) => show(state, name),
};
