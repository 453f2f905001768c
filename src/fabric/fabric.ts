/**
 * The compiler. The functions in rules/ are pure; this class knows which of them a change reaches, and runs only those.
 * It sends nothing: what it has changed is read from `rules`.
 */
import { type ServiceRule, serviceRules } from '../config/services/permits.ts';
import { type ConfigReader, listObjects } from '../config/tree.ts';
import type { Dpid } from '../openflow/model.ts';
import { LIMITS } from '../runtime/limits.ts';
import type { RuleLimits } from './budget.ts';
import { MAX_SWITCHES, METER_RANGE, pooledMeterId } from './layout.ts';
import { type Memory, type ObservedDataflow, type ObservedNetwork, type ObservedStation, whyUnfit } from './network.ts';
import { Numbering } from './numbering.ts';
import type { Problem } from './policy/clause.ts';
import type { Policy } from './policy/resolve.ts';
import { PortMap } from './port-map.ts';
import type { Reach } from './reach.ts';
import { type GeneratedRule, RuleBook } from './rulebook.ts';
import { dataflowRules, type Resident, stationRules } from './rules/station-rules.ts';
import { DISCOVERY_RULE, mappedPortRules } from './rules/switch-rules.ts';
import { placedOn } from './rules/vocabulary.ts';
import { SliceCompiler } from './slices/compiler.ts';
import { switchesOf, type Tenant } from './tenant/model.ts';
import { type Compiled, type Outcome, TenantCompiler } from './tenant-compiler.ts';
import { Terrain } from './terrain.ts';
import { Topology } from './topology.ts';
import { TransitCompiler } from './transit.ts';

export interface FabricOptions {
  readonly discovery: boolean;
  /** `YYYY-MM-DD`, for services that end on a day. */
  readonly today: string;
  readonly limits?: Partial<RuleLimits>;
}

const NO_MEMORY: Memory = { recall: () => new Map(), remember() {} };

/** It must not `settle`: that would free numbers that the original still holds. */
export type Fork = Omit<Fabric, 'settle'>;

export class Fabric {
  readonly rules: RuleBook;
  readonly portMap: PortMap;
  readonly slices: SliceCompiler;
  /** Runs at the end of each compilation, so that what it adds to `rules` is part of the same change. */
  onCompiled?: () => void;
  /** Runs before a job is compiled, when all earlier ones are over. */
  beforeJob?: () => void;
  terrain: Terrain;
  topology: Topology;

  private readonly switchNumbers: Numbering;
  private readonly tenants: TenantCompiler;
  private readonly transit: TransitCompiler;
  private config: ConfigReader;
  private services?: readonly ServiceRule[];

  constructor(
    private readonly committed: ConfigReader,
    private readonly network: ObservedNetwork,
    private readonly memory: Memory,
    private options: FabricOptions,
    original?: Fabric,
  ) {
    const rules = new RuleBook(original?.rules);
    const portMap = new PortMap(original?.portMap);
    const switchNumbers = new Numbering(memory, 'switches', MAX_SWITCHES, original?.switchNumbers);
    this.rules = rules;
    this.portMap = portMap;
    this.config = committed;
    this.switchNumbers = switchNumbers;
    this.tenants = new TenantCompiler(memory, rules, original?.tenants);
    this.transit = new TransitCompiler({ network, rules, portMap, switchNumbers }, original?.transit);
    this.slices = new SliceCompiler({ network, portMap, transit: this.transit }, memory, original?.slices);
    this.terrain = original?.terrain ?? new Terrain(committed, network);
    this.topology = original?.topology ?? new Topology([], [], this.terrain, new Set());
    if (original) return;
    for (const link of memory.recall('tree').keys()) this.topology.tree.add(link);
    this.configure(committed, {
      vtns: [...listObjects(committed, '', 'vtn').keys()],
      objects: ['slices'],
      terrain: true,
    });
    this.tenants.freeUnheld();
  }

  /** A copy to try changes on. It makes the same choices as this one would, and remembers none of them. */
  fork(network: ObservedNetwork): Fork {
    return new Fabric(this.committed, network, NO_MEMORY, this.options, this);
  }

  /** It has compiled a job that is still landing, and may yet be undone. */
  get isTentative(): boolean {
    return this.config !== this.committed;
  }

  tenant(name: string): Tenant | undefined {
    return this.tenants.compiled.get(name)?.tenant;
  }

  tenantNumbered(number: number): Tenant | undefined {
    return this.tenants.numbered.get(number);
  }

  usesSwitch(dpid: Dpid): boolean {
    return this.transit.used.has(dpid);
  }

