/** Tenants, stations and dataflows as v1 shows them. */
import { listObjects } from '../../../config/tree.ts';
import type { Controller } from '../../../controller/controller.ts';
import { portMapFault } from '../../../controller/faults.ts';
import type { Traffic } from '../../../controller/rate.ts';
import type { Dataflow, Station } from '../../../controller/station-table.ts';
import type { Topology } from '../../../fabric/topology.ts';
import { formatMac } from '../../../openflow/addresses.ts';
import type * as v1 from '../contract/network.ts';
import { endpointView } from './physical.ts';

/** A dataflow that has counted nothing for this long is idle. */
const ACTIVE_MS = 6000;

export function tenantViews({ config, network }: Controller): v1.Tenant[] {
  return Array.from(listObjects(config, '', 'vtn'), ([name, { description }]) => {
    const path = `vtn:${name}`;
    const interfacesOf = (node: string): string[] => [...listObjects(config, `${path},${node}`, 'interface').keys()];
    const vlinks = Array.from(listObjects(config, path, 'vlink'), ([link, ends]) => ({
      interface: '',
      node_interface: '',
      ...ends,
      name: link,
    }));
    const linked = new Set(vlinks.map(({ node }) => node));
    return {
      name,
      description,
      vbridges: Array.from(listObjects(config, path, 'vbridge'), ([bridge, attributes]) => ({
        ...attributes,
        name: bridge,
        interfaces: interfacesOf(`vbridge:${bridge}`),
      })),
      vexternals: Array.from(listObjects(config, path, 'vexternal'), ([external, attributes]) => ({
        ...attributes,
        name: external,
        interfaces: interfacesOf(`vexternal:${external}`),
        fault: portMapFault(config, network, attributes) ?? (linked.has(external) ? undefined : 'it has no vLink'),
      })),
      vlinks,
    };
  });
}

function homeOf({ bridge }: Station): { vtn: string; vbridge: string } {
  const [, vtn = '', , vbridge = ''] = bridge.split(/[:,]/);
  return { vtn, vbridge };
}

function trafficView({ packets, bytes, packetRate, bitRate }: Traffic): v1.Station['sent'] {
  return {
    packets: String(packets),
    bytes: String(bytes),
    packetRate: Math.round(packetRate * 10) / 10,
    bitRate: Math.round(bitRate),
  };
}

export function stationViews({ network, fabric }: Controller): v1.Station[] {
  return Array.from(network.stations.byId.values(), (station) => ({
    id: String(station.id),
    mac: formatMac(station.mac),
    ipv4: station.addresses.filter((address) => !address.includes(':')),
    ipv6: station.addresses.filter((address) => address.includes(':')),
    ...homeOf(station),
    vexternal: fabric.portMap.find(station, station.vlan)?.vexternal ?? '',
    at: endpointView(network, station),
    vlan: station.vlan || undefined,
    firstSeen: station.firstSeen,
    lastSeen: station.lastSeen,
    sent: trafficView(station.sent),
    received: trafficView(station.received),
  }));
}

export function dataflowViews({ learning, fabric, clock }: Controller): v1.Dataflow[] {
  return Array.from(learning.dataflows.values(), (dataflow) => {
    const { from, to, firstPacket, since, lastSeen, traffic } = dataflow;
    const path = hopsOf(fabric.topology, dataflow);
    return {
      id: `${from.id}-${to.id}`,
      ...homeOf(from),
      from: String(from.id),
      to: String(to.id),
      firstPacket,
      state: path ? (clock.now() - lastSeen < ACTIVE_MS ? 'active' : 'idle') : 'broken',
      path: path ?? [],
      since,
      ...trafficView(traffic),
    };
  });
}

function hopsOf(topology: Topology, { from, to }: Dataflow): v1.Hop[] | undefined {
  const exits = topology.path(from.dpid, to.dpid);
  if (!exits) return undefined;
  return [...exits, undefined].map((exit, index) => ({
    dpid: exits[index - 1]?.to.dpid ?? from.dpid,
    inPort: exits[index - 1]?.toPort ?? from.port,
    outPort: exit?.port ?? to.port,
    link: exit?.link,
  }));
}
