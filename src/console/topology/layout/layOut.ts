/** Where each switch goes. */

import { compareText } from '../../ui/format.ts';
import { groupBy } from '../../ui/groupBy.ts';
import { geography, type Location } from './geography.ts';
import { components, type Graph, graphOf, neighboursOf, type Positions, SPACING, subgraph } from './graph.ts';
import { byHost } from './hosts.ts';
import { boxOf, sideBySide, stacked } from './pack.ts';
import { meshOrTorus, ring } from './shapes.ts';
import { stress } from './stress.ts';
import { tiersFromStations, tiersFromWiring } from './tiers.ts';

export interface Wiring {
  /** In reading order. */
  readonly switches: readonly {
    readonly id: string;
    readonly domain?: string;
    readonly subdomain?: string;
    readonly location?: Location;
    /** That of its host. */
    readonly frame?: string;
  }[];
  readonly links: readonly (readonly [string, string])[];
}

export interface Fabric extends Wiring {
  /** The switches that face stations. */
  readonly edge: ReadonlySet<string>;
}

/** Between rows there is room for stations and for a region's name. */
const GAP = { x: SPACING, y: 250 };
const REGION_GAP = { x: 1.5 * SPACING, y: 320 };

/** Tiers wider than this would be a thin stripe on screen. */
const WIDEST_TIERS = 64 * SPACING;

/** A wide fabric as its core above its pods, each pod a picture of its own. */
function inPods(graph: Graph, tiers: Positions, edge: ReadonlySet<string>): Positions {
  const { left, right, top } = boxOf(tiers.values());
  if (right - left <= WIDEST_TIERS) return tiers;
  const isCore = (node: string): boolean => tiers.get(node)?.y === top;
  const pods = components(subgraph(graph, (node) => !isCore(node)));
  if (pods.length < 2 || pods.every((pod) => pod.size === 1)) return tiers;
  const below = sideBySide(
    pods.map((pod) => connected(pod, edge)),
    REGION_GAP,
  );
  return stacked([region(subgraph(graph, isCore), edge), below], REGION_GAP.y);
}

function connected(graph: Graph, edge: ReadonlySet<string>): Positions {
  if (graph.size <= 2) return new Map([...graph.keys()].map((node, index) => [node, { x: 2 * SPACING * index, y: 0 }]));
  // Two leaves under two spines are also a ring of four; only the stations tell which is meant.
  const smallFabric = graph.size === 4 ? tiersFromStations(graph, edge) : undefined;
  const shape = smallFabric ?? ring(graph) ?? meshOrTorus(graph);
  if (shape) return shape;
  const tiers = tiersFromStations(graph, edge) ?? tiersFromWiring(graph);
  return tiers ? inPods(graph, tiers, edge) : stress(graph);
}

function region(graph: Graph, edge: ReadonlySet<string>): Positions {
  const parts = components(graph);
  const gap = parts.length === graph.size ? GAP : { ...GAP, x: REGION_GAP.x };
  return sideBySide(
    parts.map((part) => connected(part, edge)),
    gap,
  );
}

/** Whether a rectangle around each domain would take in no other switch. */
function regionsAreClear(positions: Positions, domains: readonly ReadonlySet<string>[]): boolean {
  return domains.every((members) => {
    const { left, right, top, bottom } = boxOf([...members].flatMap((node) => positions.get(node) ?? []));
    const near = (low: number, value: number, high: number): boolean =>
      value > low - SPACING + 1 && value < high + SPACING - 1;
    return [...positions].every(
      ([node, { x, y }]) => members.has(node) || !(near(left, x, right) && near(top, y, bottom)),
    );
  });
}

/** The group that has a link to each of several others, while none of those has. */
function hubAmong<Group extends ReadonlySet<string>>(
  candidates: readonly Group[],
  all: readonly Group[],
  graph: Graph,
): Group | undefined {
  const reachesAll = (group: Group): boolean => {
    const neighbours = [...group].flatMap((node) => neighboursOf(graph, node));
    return all.every((other) => other === group || neighbours.some((node) => other.has(node)));
  };
  const hubs = all.filter(reachesAll);
  return hubs.length === 1 && all.length > 2 ? candidates.find((group) => group === hubs[0]) : undefined;
}

