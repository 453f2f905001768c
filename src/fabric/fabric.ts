/** The compiler that is in force. It follows the network at once, and config by adopting a job's preparation. */
import { type Change, type ConfigReader, Draft, listObjects } from '../config/tree.ts';
import type { Dpid } from '../openflow/model.ts';
import { atOnce } from '../runtime/steps.ts';
import { haveOutgrown } from './budget.ts';
import { Compiler, type FabricOptions } from './compiler.ts';
import { pooledMeterId } from './layout.ts';
import type { Memory, SeenDataflow, SeenNetwork, SeenStation } from './network.ts';
import { openPools } from './pools.ts';
import { Preparation } from './preparation.ts';
import { NO_REACH, type Reach } from './reach.ts';
import type { ChangesBySwitch } from './rulebook.ts';

export class Fabric extends Compiler {
  /** Runs at the end of each compilation, so that what it adds to `rules` is part of the same change. */
  onCompiled?: () => void;
  /** Runs when a job is over, whichever way. */
  onSettled?: () => void;
  /** Those that have yet to be adopted, and so are told what they miss. */
  private readonly open = new Set<Preparation>();
  /** Those that are adopted, and may yet be undone. */
  private readonly landing = new Set<Preparation>();
  private rememberedTree: ReadonlySet<string>;

  constructor(
    private readonly committed: ConfigReader,
    network: SeenNetwork,
    private readonly memory: Memory,
    options: FabricOptions,
  ) {
    super(committed, network, openPools(memory), options);
    this.rememberedTree = new Set(memory.recall('tree').keys());
    for (const link of this.rememberedTree) this.topology.tree.add(link);
    this.follow({ vtns: [...listObjects(committed, '', 'vtn').keys()], objects: ['slices'], terrain: true });
    this.tenants.freeUnheld();
  }

  /** The ID of one of a slice's meters, on every switch. It comes from the same pool as those of policing. */
  guestMeter(origin: string, index: number): number {
    return pooledMeterId(this.pools.meter.of(`slice:${origin} ${index}`));
  }

  switchChanged(dpid: Dpid): void {
    this.follow({ switches: [dpid] });
  }

  /** Ports have turned out to face stations, or monitor groups of these VTNs have changed their minds. */
  refresh(...vtns: string[]): void {
    this.follow({ vtns });
  }

  /** A link or a switch has come or gone. */
  topologyChanged(): void {
    this.follow({ terrain: true });
  }

  setDate(today: string): void {
    if (today === this.options.today) return;
    this.options.today = today;
    this.follow({ objects: ['services'] });
  }

  override stationChanged(station: SeenStation): void {
    super.stationChanged(station);
    this.pass(`station ${station.id}`, (fork) => fork.stationChanged(station));
  }

  override stationGone(station: SeenStation): void {
    super.stationGone(station);
    this.pass(`station ${station.id}`, (fork) => fork.stationGone(station));
  }

  override dataflowChanged(dataflow: SeenDataflow, from: SeenStation | undefined): void {
    super.dataflowChanged(dataflow, from);
    this.pass(`dataflow ${dataflow.number}`, (fork) => fork.dataflowChanged(dataflow, from));
  }

  /** For a preview: it is never adopted, hears nothing more, and needs no `finish`. */
  suppose(changes: readonly Change[], reach: Reach): Preparation {
    return new Preparation(this.fork(), changes, reach, () => this.nowWith(changes));
  }

  /** Its numbers come from the fabric's own pools, so that nothing else can get them meanwhile. */
  prepare(changes: readonly Change[], reach: Reach, undone?: Preparation): Preparation {
    const fork = new Compiler(this.config, this.network, this.pools, this.options, this);
    const preparation = new Preparation(fork, changes, reach, () => this.nowWith(changes, undone));
    this.open.add(preparation);
    this.rules.heirs.add(fork.rules);
    return preparation;
  }

  /** Whether it passes a limit together with jobs that were adopted since it began, which its own check did not see. */
  isOverdrawnBy({ fork, missed }: Preparation): boolean {
    return missed.jobs > 0 && haveOutgrown(this.limits, this.tenants.compiled, fork.tenants.compiled);
  }

