/** The addresses that a tenant's static routes send to a station. */
import { formatAddress, netmaskOf, networkOf, type Prefix } from '../../config/prefix.ts';
import type { Route, Tenant } from '../../fabric/tenant/model.ts';
import { formatIpv4 } from '../../openflow/addresses.ts';
import { NONE, type PacketSet, type Space, whereIs } from '../../pipeline/proof/index.ts';
import { valueIn } from '../../pipeline/proof/words.ts';
import { ADDRESS_FIELDS, type Party } from './leg.ts';
import type { Talker } from './traffic.ts';
import type { World } from './world.ts';

export const UNICAST = [0x0100_0000n, 0xdfff_ffffn] as const;

export function rangeOf(space: Space, prefix: Prefix): PacketSet {
  return whereIs(space, space.dimension(ADDRESS_FIELDS[prefix.version][1]), networkOf(prefix), netmaskOf(prefix));
}

/** Deals the addresses of `range` to the tenant's subnets, and the rest to its longest routes. */
export function routesIn(space: Space, tenant: Tenant | undefined, range: PacketSet): [Route, PacketSet][] {
  const rank = ({ via, destination }: Route): number => (via === undefined ? 33 : destination.length);
  const routes = tenant?.routers.flatMap((router) => router.routes) ?? [];
  let left = range;
  return routes
    .toSorted((a, b) => rank(b) - rank(a))
    .flatMap((route) => {
      const share = space.and(left, rangeOf(space, route.destination));
      left = space.without(left, share);
      return share === NONE ? [] : [[route, share]];
    });
}

/** A host with any of these addresses. It has the first to show, which decides its gateway. */
export function ranging(space: Space, { id, mac, dpid, port, vlan }: Talker, range: PacketSet, version: 4 | 6): Party {
  const first = valueIn(space, space.dimension(ADDRESS_FIELDS[version][1]), space.lowest(range));
  return { id, mac, dpid, port, vlan, range, addresses: [formatAddress(version, first)] };
}

export function isNextHop(world: World, station: Talker): boolean {
  const attachment = world.attachmentAt(station, station.vlan);
  const { gateways = [] } = world.tenant(attachment?.vtn ?? '') ?? {};
  return gateways.some(
    ({ bridge, address }) => bridge === attachment?.bridge && station.addresses.includes(formatIpv4(address)),
  );
}

/** The station as it speaks for the addresses behind it, in any of these worlds. */
export function behind(space: Space, worlds: readonly World[], station: Talker): Party[] {
  const shares = worlds
    .filter((world) => isNextHop(world, station))
    .flatMap((world) => {
      const tenant = world.tenant(world.attachmentAt(station, station.vlan)?.vtn ?? '');
      return routesIn(space, tenant, space.where('ip_dst', ...UNICAST));
    })
    .flatMap(([{ via }, share]) => (via !== undefined && station.addresses.includes(formatIpv4(via)) ? share : []));
  return shares.length > 0 ? [ranging(space, station, space.anyOf(shares), 4)] : [];
}
