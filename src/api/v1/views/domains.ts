/** Domains and trunks as v1 shows them. */
import type { Attributes } from '../../../config/schema.ts';
import { listObjects } from '../../../config/tree.ts';
import type { NetworkReader } from '../../../controller/network/network.ts';
import { portFault } from '../../../controller/network/outages.ts';
import { DEFAULT_GATEWAY_PRIORITY, type Subdomain } from '../../../fabric/terrain.ts';
import type { Dpid } from '../../../openflow/model.ts';
import type { State } from '../../state.ts';
import type * as v1 from '../contract/network.ts';
import { endpointView } from './physical.ts';

type Gateway = v1.Domain['subdomains'][number]['gateways'][number];

export function domainViews(state: State): v1.Domain[] {
  return Array.from(listObjects(state.config, '', 'domain'), ([name, domain]) => domainView(state, name, domain));
}

export function domainView(
  state: State,
  name: string,
  { description, switches = [] }: Attributes<'domain'>,
): v1.Domain {
  const { config, fabric, timestamps } = state;
  const subdomains = Array.from(listObjects(config, `domain:${name}`, 'subdomain'), ([inner, attributes]) => {
    const surveyed = fabric.terrain.subdomains.get(inner);
    return {
      switches: [],
      ...attributes,
      name: inner,
      gateways: gatewayViews(state, `domain:${name},subdomain:${inner}`, surveyed),
      split: surveyed?.split ?? [],
    };
  });
  const outer = new Set<Dpid>(subdomains.flatMap((subdomain) => subdomain.switches));
  const core = switches.filter((dpid) => !outer.has(dpid));
  return { name, description, switches, core, subdomains, ...timestamps.of(`domain:${name}`) };
}

function gatewayViews({ config, network }: State, path: string, surveyed: Subdomain | undefined): Gateway[] {
  return Array.from(listObjects(config, path, 'gateway'), ([name, gateway]) => {
    const links = (surveyed?.doorways ?? [])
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

function linksBetween({ links }: NetworkReader, switches: readonly Dpid[]): string[] {
  const joins = (a: Dpid, b: Dpid): boolean => a !== b && switches.includes(a) && switches.includes(b);
  return [...links.values()].filter(({ a, b }) => joins(a.dpid, b.dpid)).map(({ id }) => id);
}

export function trunkViews(state: State): v1.Trunk[] {
  return Array.from(listObjects(state.config, '', 'trunk'), ([name, trunk]) => trunkView(state, name, trunk));
}

export function trunkView({ config, network }: State, name: string, trunk: Attributes<'trunk'>): v1.Trunk {
  return {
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
  };
}

export function trunkGroupViews(state: State): v1.TrunkGroup[] {
  return Array.from(listObjects(state.config, '', 'trunk_group'), ([name, group]) =>
    trunkGroupView(state, name, group),
  );
}

export function trunkGroupView(
  { config, network }: State,
  name: string,
  group: Attributes<'trunk_group'>,
): v1.TrunkGroup {
  return {
    ...group,
    name,
    trunks: [...listObjects(config, '', 'trunk')].filter(([, trunk]) => trunk.group === name).map(([trunk]) => trunk),
    stackLinks: linksBetween(network, group.switches),
  };
}