  /** Puts it in force, and gives the rules that its job must send. `undone` is the one that it takes back. */
  adopt(preparation: Preparation, undone?: Preparation): ChangesBySwitch {
    const { fork, reach, touches } = preparation;
    const generated = new Map(atOnce(preparation.catchUp()));
    const { tenants } = this;
    this.open.delete(preparation);
    for (const { missed } of this.open) missed.jobs++;
    if (undone) this.landing.delete(undone);
    this.landing.add(preparation);
    this.config = this.configWith([]);
    this.rules.adopt(fork.rules);
    this.copy(fork);
    for (const old of [tenants, fork.tenants]) this.tenants.retire(old);
    for (const [dpid, changes] of this.rules.changesBy(() => this.compiled(reach))) {
      generated.set(dpid, new Map([...(generated.get(dpid) ?? []), ...changes]));
      touches.add(`switch:${dpid}`);
    }
    return generated;
  }

  /** Its job is over: it was never adopted, it was undone, or config has its changes. */
  finish(preparation: Preparation): void {
    if (this.open.delete(preparation)) this.tenants.retire(preparation.fork.tenants);
    this.rules.heirs.delete(preparation.fork.rules);
    this.landing.delete(preparation);
    this.config = this.configWith([]);
    this.onSettled?.();
  }

  /** Whether a job that may yet be undone has changed this tenant, slice or switch. */
  isChanging(path: string): boolean {
    return [...this.landing].some(({ touches }) => touches.has(path));
  }

  /** Frees what is not held any more, and gives the stations that are shut out. What a job concerns waits for its end. */
  settle(): SeenStation[] {
    const mustWait = (path: string): boolean =>
      this.isChanging(path) || [...this.open].some(({ touches }) => touches.has(path));
    const { slice: slices, meter: meters } = this.pools;
    const origins = new Set(Array.from(this.slices.slices.values(), ({ origin }) => origin));
    for (const slice of slices.names()) {
      if (origins.has(slice) || mustWait(`slice:${slice}`)) continue;
      slices.release(slice);
      for (const name of meters.names()) if (name.startsWith(`slice:${slice} `)) meters.release(name);
    }
    return [...this.tenants.settle((vtn) => mustWait(`vtn:${vtn}`))].flatMap((origin) =>
      [...this.network.stations.inBridge({ origin })].filter((station) => !this.resident(station)),
    );
  }

  private follow(change: Partial<Reach>): void {
    const reach = { ...NO_REACH, ...change };
    atOnce(this.compile(reach));
    this.compiled(reach);
  }

  private compiled(reach: Reach): void {
    const [old, { tree }] = [this.rememberedTree, this.topology];
    this.rememberedTree = tree;
    if (tree !== old) {
      for (const link of old) if (!tree.has(link)) this.memory.remember('tree', link, undefined);
      for (const link of tree) if (!old.has(link)) this.memory.remember('tree', link, true);
    }
    for (const vtn of reach.vtns)
      for (const bridge of this.tenant(vtn)?.bridges.values() ?? []) this.network.stations.follow(bridge);
    for (const { missed } of this.open) missed.reaches.push(reach);
    this.onCompiled?.();
  }

  private pass(key: string, replay: (fork: Compiler) => void): void {
    for (const { missed } of this.open) missed.stations.set(key, replay);
  }

  private nowWith(changes: readonly Change[], without?: Preparation): Pick<Compiler, 'config' | 'topology'> {
    return { config: this.configWith(changes, without), topology: this.topology };
  }

  /** One draft over config, so that objects are listed in the order that they will have there. */
  private configWith(more: readonly Change[], without?: Preparation): ConfigReader {
    const changes = [...this.landing].flatMap((one) => (one === without ? [] : one.changes)).concat(more);
    if (changes.length === 0) return this.committed;
    const draft = new Draft(this.committed);
    for (const { parent, name, after } of changes) draft.put(parent, name, after);
    return draft;
  }
}
