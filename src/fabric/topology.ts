/** Paths between switches, and the tree that broadcasts follow. */
import FlatQueue from 'flatqueue';
import type { Dpid } from '../openflow/model.ts';
import { CONFINED } from './layout.ts';
import { endpointKey, type SeenLink } from './network.ts';
import type { Terrain } from './terrain.ts';

/** Each is more than any path can cost without it. */
const STANDBY = 2 ** 42;
const LAST_RESORT = 2 ** 46;

/** One way out of a switch. */
export interface Exit {
  readonly link: string;
  readonly port: number;
  readonly to: Vertex;
  readonly toPort: number;
  /** What it costs beyond its weight. */
  readonly penalty: number;
  /** It leads into another domain. */
  readonly border: boolean;
}

export interface Vertex {
  readonly dpid: Dpid;
  readonly index: number;
  /** What it costs to pass through. */
  readonly penalty: number;
  readonly exits: Exit[];
  /** Switches that can reach each other share it. */
  island: Vertex[];
}

/** Each switch's ways towards one destination, by the switch's index: places among its exits. There are thousands. */
export interface Routes {
  readonly primary: Uint16Array;
  readonly backup: Uint16Array;
}

const NO_EXIT = 0xffff;

export function exitOf(ways: Uint16Array, { index, exits }: Vertex): Exit | undefined {
  const place = ways[index] ?? NO_EXIT;
  return place === NO_EXIT ? undefined : exits[place];
}

/** What it costs, in one plane, to leave a switch by a port. */
type Weigh = (from: Vertex, port: number, exit: Exit) => number;

export class Topology {
  readonly vertices = new Map<Dpid, Vertex>();
  /** The IDs of the tree's links. */
  readonly tree = new Set<string>();
  private readonly routes = new Map<string, Routes>();
  /** The tree, hung from one switch of each island. */
  private parents?: ReadonlyMap<Dpid, Dpid | undefined>;

  /**
   * The new tree keeps all it can of the old one, since switches change over one by one. It joins each domain before it
   * crosses any border, so that a confined tenant's broadcasts need no tree of their own.
   */
  constructor(
    switches: Iterable<Dpid>,
    links: Iterable<SeenLink>,
    private readonly terrain: Terrain,
    oldTree: ReadonlySet<string>,
  ) {
    for (const dpid of [...switches].sort()) {
      const vertex: Vertex = {
        dpid,
        index: this.vertices.size,
        penalty: terrain.shuns(dpid) ? LAST_RESORT : 0,
        exits: [],
        island: [],
      };
      vertex.island.push(vertex);
      this.vertices.set(dpid, vertex);
    }
    const edges: { id: string; a: Vertex; b: Vertex; rank: number }[] = [];
    for (const { id, up, ...ends } of links) {
      const [a, b, restraint] = [
        this.vertices.get(ends.a.dpid),
        this.vertices.get(ends.b.dpid),
        terrain.restraints.get(id),
      ];
      if (!up || !a || !b || a === b || restraint === 'blocked') continue;
      const penalty = restraint ? { standby: STANDBY, avoided: LAST_RESORT }[restraint] : 0;
      const border = terrain.domainOf.get(a.dpid) !== terrain.domainOf.get(b.dpid);
      a.exits.push({ link: id, port: ends.a.port, to: b, toPort: ends.b.port, penalty, border });
      b.exits.push({ link: id, port: ends.b.port, to: a, toPort: ends.a.port, penalty, border });
      edges.push({
        id,
        a,
        b,
        rank: (border ? 8 * LAST_RESORT : 0) + penalty + a.penalty + b.penalty + (oldTree.has(id) ? 0 : 1),
      });
    }
    for (const { exits } of this.vertices.values()) exits.sort((a, b) => a.port - b.port);
    for (const { id, a, b } of edges.sort((x, y) => x.rank - y.rank || (x.id < y.id ? -1 : 1))) {
      if (joinIslands(a, b)) this.tree.add(id);
    }
  }

  towards(dpid: Dpid, plane: number): Routes {
    const destination = this.vertices.get(dpid);
    if (!destination) return { primary: new Uint16Array(), backup: new Uint16Array() };
    const routes =
      this.routes.get(`${dpid} ${plane}`) ?? routesTowards(destination, this.vertices.size, this.weightsOf(plane));
    this.routes.set(`${dpid} ${plane}`, routes);
    return routes;
  }

  /** The exits that traffic takes; `undefined` if there is no way. */
  path(from: Dpid, to: Dpid, plane = 0): Exit[] | undefined {
    return this.follow(from, to, this.towards(to, plane));
  }

