/** The config behind the event stream's views. */
import type { Domain, Tenant, Trunk, TrunkGroup } from '../../api/v1/contract/network.ts';
import { ATTRIBUTES, type Kind } from '../../config/schema.ts';
import { type Entry, joinPath } from '../../config/tree.ts';
import { macOf } from '../../fabric/tenant/routers.ts';
import { formatMac } from '../../openflow/addresses.ts';
import { given } from './edits.ts';

export interface Views {
  readonly tenants?: readonly Tenant[];
  readonly domains?: readonly Domain[];
  readonly trunks?: readonly Trunk[];
  readonly trunkGroups?: readonly TrunkGroup[];
}

/** A view also tells of state, such as a fault, which is no attribute of the object. */
function entries<View extends { name: string }>(
  parent: string,
  kind: Kind,
  views: readonly View[] = [],
  within?: (path: string, view: View) => Entry[],
): Entry[] {
  return views.flatMap((view) => {
    const name = `${kind}:${view.name}`;
    const value = given(Object.fromEntries(Object.entries(view).filter(([field]) => field in ATTRIBUTES[kind].shape)));
    return [{ parent, name, value, stamp: { revision: 0, at: 0 } }, ...(within?.(joinPath(parent, name), view) ?? [])];
  });
}

/** The MAC address that a vRouter's interface has while config gives it none. */
export function automaticMac(path: string): string {
  return formatMac(macOf(path, undefined));
}

function routerEntries(path: string, { interfaces, routes }: Tenant['vrouters'][number]): Entry[] {
  const configured = interfaces.map((face) =>
    face.mac === automaticMac(`${path},interface:${face.name}`) ? { ...face, mac: undefined } : face,
  );
  return [...entries(path, 'interface', configured), ...entries(path, 'route', routes)];
}

function tenantEntries(path: string, tenant: Tenant): Entry[] {
  return [
    ...entries(path, 'vbridge', tenant.vbridges, (bridge, { vlanmaps }) => entries(bridge, 'vlanmap', vlanmaps)),
    ...entries(path, 'vrouter', tenant.vrouters, routerEntries),
    ...entries(path, 'vexternal', tenant.vexternals),
    ...entries(path, 'vlink', tenant.vlinks),
  ];
}

function domainEntries(path: string, { subdomains }: Domain): Entry[] {
  return entries(path, 'subdomain', subdomains, (subdomain, { gateways }) => entries(subdomain, 'gateway', gateways));
}

export function liveEntries({ tenants, domains, trunks, trunkGroups }: Views): Entry[] {
  const withoutFaults = trunks?.map((trunk) => ({
    ...trunk,
    members: trunk.members.map((member) => ({ switch: member.switch, port: member.port })),
  }));
  return [
    ...entries('', 'vtn', tenants, tenantEntries),
    ...entries('', 'domain', domains, domainEntries),
    ...entries('', 'trunk', withoutFaults),
    ...entries('', 'trunk_group', trunkGroups),
  ];
}
