/**
 * The compiler. The functions in rules/ are pure; this class knows which of them a change reaches, and runs only those.
 * It sends nothing: what it has made is read from `rules`.
 */
import { type ServiceRule, serviceRules } from '../config/services/permits.ts';
import { type ConfigReader, listObjects } from '../config/tree.ts';
import type { Dpid } from '../openflow/model.ts';
import { LIMITS } from '../runtime/limits.ts';
import { each, type Steps } from '../runtime/steps.ts';
import type { RuleLimits } from './budget.ts';
import { METER_RANGE } from './layout.ts';
import { type Memory, type SeenDataflow, type SeenNetwork, type SeenStation, whyUnfit } from './network.ts';
import type { Policy } from './policy/resolve.ts';
import { openPools, type Pools } from './pools.ts';
import { PortMap } from './port-map.ts';
import type { Reach } from './reach.ts';
import { type GeneratedRule, RuleBook } from './rulebook.ts';
import { dataflowRules, type Resident, stationRules } from './rules/station-rules.ts';
import { DISCOVERY_RULE, mappedPortRules } from './rules/switch-rules.ts';
import { placedOn } from './rules/vocabulary.ts';
import { SliceCompiler } from './slices/compiler.ts';
import { type Attachment, type Bridge, switchesOf, type Tenant } from './tenant/model.ts';
import { type Compiled, type Reshaped, refuseAny, TenantCompiler } from './tenant-compiler.ts';
import { Terrain } from './terrain.ts';
import { Topology } from './topology.ts';
import { TransitCompiler } from './transit.ts';

/** Shared with all forks. */
export interface FabricOptions {
  readonly discovery: boolean;
  /** `YYYY-MM-DD`, for services that end on a day. */
  today: string;
  readonly limits?: Partial<RuleLimits>;
}

const NO_MEMORY: Memory = { recall: () => new Map(), remember() {} };

export class Compiler {
  readonly rules: RuleBook;
  // `copy` sets these.
  portMap!: PortMap;
  slices!: SliceCompiler;
  tenants!: TenantCompiler;
  terrain!: Terrain;
  topology!: Topology;
  private transit!: TransitCompiler;
  private services?: readonly ServiceRule[];

  constructor(
    public config: ConfigReader,
    protected readonly network: SeenNetwork,
    protected readonly pools: Pools,
    protected readonly options: FabricOptions,
    original?: Compiler,
  ) {
    this.rules = new RuleBook(original?.rules);
    this.copy(original);
  }

  /** A copy to try changes on. It makes the same choices as this one would, and remembers none of them. */
  fork(network = this.network): Compiler {
    return new Compiler(this.config, network, openPools(NO_MEMORY, this.pools), this.options, this);
  }