  /** The ID of one of a slice's meters, on every switch. It comes from the same pool as those of policing. */
  guestMeter(slice: string, index: number): number {
    return pooledMeterId(this.tenants.takeMeter(`slice:${slice} ${index}`));
  }

  /** By the name of their VTN. */
  policies(): ReadonlyMap<string, { readonly policy: Policy }> {
    return this.tenants.compiled;
  }

  /** Compiles what a change reaches from this config, which is also the one for all that follows. */
  configure(config: ConfigReader, reach?: Reach): Problem[] {
    if (!this.isTentative && config !== this.committed) this.beforeJob?.();
    this.config = config;
    if (!reach) return [];
    if (reach.terrain) this.survey();
    if (reach.objects.includes('services')) this.services = undefined;
    if (reach.objects.includes('slices')) this.slices.configure(config);
    const users = this.tenantsWhere(({ policy }) => reach.objects.some((name) => policy.uses.has(name)));
    return this.compileTenants([...reach.vtns, ...users], reach.terrain, this.isTentative);
  }

  /** A switch is new or forgotten, or its ports are not what they were. */
  switchChanged(dpid: Dpid): void {
    const probed = this.options.discovery && this.network.switches.has(dpid);
    this.rules.set(`discovery ${dpid}`, probed ? placedOn([dpid], [DISCOVERY_RULE]) : []);
    this.compileTenants(this.tenantsWhere(({ interests }) => interests.switches.has(dpid)));
  }

  /** Ports have turned out to face stations, or monitor groups of these VTNs have changed their minds. */
  refresh(...vtns: string[]): void {
    this.compileTenants(vtns);
  }

  /** A link or a switch has come or gone. */
  topologyChanged(): void {
    this.survey();
    this.compileTenants([], true);
  }

  setDate(today: string): void {
    if (today === this.options.today) return;
    this.options = { ...this.options, today };
    this.configure(this.config, { vtns: [], objects: ['services'], terrain: false });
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

  /** Frees what is not held any more, and gives the stations that are shut out; unless a job may yet be undone. */
  settle(): ObservedStation[] {
    if (this.isTentative) return [];
    for (const slice of this.slices.settle()) this.tenants.releaseMeters(`slice:${slice} `);
    return [...this.tenants.settle()].flatMap((path) =>
      [...this.network.stationsOf(path)].filter((station) => !this.resident(station)),
    );
  }

  private tenantsWhere(test: (compiled: Compiled) => boolean): string[] {
    return [...this.tenants.compiled.values()].filter(test).map(({ tenant }) => tenant.name);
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

  private compileTenants(named: readonly string[], transitToo = false, forJob = false): Problem[] {
    const { config, network, terrain, topology } = this;
    const services = (): readonly ServiceRule[] => {
      this.services ??= serviceRules(config, this.options.today);
      return this.services;
    };
    const vtns = new Set([...named, ...this.tenantsWhere(({ interests }) => interests.everything)]);
    const world = { config, network, terrain, topology, services, limits: { ...LIMITS, ...this.options.limits } };
    const { reshaped, newProblems } = this.tenants.compile(world, vtns, forJob);
    this.compileEdges(reshaped);
    if (transitToo || reshaped.length > 0) this.transit.compile(topology, terrain, [...this.tenants.numbered.values()]);
    const sliceProblems = this.slices.compile();
    this.onCompiled?.();
    return [...newProblems, ...sliceProblems];
  }

  /** The ports and the stations of tenants that have changed their shape. */
  private compileEdges(reshaped: Outcome['reshaped']): void {
    const before = reshaped.flatMap(({ old }) => old?.attachments ?? []);
    const after = reshaped.flatMap(({ current }) => current.attachments);
    for (const attachment of before) this.portMap.remove(attachment);
    for (const attachment of after) this.portMap.add(attachment);
    for (const path of new Set(
      reshaped.flatMap(({ old, current }) => [...(old?.bridges.keys() ?? []), ...current.bridges.keys()]),
    )) {
      for (const station of this.network.stationsOf(path)) this.stationChanged(station);
    }
    for (const dpid of switchesOf([...before, ...after].flatMap(({ members }) => members))) {
      const ports = this.portMap.portsOf(dpid);
      const metered = (this.network.switches.get(dpid)?.profile.maxMeter ?? 0) >= METER_RANGE.last;
      const rules = (): GeneratedRule[] => ports.flatMap((port) => mappedPortRules(port, metered));
      this.rules.setFrom(`ports ${dpid}`, { ports, metered }, () => placedOn([dpid], rules()));
    }
  }
}
