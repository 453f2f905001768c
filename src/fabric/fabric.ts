/**
 * The compiler. The functions in rules/ are pure; this class knows which of them a change reaches, and runs only those.
 * It sends nothing: what it has changed is read from `rules`.
 */
import type { ConfigReader } from '../config/tree.ts';
import type { Dpid } from '../openflow/model.ts';
import { MAX_BRIDGES, MAX_SWITCHES } from './layout.ts';
import { type Memory, type ObservedNetwork, type ObservedStation, whyUnfit } from './network.ts';
import { Numbering } from './numbering.ts';
import { PortMap } from './port-map.ts';
import { RuleBook } from './rulebook.ts';
import { type Bridge, bridgeRules, dataflowRules, stationRules } from './rules/bridge-rules.ts';
import { routeRules } from './rules/route-rules.ts';
import { DISCOVERY_RULE, mappedPortRules, transitRules } from './rules/switch-rules.ts';
import { placedOn } from './rules/vocabulary.ts';
import { type Mapping, resolveTenant, type Tenant } from './tenant.ts';
import { Topology } from './topology.ts';

export class Fabric {
  readonly rules = new RuleBook();
  readonly portMap = new PortMap();
  topology: Topology;

  private readonly tenants = new Map<string, Tenant>();
  private readonly bridges = new Map<string, Bridge>();
  private readonly switchNumbers: Numbering;
  private readonly tags: Numbering;
  /** vBridges compiled since `settle`. */
  private readonly unsettled = new Set<string>();

  constructor(
    private config: ConfigReader,
    private readonly network: ObservedNetwork,
    private readonly memory: Memory,
    private readonly discovery: boolean,
  ) {
    this.switchNumbers = new Numbering(memory, 'switches', MAX_SWITCHES);
    this.tags = new Numbering(memory, 'vBridges', MAX_BRIDGES);
    this.topology = new Topology([], [], new Set());
    for (const link of memory.recall('tree').keys()) this.topology.tree.add(link);
  }

  /** Compiles the named VTNs from this config, which is also the one for all that follows. */
  configure(config: ConfigReader, vtns: Iterable<string>): void {
    this.config = config;
    const edgesBefore = new Set(this.portMap.edges());
    const resolved = [...vtns].map((vtn) => ({
      vtn,
      before: this.tenants.get(vtn)?.mappings ?? [],
      tenant: resolveTenant(config, vtn, this.network.switches),
    }));
    const touched = new Set<Dpid>();
    for (const { vtn, before, tenant } of resolved) {
      for (const mapping of before) this.portMap.remove(mapping);
      for (const mapping of tenant.mappings) this.portMap.add(mapping);
      for (const { dpid } of [...before, ...tenant.mappings]) touched.add(dpid);
      if (tenant.switches.size > 0) this.tenants.set(vtn, tenant);
      else this.tenants.delete(vtn);
    }
    for (const dpid of touched) this.compileMappedPorts(dpid);
    const newOrFormerEdges = [...touched].filter((dpid) => edgesBefore.has(dpid) !== this.portMap.isEdge(dpid));
    if (newOrFormerEdges.length > 0) this.compileTransit(newOrFormerEdges);
    for (const { before, tenant } of resolved) this.compileBridges(before, tenant.mappings);
  }

  /** A switch is new or forgotten, or its ports or abilities are not what they were. */
  switchChanged(dpid: Dpid): void {
    this.rules.set(
      `discovery ${dpid}`,
      this.discovery && this.network.switches.has(dpid) ? placedOn(dpid, [DISCOVERY_RULE]) : [],
    );
    this.configure(
      this.config,
      [...this.tenants].filter(([, { switches }]) => switches.has(dpid)).map(([vtn]) => vtn),
    );
  }

  /** A link or a switch has come or gone. */
  topologyChanged(): void {
    const old = this.topology;
    const fit = [...this.network.switches.values()].filter((one) => !whyUnfit(one));
    this.topology = new Topology(fit, this.network.links.values(), old.tree);
    for (const link of old.tree) if (!this.topology.tree.has(link)) this.memory.remember('tree', link, undefined);
    for (const link of this.topology.tree) if (!old.tree.has(link)) this.memory.remember('tree', link, true);
    for (const dpid of old.vertices.keys())
      if (!this.topology.vertices.has(dpid)) this.rules.set(`transit ${dpid}`, []);
    this.compileTransit(this.portMap.edges());
  }

