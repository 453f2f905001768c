/**
 * The compiler. The functions in rules/ are pure; this class knows which of them a change reaches, and runs only those.
 * It sends nothing: what it has changed is read from `rules`.
 */
import { claimsOf } from '../config/claims.ts';
import { type ConfigReader, listObjects } from '../config/tree.ts';
import type { Dpid } from '../openflow/model.ts';
import { fingerprint } from './fingerprint.ts';
import { MAX_BRIDGE_TAG, MAX_SWITCHES, MAX_TENANTS, METER_RANGE } from './layout.ts';
import { type Memory, type ObservedDataflow, type ObservedNetwork, type ObservedStation, whyUnfit } from './network.ts';
import { Numbering } from './numbering.ts';
import { PortMap } from './port-map.ts';
import { type Interests, interestsOf, type Reach } from './reach.ts';
import { RuleBook } from './rulebook.ts';
import { bridgeRules } from './rules/bridge-rules.ts';
import { floodRules } from './rules/flood-rules.ts';
import { routerRules } from './rules/router-rules.ts';
import { dataflowRules, type Resident, stationRules } from './rules/station-rules.ts';
import { DISCOVERY_RULE, mappedPortRules } from './rules/switch-rules.ts';
import { placedOn } from './rules/vocabulary.ts';
import { switchesOf, type Tenant } from './tenant/model.ts';
import { resolveTenant } from './tenant/resolve.ts';
import { Terrain } from './terrain.ts';
import { Topology } from './topology.ts';
import { TransitCompiler } from './transit.ts';

/** A VTN as it was last compiled. */
interface Compiled {
  readonly tenant: Tenant;
  readonly fingerprint: string;
  readonly interests: Interests;
  readonly claims: readonly string[];
  /** The names of the tags that it holds. */
  readonly tags: ReadonlySet<string>;
}

export class Fabric {
  readonly rules = new RuleBook();
  readonly portMap = new PortMap();
  terrain: Terrain;
  topology: Topology;

  private readonly compiled = new Map<string, Compiled>();
  private readonly numbered = new Map<number, Tenant>();
  private readonly claims = new Set<string>();
  private readonly switchNumbers: Numbering;
  private readonly tenantNumbers: Numbering;
  private readonly tags: Numbering;
  private readonly transit: TransitCompiler;
  /** What compiling has replaced since `settle`. */
  private replaced: Compiled[] = [];
  private config: ConfigReader;

  constructor(
    private readonly committed: ConfigReader,
    private readonly network: ObservedNetwork,
    private readonly memory: Memory,
    private readonly discovery: boolean,
  ) {
    this.config = committed;
    this.switchNumbers = new Numbering(memory, 'switches', MAX_SWITCHES);
    this.tenantNumbers = new Numbering(memory, 'VTNs', MAX_TENANTS);
    this.tags = new Numbering(memory, 'vBridges', MAX_BRIDGE_TAG);
    this.transit = new TransitCompiler({
      network,
      rules: this.rules,
      portMap: this.portMap,
      switchNumbers: this.switchNumbers,
    });
    this.terrain = new Terrain(committed, network);
    this.topology = new Topology([], [], this.terrain, new Set());
    for (const link of memory.recall('tree').keys()) this.topology.tree.add(link);
    this.configure(committed, { vtns: listObjects(committed, '', 'vtn').keys(), terrain: true });
  }

  tenant(name: string): Tenant | undefined {
    return this.compiled.get(name)?.tenant;
  }

  tenantNumbered(number: number): Tenant | undefined {
    return this.numbered.get(number);
  }

  /** Compiles what a change reaches from this config, which is also the one for all that follows. */
  configure(config: ConfigReader, reach?: Reach): void {
    this.config = config;
    if (!reach) return;
    if (reach.terrain) this.survey();
    this.compileTenants(reach.vtns, true);
  }

  /** A switch is new or forgotten, or its ports are not what they were. */
  switchChanged(dpid: Dpid): void {
    const probed = this.discovery && this.network.switches.has(dpid);
    this.rules.set(`discovery ${dpid}`, probed ? placedOn([dpid], [DISCOVERY_RULE]) : []);
    const concerned = [...this.compiled].filter(([, { interests }]) => interests.switches.has(dpid));
    this.compileTenants(concerned.map(([vtn]) => vtn));
  }

  /** Ports have turned out to face hosts. */
  portsChanged(): void {
    this.compileTenants([]);
  }

  /** A link or a switch has come or gone. */
  topologyChanged(): void {
    this.survey();
    this.compileTenants([], true);
  }

  /** Where a station is in its tenant, if its port and VLAN still belong to its vBridge. */
  resident(station: ObservedStation): Resident | undefined {
    const attachment = this.portMap.find(station, station.vlan);
    const tenant = attachment?.bridge === station.bridge ? this.tenant(attachment.vtn) : undefined;
    const bridge = tenant?.bridges.get(station.bridge);
    return attachment && tenant && bridge && { tenant, bridge, attachment, station };
  }

  stationChanged(station: ObservedStation): void {
    const resident = this.resident(station);
    this.rules.set(
      `station ${station.id}`,
      resident ? stationRules(resident, (dpid) => this.switchNumbers.of(dpid)) : [],
    );
    for (const dataflow of station.talksTo.values()) this.dataflowChanged(dataflow, resident);
  }

