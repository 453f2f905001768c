/** What the three kinds of node have in common: their lists, their interfaces and their addresses. */
import type { Call, Resource } from '../call.ts';
import type { Element } from '../document.ts';
import { interfaceAt, nodeAt, nodesAt } from '../graph.ts';
import { Attribute, keyed } from '../patterns.ts';
import type { Place } from '../places.ts';
import { upOrDown } from '../spelling.ts';
import { ipv4, maskFields, withLength } from '../values.ts';

export const INTERFACE_PREFIX = 'IF_WA_';

export function nodeList(call: Call, place: Place): Element {
  const names = nodesAt(call, place).map(({ name }) => name);
  return { [`${place.kind}s`]: keyed(place.key, names) };
}

export function interfaceList(call: Call, node: Place): Element {
  return { interfaces: nodeAt(call, node).interfaces.map(({ name }) => ({ if_name: name })) };
}

/** Ethernet's. Weft does not enforce it. */
const MTU = 1500;

/** `ifindex` is its place among its node's interfaces, from 1. */
export function interfaceFacts(call: Call, node: Place): Element {
  const { name } = interfaceAt(call, node);
  return { ifindex: [...call.children(node, 'interface').keys()].indexOf(name) + 1, mtu: MTU };
}

/** An interface cannot be switched off. */
export function interfaceStatus(call: Call, node: Place): Element {
  return { adminstatus: 'up', operstatus: upOrDown(interfaceAt(call, node).up) };
}

const ADDRESS = { ipaddr: ipv4, ...maskFields(1, 30) };

export function ipAddress(place: Place, root: string, show: (call: Call) => Element): Resource {
  const address = new Attribute(place, 'address');
  return {
    uri: `${place.uri}/ipaddress`,
    GET: (call) => ({ [root]: show(call) }),
    PUT: async (call) => address.set(call, withLength(await call.body(root, ADDRESS))),
    DELETE: (call) => address.remove(call, withLength(call.query(ADDRESS))),
  };
}
