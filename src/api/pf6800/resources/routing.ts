/** 6.4 and 6.5: a vRouter's routes and its ARP table. */
import type { Attributes } from '../../../config/schema.ts';
import type { TenantTables } from '../../v1/contract/network.ts';
import { tenantTables } from '../../v1/views/tenant-tables.ts';
import { type Call, edit, type Resource } from '../call.ts';
import type { Element } from '../document.ts';
import { check } from '../errors.ts';
import { freeName } from '../patterns.ts';
import { VROUTER, VTN } from '../places.ts';
import { showAddress, showMac } from '../spelling.ts';
import { checkAtMostOne, ipv4, maskFields, withLength } from '../values.ts';

const ROUTE = { ipaddr: ipv4, ...maskFields(0, 32), nexthopaddr: ipv4 };

/** `use` has eight digits at most. */
const MAX_USE = 99_999_999n;

export const ROUTING: Resource[] = [
  { uri: `${VROUTER.uri}/iproutes`, GET: (call) => routeTable(call, { nw: 'N' }) },
  { uri: `${VROUTER.uri}/iproutes/detail`, GET: (call) => routeTable(call, { netgroup_name: '-', groupmetric: '-' }) },
  { uri: `${VROUTER.uri}/static_iproutes`, GET: staticRoutes, POST: addRoute },
  { uri: `${VROUTER.uri}/static_iproutes/{static_iproute_id}`, DELETE: removeRoute },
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

/** Only the longest prefix decides, so all routes have the same metric. */
async function routeTable(call: Call, monitoring: Element): Promise<Element> {
  return {
    iproutes: (await table(call, 'routes')).map(({ destination, via, packets, interface: face }) => {
      const { ipaddr, netmask } = showAddress(destination);
      return {
        dstaddr: ipaddr,
        gateway: via ?? '0.0.0.0',
        netmask,
        flags: `U${destination.endsWith('/32') ? 'H' : ''}${via ? 'GS' : ''}`,
        metric: 0,
        use: BigInt(packets) < MAX_USE ? packets : MAX_USE,
        if_name: face,
        ...monitoring,
      };
    }),
  };
}

/** Made of the route's attributes, so a route has one whatever its name in config. */
function idOf({ destination, via }: Attributes<'route'>): string {
  const { ipaddr, netmask } = showAddress(destination);
  return `${ipaddr}-${via}-${netmask}`;
}

function staticRoutes(call: Call): Element {
  call.existing(VROUTER);
  return {
    static_iproutes: Array.from(call.children(VROUTER, 'route').values(), (route) => {
      const { ipaddr, netmask } = showAddress(route.destination);
      return { static_iproute_id: idOf(route), ipaddr, nexthopaddr: route.via, netmask };
    }),
  };
}

async function addRoute(call: Call): Promise<Element> {
  const given = await call.body('static_iproute', ROUTE);
  const route = { destination: withLength(given), via: given.nexthopaddr };
  await call.addUnnamed(VROUTER, 'route', route, freeName(`to_${route.destination.replace(/\D/g, '_')}`));
  return { static_iproute: { static_iproute_id: idOf(route) } };
}

function removeRoute(call: Call): Promise<void> {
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
    [...call.children(VROUTER, 'route')]
      .filter(([, route]) => idOf(route) === id)
      .map(([child]) => edit('delete', call.path(VROUTER, `route:${child}`))),
  );
}