export function layOut({ switches, links, edge }: Fabric): Positions {
  const graph = graphOf(
    switches.map(({ id }) => id),
    links,
  );
  const frameOf = new Map(switches.flatMap(({ id, frame }) => (frame ? [[id, frame]] : [])));
  const framed = (part: Graph, facing: ReadonlySet<string>): Positions =>
    [...part.keys()].some((node) => frameOf.has(node))
      ? byHost(part, frameOf, (inner) => region(inner, facing))
      : region(part, facing);
  const onEarth = geography(graph, new Map(switches.flatMap(({ id, location }) => (location ? [[id, location]] : []))));
  if (onEarth?.size === graph.size) return onEarth;
  if (onEarth)
    return stacked(
      [
        onEarth,
        framed(
          subgraph(graph, (node) => !onEarth.has(node)),
          edge,
        ),
      ],
      GAP.y,
    );

  const groups = groupBy(switches, ({ domain }) => domain ?? '');
  const membersOf = (domain: string): Set<string> => new Set(groups.get(domain)?.map(({ id }) => id));
  const domains = [...groups.keys()].filter(Boolean).sort(compareText).map(membersOf);
  if (domains.length === 0) return framed(graph, edge);

  const subdomains = [...groupBy(switches, ({ subdomain }) => subdomain)].flatMap(([name, inside]) =>
    name ? [new Set(inside.map(({ id }) => id))] : [],
  );

  const whole = frameOf.size === 0 && components(graph).length === 1 ? (ring(graph) ?? meshOrTorus(graph)) : undefined;
  if (whole && regionsAreClear(whole, [...domains, ...subdomains])) return whole;

  // Where no station tells, a domain's edge is the side that its links to others do not leave from.
  const drawPlain = (members: ReadonlySet<string>): Positions => {
    const inner = [...members].filter((node) => neighboursOf(graph, node).every((other) => members.has(other)));
    const isTold = inner.length === members.size || [...members].some((node) => edge.has(node));
    return framed(
      subgraph(graph, (node) => members.has(node)),
      isTold ? edge : new Set(inner),
    );
  };
  // Subdomains stay where the wiring puts them if each can have a frame there; else they go below the core.
  const draw = (members: ReadonlySet<string>): Positions => {
    const inner = subdomains.filter((inside) => [...inside].some((node) => members.has(node)));
    const plain = drawPlain(members);
    if (regionsAreClear(plain, inner)) return plain;
    const core = new Set([...members].filter((node) => !inner.some((inside) => inside.has(node))));
    const below = sideBySide(inner.map(drawPlain), REGION_GAP);
    return core.size > 0 ? stacked([drawPlain(core), below], GAP.y) : below;
  };
  const loose = membersOf('');
  const all = loose.size > 0 ? [...domains, loose] : domains;
  const isTransit = (members: ReadonlySet<string>): boolean =>
    [...members].every((node) => !edge.has(node) && neighboursOf(graph, node).length > 0);
  const core = loose.size > 0 && isTransit(loose) ? loose : hubAmong(all.filter(isTransit), all, graph);
  const below = sideBySide(all.filter((members) => members !== core).map(draw), REGION_GAP);
  // The more links fan out from the core, the more height they need.
  const gap = Math.min(2 * REGION_GAP.y, Math.max(1.3 * SPACING, 0.3 * SPACING * domains.length));
  return core ? stacked([draw(core), below], gap) : below;
}

/** The user's positions win. A switch that they have not placed steps aside from those that they have. */
export function withPinned(computed: Positions, pinned: Positions): Positions {
  const positions = new Map([...pinned].filter(([node]) => computed.has(node)));
  if (positions.size === 0) return computed;
  for (const [node, { x, y }] of computed) {
    if (positions.has(node)) continue;
    const inLine = [...positions.values()].filter((other) => Math.abs(other.y - y) < SPACING / 2);
    let free = x;
    while (inLine.some((other) => Math.abs(other.x - free) < 0.9 * SPACING)) free += SPACING / 2;
    positions.set(node, { x: free, y });
  }
  return positions;
}
