/** 6.4, 6.5 and 7.15: a vRouter's routes, with or without a monitor group, and its ARP table. */
import { z } from 'zod';
import type { Attributes } from '../../../config/schema.ts';
import type { TenantTables } from '../../v1/contract/network.ts';
import { tenantTables } from '../../v1/views/tenant-tables.ts';
import { type Call, edit, type Resource } from '../call.ts';
import type { Element } from '../document.ts';
import { check } from '../errors.ts';
import { freeName } from '../patterns.ts';
import { VROUTER, VTN } from '../places.ts';
import { showAddress, showMac } from '../spelling.ts';
import { agrees, checkAtMostOne, decimal, ipv4, maskFields, name, oneOf, withLength } from '../values.ts';

const ROUTE = { ipaddr: ipv4, ...maskFields(0, 32), nexthopaddr: ipv4 };

/** `-` stands for no group. */
const netgroupName = z.union([oneOf('-'), name], 'expected a name, or -');
const groupMetric = decimal(1, 0xffff).optional();

type Route = Attributes<'route'>;
type RouteInForce = TenantTables['routes'][number];

/** `use` has eight digits at most. */
const MAX_USE = 99_999_999n;

export const ROUTING: Resource[] = [
  { uri: `${VROUTER.uri}/iproutes`, GET: (call) => routeTable(call, ({ monitor }) => ({ nw: monitor ? 'Y' : 'N' })) },
  {
    uri: `${VROUTER.uri}/iproutes/detail`,
    GET: (call) =>
      routeTable(call, ({ monitor = '-', metric }) => ({ netgroup_name: monitor, groupmetric: metric ?? '-' })),
  },
  { uri: `${VROUTER.uri}/static_iproutes`, GET: (call) => listRoutes(call, 'static_iproute'), POST: addStatic },
  { uri: `${VROUTER.uri}/static_iproutes/{static_iproute_id}`, DELETE: removeStatic },
  { uri: `${VROUTER.uri}/nmg_iproutes`, GET: (call) => listRoutes(call, 'nmg_iproute'), POST: addMonitored },
  { uri: `${VROUTER.uri}/nmg_iproutes/{nmg_iproute_id}`, DELETE: removeMonitored },
  {
    uri: `${VROUTER.uri}/arpentries`,
    async GET(call) {
      const arpentries = (await table(call, 'arp')).map((entry) => ({
        ipaddr: entry.address,
        macaddr: showMac(entry.mac),
        type: entry.type,
        if_name: entry.interface,
      }));
      return { arpentries, totalcount: { value: arpentries.length } };
    },
  },
  {
    uri: `${VROUTER.uri}/arpentries/count`,
    GET: async (call) => ({ arpentry: { totalcount: (await table(call, 'arp')).length } }),
  },
];

async function table<Name extends 'arp' | 'routes'>(call: Call, name: Name): Promise<TenantTables[Name][number][]> {
  call.existing(VROUTER);
  const entries: TenantTables[Name][number][] = (await tenantTables(call.controller, call.key(VTN.key)))[name];
  return entries.filter(({ vrouter }) => vrouter === call.key(VROUTER.key));
}

async function routeTable(call: Call, monitoring: (route: RouteInForce) => Element): Promise<Element> {
  return {
    iproutes: (await table(call, 'routes')).map((route) => {
      const { destination, via, metric = 0, packets, interface: face } = route;
      const { ipaddr, netmask } = showAddress(destination);
      return {
        dstaddr: ipaddr,
        gateway: via ?? '0.0.0.0',
        netmask,
        flags: `U${destination.endsWith('/32') ? 'H' : ''}${via ? 'GS' : ''}`,
        metric,
        use: BigInt(packets) < MAX_USE ? packets : MAX_USE,
        if_name: face,
        ...monitoring(route),
      };
    }),
  };
}

/** Made of the route's attributes, so a route has one whatever its name in config. */
function idOf(route: Route): string {
  const { ipaddr, netmask } = showAddress(route.destination);
  const id = `${ipaddr}-${route.via}-${netmask}`;
  return rootOf(route) === 'nmg_iproute' ? `${id}-${route.monitor ?? '-'}` : id;
}

function rootOf({ monitor, metric }: Route): 'static_iproute' | 'nmg_iproute' {
  return monitor || metric ? 'nmg_iproute' : 'static_iproute';
}

function routesOf(call: Call, root: ReturnType<typeof rootOf>): [string, Route][] {
  return [...call.children(VROUTER, 'route')].filter(([, route]) => rootOf(route) === root);
}

function listRoutes(call: Call, root: ReturnType<typeof rootOf>): Element {
  call.existing(VROUTER);
  return {
    [`${root}s`]: routesOf(call, root).map(([, route]) => {
      const { ipaddr, netmask } = showAddress(route.destination);
      return { [`${root}_id`]: idOf(route), ipaddr, nexthopaddr: route.via, netmask };
    }),
  };
}

async function addRoute(call: Call, route: Route): Promise<Element> {
  await call.addUnnamed(VROUTER, 'route', route, freeName(`to_${route.destination.replace(/\D/g, '_')}`));
  return { [rootOf(route)]: { [`${rootOf(route)}_id`]: idOf(route) } };
}

async function addStatic(call: Call): Promise<Element> {
  const given = await call.body('static_iproute', ROUTE);
  return addRoute(call, { destination: withLength(given), via: given.nexthopaddr });
}

async function addMonitored(call: Call): Promise<Element> {
  const given = await call.body('nmg_iproute', { ...ROUTE, netgroup_name: netgroupName, groupmetric: groupMetric });
  const { nexthopaddr: via, netgroup_name, groupmetric: metric = 1 } = given;
  return addRoute(call, {
    destination: withLength(given),
    via,
    metric,
    ...(netgroup_name !== '-' && { monitor: netgroup_name }),
  });
}

function removeStatic(call: Call): Promise<void> {
  const id = call.key('static_iproute_id');
  const { ipaddr, prefix, netmask, nexthopaddr } = call.query(ROUTE);
  checkAtMostOne({ prefix, netmask });
  const length = prefix ?? netmask;
  const fits =
    length === undefined
      ? id.startsWith(`${ipaddr}-${nexthopaddr}-`)
      : id === idOf({ destination: `${ipaddr}/${length}`, via: nexthopaddr });
  check(fits, `the query does not describe the route ${id}`);
  return call.remove(() =>
    routesOf(call, 'static_iproute')
      .filter(([, route]) => idOf(route) === id)
      .map(([child]) => edit('delete', call.path(VROUTER, `route:${child}`))),
  );
}

/** The list does not give a route's group, so a client need not repeat anything. What it repeats must agree. */
function removeMonitored(call: Call): Promise<void> {
  const id = call.key('nmg_iproute_id');
  const { ipaddr, prefix, netmask, nexthopaddr, netgroup_name, groupmetric } = call.query({
    ...z.object({ ...ROUTE, netgroup_name: netgroupName }).partial().shape,
    groupmetric: groupMetric,
  });
  checkAtMostOne({ prefix, netmask });
  return call.remove(() =>
    routesOf(call, 'nmg_iproute')
      .filter(([, route]) => idOf(route) === id)
      .map(([child, { destination, via, monitor = '-', metric }]) => {
        const [address, length] = destination.split('/');
        const fits = agrees(ipaddr, address) && agrees(prefix ?? netmask, Number(length)) && agrees(nexthopaddr, via);
        check(
          fits && agrees(netgroup_name, monitor) && agrees(groupmetric, metric),
          `the query does not describe the route ${id}`,
        );
        return edit('delete', call.path(VROUTER, `route:${child}`));
      }),
  );
}
