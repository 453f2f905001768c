/** The networks that a demo knows by name. */
import { type Demo, leafSpineDemo } from '../demo.ts';
import { withSlice } from '../demo-slice.ts';
import { cluster } from './cluster.ts';
import { GraphBuilder, times } from './graph.ts';
import { populate } from './populate.ts';
import { scatter } from './scatter.ts';

export const DEFAULT_NETWORK = 'leaf-spine';

/** Three switches in a triangle. */
function small(): Demo {
  const graph = new GraphBuilder();
  const nodes = graph.add(3, 's');
  for (const node of nodes) graph.join([node], [(node + 1) % nodes.length]);
  const tenants = ['red', 'blue'].map((name) => ({ name, nodes }));
  return populate(graph, { tenants, spare: [0, 2] });
}

/** Two core switches, and buildings of two distribution and three access switches. */
function campus(): Demo {
  const graph = new GraphBuilder();
  const core = graph.add(2, 'core', 'core');
  graph.join(core.slice(0, 1), core.slice(1));
  const access = ['library', 'science', 'halls'].flatMap((building) => {
    const distribution = graph.add(2, `${building}-dist`, building);
    const floors = graph.add(3, `${building}-floor`, building);
    graph.join(distribution, core);
    graph.join(floors, distribution);
    return floors;
  });
  const tenants = ['staff', 'students', 'phones'].map((name, index) => ({
    name,
    vlan: 10 * (index + 1),
    nodes: access.filter((_, floor) => floor % 3 !== index),
  }));
  return populate(graph, { tenants, spare: access.filter((_, floor) => floor % 8 === 0) });
}

/** The k-ary fat tree of Al-Fares, Loukissas and Vahdat (2008), with fewer stations. */
function fatTree(k: number): Demo {
  const graph = new GraphBuilder();
  const half = k / 2;
  const core = graph.add(half * half, 'core', 'core');
  const edges = times(k, (pod) => {
    const domain = `pod${pod + 1}`;
    const aggregation = graph.add(half, `${domain}-agg`, domain);
    const edge = graph.add(half, `${domain}-edge`, domain);
    graph.join(edge, aggregation);
    for (const [index, node] of aggregation.entries()) graph.join([node], core.slice(index * half, (index + 1) * half));
    return edge;
  });
  return populate(graph, scatter(edges.flat(), Math.min(2 * k, 16)));
}

/** Each pod brings 25 switches, 100 links and 250 stations, in tenants of ten. */
function large(pods: number): Demo {
  const graph = new GraphBuilder();
  const core = graph.add(pods, 'core', 'core');
  const leaves = times(pods, (pod) => {
    const domain = `pod${pod + 1}`;
    const spines = graph.add(4, `${domain}-spine`, domain);
    const below = graph.add(20, `${domain}-leaf`, domain);
    graph.join(below, spines);
    for (const [index, spine] of spines.entries()) {
      const uplinks = times(5, (uplink) => core[(pod + index + 4 * uplink) % pods] ?? 0);
      graph.join([spine], uplinks);
    }
    return below;
  }).flat();
  // A prime stride scatters a tenant's stations over the pods.
  const leafOf = (station: number): number => leaves[(station * 101) % leaves.length] ?? 0;
  const tenants = times(25 * pods, (tenant) => ({
    name: `t${tenant + 1}`,
    nodes: times(10, (station) => leafOf(10 * tenant + station)),
  }));
  return populate(graph, { tenants, spare: times(2, leafOf) });
}

interface Named {
  readonly size?: { readonly usual: number; readonly least?: number; readonly step: number; readonly most: number };
  build(size: number): Demo;
}

const NETWORKS = new Map<string, Named>([
  [DEFAULT_NETWORK, { build: () => withSlice(leafSpineDemo()) }],
  ['small', { build: small }],
  ['campus', { build: campus }],
  ['fat-tree', { build: fatTree, size: { usual: 4, step: 2, most: 64 } }],
  ['large', { build: large, size: { usual: 40, step: 1, most: 100 } }],
  ['cluster', { build: cluster, size: { usual: 3, least: 2, step: 1, most: 100 } }],
]);

function lookUp(given: string): { name: string; network: Named; size: number } | undefined {
  const [, name = '', digits] = /^([^:]*)(?::(.*))?$/s.exec(given) ?? [];
  const network = NETWORKS.get(name);
  if (!network) return undefined;
  if (digits === undefined) return { name, network, size: network.size?.usual ?? 0 };
  if (!network.size) throw new Error(`${given}: the network '${name}' has one size only`);
  const [{ usual, step, least = step, most }, size] = [network.size, Number(digits)];
  if (!/^\d+$/.test(digits) || size < least || size > most || size % step !== 0) {
    const kind = step === 2 ? 'an even' : 'a whole';
    throw new Error(`${given}: the size is ${kind} number from ${least} to ${most}, as in ${name}:${usual}`);
  }
  return { name, network, size };
}

/** One spelling for each network, with its size. Nothing for an unknown name; a bad size throws. */
export function fullNameOf(given: string): string | undefined {
  const found = lookUp(given);
  return found?.network.size ? `${found.name}:${found.size}` : found?.name;
}

export function demoNetwork(name = DEFAULT_NETWORK): Demo {
  const found = lookUp(name);
  if (!found) throw new Error(`there is no demo network '${name}'; the names are: ${[...NETWORKS.keys()].join(', ')}`);
  return found.network.build(found.size);
}
