/** Switches, ports and links as v1 shows them. */
import { listObjects, readObject } from '../../../config/tree.ts';
import { switchName } from '../../../controller/network/names.ts';
import type { Link, NetworkReader } from '../../../controller/network/network.ts';
import { isPortUp, type Switch } from '../../../controller/switches/switch.ts';
import type { Endpoint } from '../../../fabric/network.ts';
import { otherEnd } from '../../../fabric/network.ts';
import { NOT_COUNTED } from '../../../openflow/counters.ts';
import { PORT_CONFIG, PORT_COUNTERS } from '../../../openflow/messages.ts';
import { type Dpid, PORT, versionName } from '../../../openflow/model.ts';
import type { State } from '../../state.ts';
import type { Counters } from '../contract/events.ts';
import type * as v1 from '../contract/network.ts';
import { whyHeld } from './held-ports.ts';

export function switchViews(state: State): v1.Switch[] {
  return [...state.network.switches.values()].sort((a, b) => (a.dpid < b.dpid ? -1 : 1)).map(switchViewer(state));
}

/** Domains come from config, since the compiler is ahead of it while a job lands. */
export function switchViewer({ config, network }: State): (one: Switch) => v1.Switch {
  const [domainOf, subdomainOf] = [new Map<Dpid, string>(), new Map<Dpid, string>()];
  for (const [domain, { switches = [] }] of listObjects(config, '', 'domain')) {
    for (const dpid of switches) domainOf.set(dpid, domain);
    for (const [name, subdomain] of listObjects(config, `domain:${domain}`, 'subdomain'))
      for (const dpid of subdomain.switches ?? []) subdomainOf.set(dpid, name);
  }
  return (one) => {
    const { dpid, profile } = one;
    const ports = [...one.ports.values()].filter(({ number }) => number <= PORT.MAX);
    const { avoid, location } = readObject(config, '', 'switch', dpid) ?? {};
    return {
      dpid,
      name: switchName(config, network, dpid),
      domain: domainOf.get(dpid),
      subdomain: subdomainOf.get(dpid),
      avoid: avoid || undefined,
      location,
      state: one.connected ? (one.synced ? 'up' : 'syncing') : 'away',
      since: one.since,
      address: profile.address,
      openflow: versionName(profile.version),
      bundles: profile.bundles,
      description: profile.description,
      ports: ports.length,
      portsDown: ports.filter((port) => !isPortUp(port)).length,
      ...switchCounters(one),
    };
  };
}

export function switchCounters({ holdings, portTraffic, countedAt, changes }: Switch): Counters['switches'] {
  return {
    flows: holdings.flows.size,
    groups: holdings.groups.size,
    meters: holdings.meters.size,
    bitRate: Math.round([...portTraffic.values()].reduce((sum, { received }) => sum + received.bitRate, 0)),
    countedAt,
    changes,
  };
}

export function endpointView(network: NetworkReader, { dpid, port }: Endpoint): v1.Endpoint {
  const known = network.portAt({ dpid, port }) ?? network.observed.portAt({ dpid, port });
  return { dpid, port, portName: known?.name ?? String(port) };
}

export function portViews(state: State, { dpid, ports, portTraffic }: Switch): v1.Port[] {
  const { config, network, fabric } = state;
  return Array.from(ports.values(), (port) => {
    const end = { dpid, port: port.number };
    const link = network.linkAt(end);
    const peer = link && otherEnd(link, end);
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
      held: whyHeld(state, end),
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

export function linkViews(state: State): v1.Link[] {
  return Array.from(state.network.links.values(), (link) => linkView(state, link));
}

export function linkView({ network, fabric }: State, link: Link): v1.Link {
  const { id, a, b, up, since } = link;
  return {
    id,
    a: endpointView(network, a),
    b: endpointView(network, b),
    state: up ? 'up' : 'down',
    since,
    speed: Math.min(...[a, b].map((end) => network.portAt(end)?.speedKbps ?? 0)) * 1000,
    ...linkCounters(network, link),
    // One known end is enough: what answers a tunnel is a tunnel.
    tunnel: [a, b].map((end) => network.observed.portAt(end)).find((port) => port?.tunnel)?.type,
    onTree: fabric.topology.tree.has(id),
    unused: fabric.terrain.restraints.get(id),
  };
}

export function linkCounters(network: NetworkReader, { a, b, up }: Link): Counters['links'] {
  const sentBy = ({ dpid, port }: Endpoint): number =>
    up ? Math.round(network.switches.get(dpid)?.portTraffic.get(port)?.sent.bitRate ?? 0) : 0;
  return { bitRateAToB: sentBy(a), bitRateBToA: sentBy(b) };
}