  /** The switches that a broadcast passes between two, with both; only those two if the tree does not join them. */
  treeWay(from: Dpid, to: Dpid): Set<Dpid> {
    this.parents ??= this.rooted();
    const [up, down] = [from, to].map((start) => {
      const line = [start];
      for (let at = this.parents?.get(start); at; at = this.parents?.get(at)) line.push(at);
      return line;
    }) as [Dpid[], Dpid[]];
    const meeting = up.find((dpid) => down.includes(dpid));
    return new Set(meeting ? [up, down].flatMap((line) => line.slice(0, line.indexOf(meeting) + 1)) : [from, to]);
  }

  /** The same under a path policy that does not exist yet. */
  pathWith(from: Dpid, to: Dpid, weights: ReadonlyMap<string, number>): Exit[] | undefined {
    const destination = this.vertices.get(to);
    return (
      destination && this.follow(from, to, routesTowards(destination, this.vertices.size, weigher(weights, false)))
    );
  }

  private rooted(): Map<Dpid, Dpid | undefined> {
    const parents = new Map<Dpid, Dpid | undefined>();
    for (const root of this.vertices.values()) {
      const ahead = parents.has(root.dpid) ? [] : [root];
      if (ahead.length > 0) parents.set(root.dpid, undefined);
      for (const { dpid, exits } of ahead) {
        for (const { link, to } of exits) {
          if (!this.tree.has(link) || parents.has(to.dpid)) continue;
          parents.set(to.dpid, dpid);
          ahead.push(to);
        }
      }
    }
    return parents;
  }

  private follow(from: Dpid, to: Dpid, { primary }: Routes): Exit[] | undefined {
    const exits: Exit[] = [];
    for (let at = this.vertices.get(from); at?.dpid !== to; at = exits.at(-1)?.to) {
      const exit = at && exitOf(primary, at);
      if (!exit) return undefined;
      exits.push(exit);
    }
    return exits;
  }

  private weightsOf(plane: number): Weigh {
    return weigher(this.terrain.weights.get(plane & ~CONFINED), (plane & CONFINED) !== 0);
  }
}

function weigher(weights: ReadonlyMap<string, number> | undefined, confined: boolean): Weigh {
  return ({ dpid }, port, { border, penalty }) =>
    border && confined ? Infinity : (weights?.get(endpointKey({ dpid, port })) ?? 1) + penalty;
}

function joinIslands(a: Vertex, b: Vertex): boolean {
  if (a.island === b.island) return false;
  const [small, large] = a.island.length < b.island.length ? [a.island, b.island] : [b.island, a.island];
  for (const vertex of small) {
    vertex.island = large;
    large.push(vertex);
  }
  return true;
}

/**
 * A switch may use only neighbours that come before it by cost, then by index. That order has no cycle, so no mix of
 * failed links and backups can make a loop, which nothing would end: Ethernet has no TTL.
 */
function routesTowards(destination: Vertex, size: number, weigh: Weigh): Routes {
  const costs = costsThrough(destination, size, weigh);
  const primary = new Uint16Array(size).fill(NO_EXIT);
  const backup = new Uint16Array(size).fill(NO_EXIT);
  const seed = Number.parseInt(destination.dpid.slice(-7), 16);
  for (const vertex of destination.island) {
    const { index } = vertex;
    const own = costs[index] ?? 0;
    let best = Infinity;
    let second = Infinity;
    let place = -1;
    for (const exit of vertex.exits) {
      place++;
      const cost = costs[exit.to.index] ?? Infinity;
      if (cost > own || (cost === own && exit.to.index > index)) continue;
      const score = cost + weigh(vertex, exit.port, exit) + spread(seed, exit.port);
      if (score < best) {
        backup[index] = primary[index] ?? NO_EXIT;
        second = best;
        primary[index] = place;
        best = score;
      } else if (score < second) {
        backup[index] = place;
        second = score;
      }
    }
  }
  return { primary, backup };
}

/** What it costs to reach the destination by way of each switch (Dijkstra). */
function costsThrough(destination: Vertex, size: number, weigh: Weigh): Float64Array {
  const costs = new Float64Array(size).fill(Infinity);
  const queue = new FlatQueue<Vertex>();
  costs[destination.index] = 0;
  for (let at: Vertex | undefined = destination; at; at = queue.pop()) {
    for (const exit of at.exits) {
      const { to } = exit;
      const cost = (costs[at.index] ?? 0) + weigh(to, exit.toPort, exit) + to.penalty;
      if (cost >= (costs[to.index] ?? 0)) continue;
      costs[to.index] = cost;
      queue.push(to, cost);
    }
  }
  return costs;
}

/** Below 1: shares destinations among equal paths, and moves none of them when another path comes or goes. */
function spread(seed: number, port: number): number {
  let hash = Math.imul(port, 0x9e3779b1) ^ seed;
  hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
  return ((hash ^ (hash >>> 13)) >>> 16) / 0x10000;
}
