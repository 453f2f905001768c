/** 6.1 to 6.3: vRouters, their DHCP relay and their interfaces. */
import type { Tenant } from '../../v1/contract/network.ts';
import type { Call, Resource } from '../call.ts';
import { NONE, nodeDrops } from '../counts.ts';
import type { Element } from '../document.ts';
import { named } from '../errors.ts';
import { nodeAt, statisticsOf, tenantOf } from '../graph.ts';
import { linkTraffic } from '../link-traffic.ts';
import { Attribute, members, objects } from '../patterns.ts';
import { VROUTER, VROUTER_INTERFACE } from '../places.ts';
import { showAddress, showMac, upOrDown } from '../spelling.ts';
import { ipv4, name, oneOf, stationMac } from '../values.ts';
import { INTERFACE_PREFIX, interfaceFacts, interfaceList, interfaceStatus, ipAddress, nodeList } from './nodes.ts';

const relay = new Attribute(VROUTER, 'dhcp_relay');
const mac = new Attribute(VROUTER_INTERFACE, 'mac');

export const VROUTERS: Resource[] = [
  ...objects({
    place: VROUTER,
    list: (call) => nodeList(call, VROUTER),
    show: (call) => interfaceList(call, VROUTER),
    detail,
  }),
  {
    uri: `${VROUTER.uri}/dhcprelay`,
    GET: (call) => ({ dhcprelay: { dhcp_relay_status: call.existing(VROUTER).dhcp_relay ? 'active' : 'inactive' } }),
    async PUT(call) {
      const { dhcp_relay_status } = await call.body('dhcprelay', { dhcp_relay_status: oneOf('enable', 'disable') });
      await relay.set(call, dhcp_relay_status === 'enable');
    },
  },
  ...members({
    uri: `${VROUTER.uri}/dhcprelay/interfaces`,
    attribute: new Attribute(VROUTER, 'dhcp_interfaces'),
    root: 'interface',
    key: 'if_name',
    value: name,
  }),
  ...members({
    uri: `${VROUTER.uri}/dhcprelay/servers`,
    attribute: new Attribute(VROUTER, 'dhcp_servers'),
    root: 'server',
    key: 'ipaddr',
    value: ipv4,
  }),
  ...objects({
    place: VROUTER_INTERFACE,
    namePrefix: INTERFACE_PREFIX,
    list: (call) => interfaceList(call, VROUTER),
    show: (call) => ({ ...interfaceFacts(call, VROUTER), ...addresses(call) }),
    detail: (call) => ({ ...interfaceFacts(call, VROUTER), ...interfaceStatus(call, VROUTER), ...addresses(call) }),
  }),
  ipAddress(VROUTER_INTERFACE, 'interface', (call) => {
    const face = routerInterface(call);
    return { if_name: face.name, ...showAddress(face.address) };
  }),
  {
    uri: `${VROUTER_INTERFACE.uri}/macaddress`,
    GET(call) {
      const face = routerInterface(call);
      return { interface: { if_name: face.name, macaddr: showMac(face.mac) } };
    },
    PUT: async (call) => mac.set(call, (await call.body('interface', { macaddr: stationMac })).macaddr),
    DELETE: (call) => mac.remove(call, call.query({ macaddr: stationMac }).macaddr),
  },
];

async function detail(call: Call): Promise<Element> {
  const router = nodeAt(call, VROUTER);
  const statistics = await statisticsOf(call);
  const own = statistics.get(router.name);
  return {
    status: upOrDown(router.up),
    interfaces: router.interfaces.map(({ name: if_name, up, peer }) => {
      const { toBridge, fromBridge } = linkTraffic(statistics, {
        node: router.name,
        interface: if_name,
        onRouter: true,
      });
      // What the vRouter answers itself is not counted.
      const tx = { all: toBridge, forwarding: toBridge, host: peer ? undefined : NONE };
      return { if_name, status: upOrDown(up), rx: { all: fromBridge }, tx };
    }),
    drop: own && nodeDrops(own),
  };
}

function routerInterface(call: Call): Tenant['vrouters'][number]['interfaces'][number] {
  const router = named(tenantOf(call).vrouters, call.key(VROUTER.key), 'vrouter');
  return named(router.interfaces, call.key(VROUTER_INTERFACE.key), 'interface');
}

function addresses(call: Call): Element {
  const face = routerInterface(call);
  const { ipaddr, netmask } = showAddress(face.address);
  return { ipaddr, macaddr: showMac(face.mac), netmask };
}
