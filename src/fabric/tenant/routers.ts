/** A VTN's vRouters: their interfaces, and the routes that are in force. */
import { originOf } from '../../config/origins.ts';
import { contains, formatPrefix, isUsableIn, networkOf, prefixOf } from '../../config/prefix.ts';
import type { Attributes } from '../../config/schema.ts';
import { type ConfigReader, listObjects } from '../../config/tree.ts';
import { parseMac } from '../../openflow/addresses.ts';
import type { Route, Router, Speaker } from './model.ts';
import { hashOf } from './part-numbers.ts';

/** Locally administered, and made from an origin, so that no rename changes it. */
export function macOf(origin: string, given?: string): bigint {
  return (given && parseMac(given)) || 0x0246_0000_0000n | BigInt(hashOf(origin));
}

export interface Numbers {
  part(name: string): number;
  tag(origin: string): number;
}

export function routersOf(
  config: ConfigReader,
  vtn: string,
  numbers: Numbers,
  inTrouble: (monitor: string) => boolean,
): Router[] {
  const links = listObjects(config, vtn, 'vlink');
  return Array.from(
    listObjects(config, vtn, 'vrouter'),
    ([name, { dhcp_relay, dhcp_interfaces = [], dhcp_servers = [] }]) => {
      const path = `${vtn},vrouter:${name}`;
      const faces = listObjects(config, path, 'interface');
      const interfaces = [...links].flatMap(([link, { node, node_interface = '', vbridge }]): Speaker[] => {
        const { address, mac } = (node === name && faces.get(node_interface)) || {};
        if (!address) return [];
        const bridge = `${vtn},vbridge:${vbridge}`;
        const identity = {
          mac: macOf(originOf(config, `${path},interface:${node_interface}`), mac),
          prefix: prefixOf(address),
        };
        return [
          {
            ...identity,
            bridge,
            tag: numbers.tag(originOf(config, bridge)),
            link: numbers.part(`vlink:${link}`),
            router: name,
            interface: node_interface,
          },
        ];
      });
      return {
        name,
        number: numbers.part(`vrouter:${name}`),
        interfaces,
        routes: routesInForce(
          interfaces,
          [...listObjects(config, path, 'route')].filter(([, { monitor }]) => !monitor || !inTrouble(monitor)),
        ),
        relay: {
          interfaces: dhcp_relay ? dhcp_interfaces : [],
          servers: dhcp_servers.map((server) => prefixOf(server).address),
        },
      };
    },
  );
}

const metricOf = ({ metric, monitor }: Attributes<'route'>): number => metric ?? (monitor ? 1 : 0x10000);

/** A static route needs its next hop on a connected subnet. For one destination, a connected route wins, then the lowest metric. */
function routesInForce(
  interfaces: readonly Speaker[],
  statics: readonly (readonly [string, Attributes<'route'>])[],
): Route[] {
  const candidates: Route[] = interfaces.map((out) => ({
    destination: { ...out.prefix, address: networkOf(out.prefix) },
    out,
  }));
  for (const [name, route] of statics.toSorted(
    ([a, one], [b, other]) => metricOf(one) - metricOf(other) || ((one.origin ?? a) < (other.origin ?? b) ? -1 : 1),
  )) {
    const via = prefixOf(route.via).address;
    const out = interfaces.find(({ prefix }) => isUsableIn(prefix, via) && prefix.address !== via);
    if (out)
      candidates.push({
        name,
        destination: prefixOf(route.destination),
        via,
        out,
        monitor: route.monitor,
        metric: route.metric,
      });
  }
  const chosen = new Map(candidates.toReversed().map((route) => [formatPrefix(route.destination), route]));
  return [...chosen.values()].reverse().sort((a, b) => b.destination.length - a.destination.length);
}

export function routeTo({ routes }: Router, address: bigint): Route | undefined {
  return routes.find(({ destination }) => contains(destination, address));
}