  protected get limits(): RuleLimits {
    return { ...LIMITS, ...this.options.limits };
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

  /** By the name of their VTN. */
  policies(): ReadonlyMap<string, { readonly policy: Policy }> {
    return this.tenants.compiled;
  }

  /** The VTNs that must be compiled again for the sake of a change. */
  tenantsIn({ vtns, objects, switches }: Reach): Set<string> {
    const isReached = ({ policy, interests }: Compiled): boolean =>
      objects.some((name) => policy.uses.has(name)) || switches.some((dpid) => interests.switches.has(dpid));
    return new Set([...vtns, ...this.tenantsWhere(isReached)]);
  }

  /** Compiles what a change of `config` or of the network reaches. For a job it throws at a new problem, and is then spoilt. */
  *compile(reach: Reach, forJob = false): Steps {
    const { config, network, options } = this;
    for (const dpid of reach.switches) {
      const { profile } = network.switches.get(dpid) ?? {};
      const probed = options.discovery && profile && !profile.observed;
      this.rules.set(`discovery ${dpid}`, probed ? placedOn([dpid], [DISCOVERY_RULE]) : []);
    }
    if (reach.terrain) this.survey();
    if (reach.objects.includes('services')) this.services = undefined;
    if (reach.objects.includes('slices')) this.slices.configure(config);
    const { terrain, topology } = this;
    const services = (): readonly ServiceRule[] => {
      this.services ??= serviceRules(config, options.today);
      return this.services;
    };
    const vtns = new Set([...this.tenantsIn(reach), ...this.tenantsWhere(({ interests }) => interests.everything)]);
    const pathMaps = vtns.size > 0 ? listObjects(config, '', 'path_map') : new Map();
    const world = {
      config,
      network,
      terrain,
      topology,
      services,
      pathMaps,
      slices: this.slices.slices,
      limits: this.limits,
    };
    const reshaped = yield* this.tenants.compile(world, vtns, forJob);
    yield* this.compileEdges(reshaped);
    if (reach.terrain || reshaped.length > 0)
      yield* this.transit.compile(topology, terrain, [...this.tenants.numbered.values()]);
    const problems = this.slices.compile();
    if (forJob) refuseAny(problems);
  }

  bridgeOf(attachment: Attachment | undefined): Bridge | undefined {
    return attachment?.bridge ? this.tenant(attachment.vtn)?.bridges.get(attachment.bridge) : undefined;
  }

  /** Where a station is in its tenant, if its port and VLAN still belong to its vBridge. */
  resident(station: SeenStation): Resident | undefined {
    const attachment = this.portMap.find(station, station.vlan);
    const [tenant, bridge] = [attachment && this.tenant(attachment.vtn), this.bridgeOf(attachment)];
    return attachment && tenant && bridge?.origin === station.origin
      ? { tenant, bridge, attachment, station }
      : undefined;
  }

  stationChanged(station: SeenStation): void {
    const resident = this.resident(station);
    this.rules.set(
      `station ${station.id}`,
      resident ? stationRules(resident, (dpid) => this.pools.switch.of(dpid)) : [],
    );
    for (const dataflow of station.talksTo.values()) this.placeDataflow(dataflow, resident);
  }

  stationGone(station: SeenStation): void {
    this.rules.set(`station ${station.id}`, []);
  }

  /** Without `from`, it has ended. */
  dataflowChanged(dataflow: SeenDataflow, from: SeenStation | undefined): void {
    this.placeDataflow(dataflow, from && this.resident(from));
  }

  /** Takes all that another has compiled, apart from its rules. */
  protected copy(other?: Compiler): void {
    const { network, rules, pools } = this;
    const portMap = new PortMap(other?.portMap);
    const transit = new TransitCompiler({ network, rules, portMap, switchNumbers: pools.switch }, other?.transit);
    this.portMap = portMap;
    this.transit = transit;
    this.tenants = new TenantCompiler(pools, rules, other?.tenants);
    this.slices = new SliceCompiler({ network, portMap, transit, numbers: pools.slice }, other?.slices);
    this.terrain = other?.terrain ?? new Terrain(this.config, network);
    this.topology = other?.topology ?? new Topology([], [], this.terrain, new Set());
    this.services = other?.services;
  }

  private placeDataflow(dataflow: SeenDataflow, from: Resident | undefined): void {
    this.rules.set(`dataflow ${dataflow.number}`, from ? dataflowRules(from, dataflow) : []);
  }

  private tenantsWhere(test: (compiled: Compiled) => boolean): string[] {
    return [...this.tenants.compiled.values()].filter(test).map(({ tenant }) => tenant.name);
  }

  private survey(): void {
    const { network } = this;
    const fit = [...network.switches.values()].filter((one) => !whyUnfit(one)).map(({ dpid }) => dpid);
    this.terrain = new Terrain(this.config, network);
    this.topology = new Topology(fit, network.links.values(), this.terrain, this.topology.tree);
  }

  /** The ports and the stations of tenants that have changed their shape. */
  private *compileEdges(reshaped: Reshaped): Steps {
    const before = reshaped.flatMap(({ old }) => old?.attachments ?? []);
    const after = reshaped.flatMap(({ current }) => current.attachments);
    for (const attachment of before) this.portMap.remove(attachment);
    for (const attachment of after) this.portMap.add(attachment);
    const bridges = reshaped.flatMap(({ old, current }) => [
      ...(old?.bridges.values() ?? []),
      ...current.bridges.values(),
    ]);
    const origins = new Set(bridges.map(({ origin }) => origin));
    const stations = [...origins].flatMap((origin) => [...this.network.stations.inBridge({ origin })]);
    yield* each('compiling stations', stations, (station) => this.stationChanged(station));
    yield* each('compiling ports', switchesOf([...before, ...after].flatMap(({ members }) => members)), (dpid) => {
      const ports = this.portMap.portsOf(dpid);
      const metered = (this.network.switches.get(dpid)?.profile.maxMeter ?? 0) >= METER_RANGE.last;
      const rules = (): GeneratedRule[] => ports.flatMap((port) => mappedPortRules(port, metered));
      this.rules.setFrom(`ports ${dpid}`, { ports, metered }, () => placedOn([dpid], rules()));
    });
  }
}
