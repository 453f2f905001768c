/** Domains and trunks as v1 shows them. */
import { listObjects } from '../../../config/tree.ts';
import type { Controller } from '../../../controller/controller.ts';
import type { Network } from '../../../controller/network/network.ts';
import { portFault } from '../../../controller/network/outages.ts';
import { DEFAULT_GATEWAY_PRIORITY, type Subdomain } from '../../../fabric/terrain.ts';
import type { Dpid } from '../../../openflow/model.ts';
import type * as v1 from '../contract/network.ts';
import { endpointView } from './physical.ts';

type Gateway = v1.Domain['subdomains'][number]['gateways'][number];

export function domainViews({ config, network, fabric, timestamps }: Controller): v1.Domain[] {
  return Array.from(listObjects(config, '', 'domain'), ([name, { description, switches = [] }]) => {
    const subdomains = Array.from(listObjects(config, `domain:${name}`, 'subdomain'), ([inner, attributes]) => {
      const surveyed = fabric.terrain.subdomains.get(inner);
      return {
        switches: [],
        ...attributes,
        name: inner,
        gateways: surveyed ? gatewayViews(network, surveyed) : [],
        split: surveyed?.split ?? [],
      };
    });
    const core = switches.filter((dpid) => !fabric.terrain.subdomainOf.has(dpid));
    return { name, description, switches, core, subdomains, ...timestamps.of(`domain:${name}`) };
  });
}

function gatewayViews(network: Network, { gateways, doorways }: Subdomain): Gateway[] {
  return Array.from(gateways, ([name, gateway]) => {
    const links = doorways
      .filter((way) => way.gateway === name)
      .map(({ link, near, far, active }) => ({
        id: link,
        near: endpointView(network, near),
        far: endpointView(network, far),
        active,
      }));
    const state = links.some(({ active }) => active) ? 'active' : links.length > 0 ? 'standby' : 'down';
    return { priority: DEFAULT_GATEWAY_PRIORITY, ...gateway, name, state, links };
  });
}

function linksBetween({ links }: Network, switches: readonly Dpid[]): string[] {
  const joins = (a: Dpid, b: Dpid): boolean => a !== b && switches.includes(a) && switches.includes(b);
  return [...links.values()].filter(({ a, b }) => joins(a.dpid, b.dpid)).map(({ id }) => id);
}

export function trunkViews({ config, network }: Controller): v1.Trunk[] {
  return Array.from(listObjects(config, '', 'trunk'), ([name, trunk]) => ({
    load_balance: 'hash',
    ...trunk,
    name,
    members: trunk.members.map((member) => ({
      ...member,
      fault: portFault(config, network, member.switch, member.port),
    })),
    stackLinks: linksBetween(
      network,
      trunk.members.map((member) => member.switch),
    ),
  }));
}

export function trunkGroupViews({ config, network }: Controller): v1.TrunkGroup[] {
  const trunks = [...listObjects(config, '', 'trunk')];
  return Array.from(listObjects(config, '', 'trunk_group'), ([name, group]) => ({
    ...group,
    name,
    trunks: trunks.filter(([, trunk]) => trunk.group === name).map(([trunk]) => trunk),
    stackLinks: linksBetween(network, group.switches),
  }));
}
