/** Tenants as v1 shows them: their config, with what the network makes of it. */
import { originOf } from '../../../config/origins.ts';
import { type ConfigReader, listObjects, readObject } from '../../../config/tree.ts';
import { portMapFault, takenPortFault } from '../../../controller/network/outages.ts';
import { gapAmong } from '../../../controller/tenants/cautions.ts';
import type { Bridge, Router } from '../../../fabric/tenant/model.ts';
import { macOf } from '../../../fabric/tenant/routers.ts';
import { formatMac } from '../../../openflow/addresses.ts';
import type { State } from '../../state.ts';
import type * as v1 from '../contract/network.ts';
import { healthOf } from './tenant-health.ts';

const NO_LINK = 'it has no vLink';

export function tenantViews(controller: State): v1.Tenant[] {
  return [...listObjects(controller.config, '', 'vtn').keys()].flatMap((name) => tenantView(controller, name) ?? []);
}

export function tenantView(controller: State, name: string): v1.Tenant | undefined {
  const { config, network, fabric, timestamps } = controller;
  const path = `vtn:${name}`;
  const attributes = readObject(config, '', 'vtn', name);
  if (!attributes) return undefined;
  const resolved = fabric.tenant(name);
  const vlinks = Array.from(listObjects(config, path, 'vlink'), ([link, ends]) => ({
    interface: '',
    node_interface: '',
    ...ends,
    name: link,
  }));
  const linked = new Set(vlinks.flatMap(({ node, node_interface }) => [node, `${node} ${node_interface}`]));
  const vexternals = Array.from(listObjects(config, path, 'vexternal'), ([external, map]) => ({
    ...map,
    name: external,
    interfaces: interfacesOf(config, `${path},vexternal:${external}`),
    fault:
      portMapFault(config, network, map) ??
      takenPortFault(fabric, network, name, external, map) ??
      (linked.has(external) ? undefined : NO_LINK),
  }));
  const faults = new Map(vexternals.map((external) => [external.name, external.fault]));
  const faulty = vexternals.filter(
    (external) => external.fault && external.fault !== NO_LINK && (external.switch || external.trunk),
  );
  const alarmed = controller.alarms.tenantFaults().get(name);
  const objects = {
    ...attributes,
    ...timestamps.of(path),
    name,
    vbridges: Array.from(listObjects(config, path, 'vbridge'), ([bridge, own]) => {
      const parts = bridgeParts(
        config,
        `${path},vbridge:${bridge}`,
        resolved?.bridges.get(`${path},vbridge:${bridge}`),
      );
      const fault =
        alarmed &&
        gapAmong(
          controller,
          parts.presence.map(({ dpid }) => dpid),
          resolved?.plane,
        );
      return { ...own, name: bridge, ...parts, fault };
    }),
    vrouters: [...listObjects(config, path, 'vrouter').keys()].map((router) =>
      routerView(
        config,
        path,
        router,
        linked,
        resolved?.routers.find((one) => one.name === router),
      ),
    ),
    vexternals,
    generated: [...(resolved?.bridges.values() ?? [])].flatMap((bridge) => generatedViews(controller, bridge)),
    vlinks: vlinks.map((link) => ({ ...link, fault: faults.get(link.node) })),
  };
  // An unfinished design is no outage.
  const fault = faulty[0] ? `vExternal ${faulty[0].name}: ${faulty[0].fault}` : alarmed?.[0]?.message;
  return { ...objects, fault, health: healthOf(controller, objects) };
}

function interfacesOf(config: ConfigReader, node: string): string[] {
  return [...listObjects(config, node, 'interface').keys()];
}

function bridgeParts(
  config: ConfigReader,
  path: string,
  bridge: Bridge | undefined,
): Omit<v1.Tenant['vbridges'][number], 'name'> {
  const places = bridge?.attachments.flatMap(({ members, vlan }) =>
    members.map(({ dpid }) => [`${dpid} ${vlan}`, { dpid, vlan: vlan || undefined }] as const),
  );
  return {
    interfaces: interfacesOf(config, path),
    tag: bridge?.tag || undefined,
    vlanmaps: Array.from(listObjects(config, path, 'vlanmap'), ([name, map]) => ({ ...map, name })),
    presence: [...new Map(places).values()],
  };
}

function routerView(
  config: ConfigReader,
  vtn: string,
  name: string,
  linked: ReadonlySet<string>,
  resolved?: Router,
): v1.Tenant['vrouters'][number] {
  const path = `${vtn},vrouter:${name}`;
  return {
    dhcp_relay: false,
    dhcp_interfaces: [],
    dhcp_servers: [],
    ...readObject(config, vtn, 'vrouter', name),
    name,
    interfaces: Array.from(listObjects(config, path, 'interface'), ([face, own]) => ({
      ...own,
      name: face,
      mac: formatMac(macOf(originOf(config, `${path},interface:${face}`), own.mac)),
      fault: linked.has(`${name} ${face}`) ? (own.address ? undefined : 'it has no address') : NO_LINK,
    })),
    routes: Array.from(listObjects(config, path, 'route'), ([route, own]) => ({
      ...own,
      name: route,
      fault: resolved?.routes.some((one) => one.name === route)
        ? undefined
        : 'its next hop is on no connected subnet, its monitor group is in trouble, or another route comes first',
    })),
  };
}

function generatedViews({ network, fabric }: State, bridge: Bridge): v1.Tenant['generated'] {
  if (!bridge.attachments.some(({ vlanmap }) => vlanmap)) return [];
  const inUse = new Set(
    Array.from(network.stationsOf(bridge.path), (station) => fabric.portMap.find(station, station.vlan)),
  );
  return bridge.attachments.flatMap((attachment) => {
    const {
      name,
      vlanmap,
      vlan,
      trunk,
      members: [end],
    } = attachment;
    if (!vlanmap || !end || !inUse.has(attachment)) return [];
    const place = trunk ? { trunk: trunk.name } : { switch: end.dpid, port: network.portAt(end)?.name };
    return [{ name, vbridge: bridge.name, vlanmap, vlan: vlan || undefined, ...place }];
  });
}