  /** Whether the station's port and VLAN still belong to its vBridge. */
  admits(station: ObservedStation): boolean {
    return this.portMap.find(station, station.vlan)?.bridge === station.bridge;
  }

  stationChanged(station: ObservedStation): void {
    const bridge = this.admits(station) ? this.bridges.get(station.bridge) : undefined;
    this.rules.set(
      `station ${station.id}`,
      bridge ? stationRules(bridge, station, this.switchNumbers.of(station.dpid)) : [],
    );
    for (const to of station.talksTo.keys()) this.dataflowChanged(station, to);
  }

  stationGone(station: ObservedStation): void {
    this.rules.set(`station ${station.id}`, []);
  }

  dataflowChanged(from: ObservedStation, to: number): void {
    const wanted = from.talksTo.has(to) && this.admits(from);
    this.rules.set(`dataflow ${from.id} ${to}`, wanted ? dataflowRules(from, to) : []);
  }

  /** No job can be undone any more: frees the tags of vBridges that are gone, and gives the stations that are shut out. */
  settle(): ObservedStation[] {
    const paths = [...this.unsettled];
    this.unsettled.clear();
    for (const path of paths) if (!this.bridges.has(path)) this.tags.release(path);
    return paths.flatMap((path) => [...this.network.stationsOf(path)].filter((station) => !this.admits(station)));
  }

  private compileMappedPorts(dpid: Dpid): void {
    const host = this.network.switches.get(dpid);
    const rules = host ? [...this.portMap.portsOf(dpid)].flatMap((port) => mappedPortRules(host, port)) : [];
    this.rules.set(`ports ${dpid}`, placedOn(dpid, rules));
  }

  /** A switch without a mapped port gets the pipeline only if it could lie between two that have one. */
  private compileTransit(destinations: Iterable<Dpid>): void {
    const { topology, portMap } = this;
    const edgesOn = new Map<unknown, number>();
    for (const dpid of portMap.edges()) {
      const island = topology.vertices.get(dpid)?.island;
      edgesOn.set(island, (edgesOn.get(island) ?? 0) + 1);
    }
    const routed = new Set(destinations);
    for (const vertex of topology.vertices.values()) {
      const { dpid, island } = vertex;
      const edges = edgesOn.get(island) ?? 0;
      const linked = edges > 1 ? vertex : { ...vertex, exits: [] };
      const used = edges > 1 || portMap.isEdge(dpid);
      this.rules.set(
        `transit ${dpid}`,
        used ? placedOn(dpid, transitRules(linked, topology.tree, this.switchNumbers.of(dpid))) : [],
      );
      // An island's second edge switch gives its first one traffic to route, and takes it away again.
      if (edges <= 2 && portMap.isEdge(dpid)) routed.add(dpid);
    }
    for (const dpid of routed) {
      const wanted = portMap.isEdge(dpid) && (edgesOn.get(topology.vertices.get(dpid)?.island) ?? 0) > 1;
      this.rules.set(
        `routes ${dpid}`,
        wanted ? routeRules(topology, this.network.switches, dpid, this.switchNumbers.of(dpid)) : [],
      );
    }
  }

  private compileBridges(before: readonly Mapping[], after: readonly Mapping[]): void {
    const [old, current] = [groupBy(before, ({ bridge }) => bridge), groupBy(after, ({ bridge }) => bridge)];
    for (const path of new Set([...old.keys(), ...current.keys()])) {
      const mappings = current.get(path);
      if (!path || (this.bridges.has(path) && JSON.stringify(old.get(path)) === JSON.stringify(mappings))) continue;
      const bridge = mappings && { path, tag: this.tags.of(path), mappings: groupBy(mappings, ({ dpid }) => dpid) };
      if (bridge) this.bridges.set(path, bridge);
      else this.bridges.delete(path);
      this.unsettled.add(path);
      this.rules.set(`bridge ${path}`, bridge ? bridgeRules(bridge) : []);
      for (const station of this.network.stationsOf(path)) this.stationChanged(station);
    }
  }
}

function groupBy<T, K>(items: readonly T[], keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return groups;
}
