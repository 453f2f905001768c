/** The rules between edge switches: links, the broadcast tree, and routes. */
import type { Dpid } from '../openflow/model.ts';
import { each, type Steps } from '../runtime/steps.ts';
import { LOCATOR_TAGS, locatorsAt } from './layout.ts';
import type { SeenNetwork } from './network.ts';
import type { Numbering } from './numbering.ts';
import type { PortMap } from './port-map.ts';
import { routeStarts } from './route-starts.ts';
import type { RuleBook } from './rulebook.ts';
import { type Bearing, RouteRules } from './rules/route-rules.ts';
import { type Transit, transitRules } from './rules/switch-rules.ts';
import { onVlan, placedOn, tagged } from './rules/vocabulary.ts';
import type { Tenant } from './tenant/model.ts';
import type { Terrain } from './terrain.ts';
import type { Topology, Vertex } from './topology.ts';

interface TransitParts {
  readonly network: SeenNetwork;
  readonly rules: RuleBook;
  readonly portMap: PortMap;
  readonly switchNumbers: Numbering;
}

export class TransitCompiler {
  private readonly routes: Map<
    string,
    { readonly maker: RouteRules; readonly topology?: Topology; readonly starts?: string }
  >;
  /** The switches that have the pipeline. */
  used: ReadonlySet<Dpid>;
  /** Those whose links carry tenants' frames. */
  joined: ReadonlySet<Dpid>;

  constructor(
    private readonly parts: TransitParts,
    original?: TransitCompiler,
  ) {
    this.routes = new Map(original?.routes);
    this.used = original?.used ?? new Set();
    this.joined = original?.joined ?? new Set();
  }

  *compile(topology: Topology, terrain: Terrain, tenants: readonly Tenant[]): Steps {
    const edgesOn = new Map<Vertex['island'] | undefined, number>();
    for (const dpid of this.parts.portMap.edges()) {
      const island = topology.vertices.get(dpid)?.island;
      edgesOn.set(island, (edgesOn.get(island) ?? 0) + 1);
    }
    const isJoined = (dpid: Dpid): boolean => (edgesOn.get(topology.vertices.get(dpid)?.island) ?? 0) > 1;
    yield* this.compileSwitches(topology, terrain, tenants, isJoined);
    yield* this.compileRoutes(topology, tenants, isJoined);
  }

  /** A switch without a mapped port gets the pipeline only if it could lie between two that have one. */
  private *compileSwitches(
    topology: Topology,
    terrain: Terrain,
    tenants: readonly Tenant[],
    isJoined: (dpid: Dpid) => boolean,
  ): Steps {
    const { rules, portMap, switchNumbers } = this.parts;
    const confined = new Map<string | undefined, number[]>();
    for (const { domain, bridges, edges } of tenants) {
      if (!domain || edges.length === 0) continue;
      const tags = [...bridges.values()].flatMap(({ tag, trunkTags }) => [tag, ...trunkTags.values()]);
      confined.set(domain, (confined.get(domain) ?? []).concat(tags));
    }
    const used = new Set<Dpid>();
    yield* each('compiling switches', topology.vertices.values(), ({ dpid, exits }) => {
      if (!isJoined(dpid) && !portMap.isEdge(dpid)) return;
      const links = isJoined(dpid)
        ? exits.map(({ port, link, border }) => ({ port, border, onTree: topology.tree.has(link) }))
        : [];
      const atBorder = links.some(({ border, onTree }) => border && onTree);
      const transit: Transit = {
        switchNumber: switchNumbers.of(dpid),
        links,
        confined: (atBorder && confined.get(terrain.domainOf.get(dpid))) || [],
      };
      rules.setFrom(`transit ${dpid}`, transit, () => placedOn([dpid], transitRules(transit)));
      used.add(dpid);
    });
    const unused = [...this.used].filter((dpid) => !used.has(dpid));
    yield* each('compiling switches', unused, (dpid) => rules.set(`transit ${dpid}`, []));
    this.used = used;
    this.joined = new Set([...used].filter(isJoined));
  }

  private *compileRoutes(topology: Topology, tenants: readonly Tenant[], isJoined: (dpid: Dpid) => boolean): Steps {
    const { rules, network } = this.parts;
    const wanted = new Map<string, readonly [bearing: () => Bearing, destination?: Dpid]>();
    for (const { edges, plane, planes, targets } of tenants) {
      for (const { tag, attachment } of targets) {
        const dpid = attachment.outlets[0]?.dpid ?? '';
        const bearing = (): Bearing => ({ dpid, plane, fields: onVlan(tag), refinesPlaneZero: false });
        if (isJoined(dpid)) wanted.set(`redirect ${tag} ${dpid} ${plane}`, [bearing]);
      }
      for (const dpid of edges.filter(isJoined)) {
        for (const one of [0, ...planes])
          wanted.set(`routes ${dpid} ${one}`, [() => this.locatorBearing(dpid, one), dpid]);
      }
    }
    const startsOf = routeStarts(topology.vertices.size, tenants);
    yield* each('compiling routes', wanted, ([unit, [bearing, destination]]) => {
      const starts = destination === undefined ? undefined : startsOf(destination);
      const route = this.routes.get(unit) ?? { maker: new RouteRules(bearing()) };
      if (route.topology === topology && route.starts === starts?.key) return;
      this.routes.set(unit, { maker: route.maker, topology, starts: starts?.key });
      rules.set(unit, route.maker.placements(topology, network.switches, rules.placementsOf(unit), starts?.has));
    });
    const unwanted = [...this.routes.keys()].filter((unit) => !wanted.has(unit));
    yield* each('compiling routes', unwanted, (unit) => {
      this.routes.delete(unit);
      rules.set(unit, []);
    });
  }

  private locatorBearing(dpid: Dpid, plane: number): Bearing {
    const tags = plane === 0 ? tagged(LOCATOR_TAGS) : onVlan(LOCATOR_TAGS.value + plane);
    return {
      dpid,
      plane,
      fields: { ...tags, eth_dst: locatorsAt(this.parts.switchNumbers.of(dpid)) },
      refinesPlaneZero: plane !== 0,
    };
  }
}