  stationGone(station: ObservedStation): void {
    this.rules.set(`station ${station.id}`, []);
  }

  /** Without `from`, it has ended. */
  dataflowChanged(dataflow: ObservedDataflow, from: Resident | undefined): void {
    this.rules.set(`dataflow ${dataflow.number}`, from ? dataflowRules(from, dataflow) : []);
  }

  /** Frees the numbers that are not held any more, and gives the stations that are shut out; unless a job may yet be undone. */
  settle(): ObservedStation[] {
    if (this.config !== this.committed) return [];
    const bridges = new Set<string>();
    for (const { tenant, tags } of this.replaced.splice(0)) {
      const current = this.compiled.get(tenant.name);
      for (const tag of tags) if (!current?.tags.has(tag)) this.tags.release(tag);
      if (!current?.tenant.number) this.tenantNumbers.release(tenant.name);
      for (const path of tenant.bridges.keys()) bridges.add(path);
    }
    return [...bridges].flatMap((path) =>
      [...this.network.stationsOf(path)].filter((station) => !this.resident(station)),
    );
  }

  private survey(): void {
    const { network, memory } = this;
    const old = this.topology.tree;
    const fit = [...network.switches.values()].filter((one) => !whyUnfit(one)).map(({ dpid }) => dpid);
    this.terrain = new Terrain(this.config, network);
    this.topology = new Topology(fit, network.links.values(), this.terrain, old);
    for (const link of old) if (!this.topology.tree.has(link)) memory.remember('tree', link, undefined);
    for (const link of this.topology.tree) if (!old.has(link)) memory.remember('tree', link, true);
  }

  /** Resolves all first and compiles after, so that one that cannot be resolved leaves the rules as they were. */
  private compileTenants(named: Iterable<string>, transitToo = false): void {
    const restless = [...this.compiled].filter(([, { interests }]) => interests.everything).map(([vtn]) => vtn);
    const claims = new Map(
      [...new Set([...named, ...restless])].map((vtn) => [
        vtn,
        Array.from(claimsOf(this.config, vtn), ([claim]) => claim),
      ]),
    );
    for (const vtn of claims.keys())
      for (const claim of this.compiled.get(vtn)?.claims ?? []) this.claims.delete(claim);
    for (const claim of [...claims.values()].flat()) this.claims.add(claim);
    const pairs = Array.from(claims, ([vtn, own]) => ({
      old: this.compiled.get(vtn),
      current: this.resolve(vtn, own),
    }));
    const changed = pairs.filter(({ old, current }) => old?.fingerprint !== current.fingerprint);

    for (const { old } of changed)
      for (const attachment of old?.tenant.attachments ?? []) this.portMap.remove(attachment);
    for (const { current } of changed)
      for (const attachment of current.tenant.attachments) this.portMap.add(attachment);
    for (const { old, current } of pairs) {
      const { name } = current.tenant;
      if (this.config.get('', `vtn:${name}`))
        this.compiled.set(
          name,
          old?.fingerprint === current.fingerprint ? { ...current, tenant: old.tenant } : current,
        );
      else this.compiled.delete(name);
    }
    for (const { old, current } of changed) this.compileTenant(old, current.tenant);
    const attachments = changed.flatMap(({ old, current }) => [
      ...(old?.tenant.attachments ?? []),
      ...current.tenant.attachments,
    ]);
    for (const dpid of switchesOf(attachments.flatMap(({ members }) => members))) this.compileMappedPorts(dpid);
    if (transitToo || changed.length > 0) {
      this.transit.compile(
        this.topology,
        this.terrain,
        Array.from(this.compiled.values(), ({ tenant }) => tenant),
      );
    }
  }

  private resolve(vtn: string, ownClaims: readonly string[]): Compiled {
    const { config, network, terrain, topology, claims } = this;
    const tags = new Set<string>();
    const tenant = resolveTenant({ config, network, terrain, topology, claims }, vtn, {
      tenant: () => this.tenantNumbers.of(vtn),
      tag: (name) => tags.add(name) && this.tags.of(name),
    });
    return { tenant, tags, claims: ownClaims, fingerprint: fingerprint(tenant), interests: interestsOf(config, vtn) };
  }

  private compileTenant(old: Compiled | undefined, tenant: Tenant): void {
    if (old) this.replaced.push(old);
    this.numbered.delete(old?.tenant.number ?? 0);
    if (tenant.number) this.numbered.set(tenant.number, tenant);
    const bridges = [...tenant.bridges.values()];
    const placements = bridges.flatMap((bridge) => [...bridgeRules(tenant, bridge), ...floodRules(tenant, bridge)]);
    this.rules.set(`tenant ${tenant.name}`, placements.concat(routerRules(tenant)));
    for (const path of new Set([...(old?.tenant.bridges.keys() ?? []), ...tenant.bridges.keys()])) {
      for (const station of this.network.stationsOf(path)) this.stationChanged(station);
    }
  }

  private compileMappedPorts(dpid: Dpid): void {
    const ports = this.portMap.portsOf(dpid);
    const metered = (this.network.switches.get(dpid)?.profile.maxMeter ?? 0) >= METER_RANGE.last;
    this.rules.setFrom(`ports ${dpid}`, { ports, metered }, () =>
      placedOn(
        [dpid],
        ports.flatMap((port) => mappedPortRules(port, metered)),
      ),
    );
  }
}
