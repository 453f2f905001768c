/** Switches, ports and links as v1 shows them. */
import { readObject } from '../../../config/tree.ts';
import type { Controller } from '../../../controller/controller.ts';
import { switchName } from '../../../controller/network/names.ts';
import type { Network } from '../../../controller/network/network.ts';
import { NOT_COUNTED } from '../../../controller/observe/statistics.ts';
import { isPortUp, type Switch } from '../../../controller/switches/switch.ts';
import type { Endpoint } from '../../../fabric/network.ts';
import { PORT_CONFIG, PORT_COUNTERS } from '../../../openflow/messages.ts';
import { PORT, versionName } from '../../../openflow/model.ts';
import type * as v1 from '../contract/network.ts';

export function switchViews({ config, network, fabric }: Controller): v1.Switch[] {
  return [...network.switches.values()]
    .sort((a, b) => (a.dpid < b.dpid ? -1 : 1))
    .map((one) => {
      const { dpid, profile, holdings } = one;
      const ports = [...one.ports.values()].filter(({ number }) => number <= PORT.MAX);
      return {
        dpid,
        name: switchName(config, network, dpid),
        domain: fabric.terrain.domainOf.get(dpid),
        subdomain: fabric.terrain.subdomainOf.get(dpid)?.name,
        avoid: readObject(config, '', 'switch', dpid)?.avoid || undefined,
        location: readObject(config, '', 'switch', dpid)?.location,
        state: one.connected ? (one.synced ? 'up' : 'syncing') : 'away',
        since: one.since,
        address: profile.address,
        openflow: versionName(profile.version),
        bundles: profile.bundles,
        description: profile.description,
        ports: ports.length,
        portsDown: ports.filter((port) => !isPortUp(port)).length,
        flows: holdings.flows.size,
        groups: holdings.groups.size,
        meters: holdings.meters.size,
        bitRate: Math.round([...one.portTraffic.values()].reduce((sum, { received }) => sum + received.bitRate, 0)),
        countedAt: one.countedAt,
        changes: one.changes,
      };
    });
}

export function endpointView(network: Network, { dpid, port }: Endpoint): v1.Endpoint {
  return { dpid, port, portName: network.portAt({ dpid, port })?.name ?? String(port) };
}

export function portViews({ config, network, fabric }: Controller, { dpid, ports, portTraffic }: Switch): v1.Port[] {
  return Array.from(ports.values(), (port) => {
    const end = { dpid, port: port.number };
    const link = network.linkAt(end);
    const peer = link && (link.a.dpid === dpid && link.a.port === port.number ? link.b : link.a);
    const { stats, received, sent } = portTraffic.get(port.number) ?? {};
    const kept = PORT_COUNTERS.filter((name) => stats && stats[name] !== NOT_COUNTED);
    return {
      number: port.number,
      name: port.name,
      mac: port.mac,
      state: port.config & PORT_CONFIG.down ? 'disabled' : isPortUp(port) ? 'up' : 'down',
      settings: [
        ...Object.entries(PORT_CONFIG).flatMap(([name, bit]) => (port.config & bit ? name : [])),
        ...(['edge', 'avoid'] as const).filter(
          (name) => readObject(config, `switch:${dpid}`, 'port', String(port.number))?.[name],
        ),
      ],
      trunk: fabric.terrain.trunkAt(end),
      speed: port.speedKbps * 1000,
      peer: peer && endpointView(network, peer),
      mappings: fabric.portMap
        .at(end)
        .map(({ vtn, name, vlan }) => ({ vtn, vexternal: name, vlan: vlan || undefined })),
      counters: Object.fromEntries(kept.map((name) => [name, String(stats?.[name])])),
      rxBitRate: received?.bitRate ?? 0,
      txBitRate: sent?.bitRate ?? 0,
      rxPacketRate: received?.packetRate ?? 0,
      txPacketRate: sent?.packetRate ?? 0,
    };
  });
}

export function linkViews({ network, fabric }: Controller): v1.Link[] {
  const sentBy = ({ dpid, port }: Endpoint): number =>
    Math.round(network.switches.get(dpid)?.portTraffic.get(port)?.sent.bitRate ?? 0);
  return Array.from(network.links.values(), ({ id, a, b, up, since }) => ({
    id,
    a: endpointView(network, a),
    b: endpointView(network, b),
    state: up ? 'up' : 'down',
    since,
    speed: Math.min(...[a, b].map((end) => network.portAt(end)?.speedKbps ?? 0)) * 1000,
    bitRateAToB: up ? sentBy(a) : 0,
    bitRateBToA: up ? sentBy(b) : 0,
    onTree: fabric.topology.tree.has(id),
    unused: fabric.terrain.restraints.get(id),
  }));
}
