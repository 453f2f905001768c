/** A private Open vSwitch, started and stopped as `ovs-ctl` does the system's. */
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { messageOf } from '../../runtime/log.ts';
import { type Address, formatAddress, formatTarget } from '../addresses.ts';
import { Daemon } from './daemon.ts';
import { applied, DATABASE, type DatabaseOptions, deleteAll, describeSystem, prepareDatabase } from './database.ts';
import { LabFolder } from './folder.ts';
import { Namespaces } from './namespaces.ts';
import type { PlanFile } from './plan-file.ts';
import { RELAY_SOCKET } from './relay.ts';
import {
  holdForwarding,
  releaseForwarding,
  restoreRules,
  rulesAwaitRestoring,
  SAVED_RULES,
  saveRules,
} from './saved-rules.ts';
import { buildTopology, removeTopology } from './topology.ts';
import { type Datapath, Wiring } from './wiring.ts';

const STATE = 'running.json';
export const QUIET = ['-vconsole:off', '-vsyslog:off', '--no-chdir'];

export interface Topology {
  readonly plan: PlanFile;
  readonly controller?: Address;
}

/** What holds from `start` to `stop`. A topology is entered only once all of it stands. */
export interface LabState {
  readonly datapath: Datapath;
  readonly topology?: Topology;
}

export interface StartOptions extends DatabaseOptions {
  /** By default `netdev` for a topology that root builds, and else `dummy`. */
  readonly datapath?: Datapath;
  readonly topology?: Topology;
}

interface LabSettings {
  /** The daemons die with this process. */
  readonly tied?: boolean;
  readonly say?: (line: string) => void;
}

export class PrivateOvs {
  readonly folder: LabFolder;
  readonly namespaces: Namespaces;
  readonly database: Daemon;
  readonly switches: Daemon;
  private readonly relay: Daemon;
  private readonly say: (line: string) => void;

  constructor(path: string, { tied = false, say = () => {} }: LabSettings = {}) {
    this.folder = new LabFolder(path);
    this.namespaces = new Namespaces(this.folder);
    this.database = new Daemon('ovsdb-server', this.folder, tied);
    this.switches = new Daemon('ovs-vswitchd', this.folder, tied);
    this.relay = new Daemon('controller-relay', this.folder, tied);
    this.say = say;
  }

  /** Starts whatever does not run yet. If nothing ran, a failure leaves nothing running. */
  start(options: StartOptions = {}): Promise<LabState> {
    return this.folder.exclusively(() => this.bringUp(options));
  }

  restart(options: StartOptions = {}): Promise<LabState> {
    return this.folder.exclusively(async () => {
      this.resumable(options.deleteBridges ? { datapath: options.datapath } : options);
      const pid = this.switches.pid();
      if (options.deleteBridges) this.folder.remove(SAVED_RULES);
      else if (this.database.pid() && pid && !rulesAwaitRestoring(this.folder, pid)) {
        this.say('Saving flows');
        await saveRules(this.folder, pid);
      }
      await this.stopDaemons(options.deleteBridges);
      return this.bringUp(options);
    });
  }

  /** Leaves the database, the system ID and the logs. */
  stop(): Promise<void> {
    return this.folder.exclusively(() => this.tearDown());
  }

  status(): { running: boolean; text: string }[] {
    this.folder.check();
    const daemons = [this.database, this.switches, ...(relayed(this.state()) ? [this.relay] : [])];
    return daemons.map((daemon) => daemon.status());
  }

  /** Nothing for a lab that is stopped, or whose namespaces went with a reboot. */
  state(): LabState | undefined {
    const file = this.folder.file(STATE);
    const state: LabState | undefined = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined;
    return state?.datapath === 'netdev' && !this.namespaces.has(this.namespaces.switches) ? undefined : state;
  }

  wiring(datapath: Datapath): Wiring {
    return new Wiring(this.folder, this.namespaces, datapath);
  }

  private async bringUp(options: StartOptions): Promise<LabState> {
    const earlier = this.resumable(options);
    this.folder.claim();
    const usual = options.topology && process.geteuid?.() === 0 ? 'netdev' : 'dummy';
    try {
      if (!earlier) await this.begin(options.datapath ?? usual);
      await this.startDatabase(options);
      if (!this.running().topology) await removeTopology(this.folder, this.namespaces);
      await this.startSwitches();
      return await this.startTopology(options.topology);
    } catch (error) {
      if (!earlier) await this.tearDown();
      throw error;
    }
  }

  /** The state to go on from. What was asked before binds only while a daemon still runs. */
  private resumable({ datapath, topology }: StartOptions): LabState | undefined {
    const state = this.state();
    const otherDatapath = state && datapath && datapath !== state.datapath;
    const otherTopology = state?.topology && topology && JSON.stringify(state.topology) !== JSON.stringify(topology);
    if (!otherDatapath && !otherTopology) return state;
    if (!this.database.pid() && !this.switches.pid()) return undefined;
    const what = otherDatapath ? `the ${state.datapath} datapath` : 'another topology or controller';
    throw new Error(`The lab in ${this.folder.path} runs with ${what}. Stop it first.`);
  }

  private async begin(datapath: Datapath): Promise<void> {
    await this.tearDown();
    if (datapath === 'netdev') {
      await this.namespaces.add(this.namespaces.switches).catch((error) => {
        throw new Error(`Namespaces need root's full rights; --datapath dummy needs none. ${messageOf(error)}`);
      });
    }
    this.record({ datapath });
  }

  async startDatabase(options: DatabaseOptions = {}): Promise<void> {
    if (this.database.pid()) return this.say('ovsdb-server is already running');
    const { folder } = this;
    await prepareDatabase(folder, options, this.say);
    this.say('Starting ovsdb-server');
    const remotes = [`punix:${folder.file('db.sock')}`, 'db:Open_vSwitch,Open_vSwitch,manager_options'];
    const keys = { 'private-key': 'private_key', certificate: 'certificate', 'bootstrap-ca-cert': 'ca_cert' };
    const flags = [
      ...remotes.map((remote) => `--remote=${remote}`),
      ...Object.entries(keys).map(([flag, column]) => `--${flag}=db:Open_vSwitch,SSL,${column}`),
    ];
    await this.database.start(['ovsdb-server', folder.file(DATABASE), ...flags, ...QUIET], 'db.sock');
    await describeSystem(folder, options);
    if (options.deleteTransientPorts) await deleteAll(folder, 'port', 'other_config:transient=true');
    if (options.deleteBridges) {
      await deleteAll(folder, 'bridge');
      this.record({ datapath: this.running().datapath });
    }
  }

  async startSwitches(): Promise<void> {
    const { folder, namespaces } = this;
    const pid = this.switches.pid();
    const restoring = rulesAwaitRestoring(folder, pid);
    if (pid) this.say('ovs-vswitchd is already running');
    else {
      if (restoring) await holdForwarding(folder);
      this.say('Starting ovs-vswitchd');
      const command = ['ovs-vswitchd', '--enable-dummy', '--disable-system', ...QUIET];
      const isolated = this.running().datapath === 'netdev';
      await this.switches.start(isolated ? namespaces.inside(namespaces.switches, command) : command);
      await applied(folder);
    }
    // A restart that was cut short and then stopped leaves its hold in the database.
    if (!restoring) return releaseForwarding(folder);
    this.say('Restoring saved flows');
    await restoreRules(folder);
  }

  private async startTopology(topology: Topology | undefined): Promise<LabState> {
    const { datapath, topology: standing } = this.running();
    const state = { datapath, topology: standing ?? topology };
    const controller = state.topology?.controller;
    const socket = this.folder.file(RELAY_SOCKET);
    if (!standing) await this.relay.stop();
    if (controller && relayed(state) && !this.relay.pid()) {
      const weft = [process.execPath, ...process.execArgv, process.argv[1] ?? 'weft'];
      await this.relay.start([...weft, 'lab', 'relay', socket, formatAddress(controller)], RELAY_SOCKET);
    }
    if (standing || !topology) return state;
    this.say('Building the topology');
    const target = controller && formatTarget(relayed(state) ? { path: socket } : controller);
    await buildTopology(this.folder, this.wiring(datapath), topology.plan, target, this.say).catch(async (error) => {
      await this.relay.stop();
      await removeTopology(this.folder, this.namespaces);
      throw error;
    });
    this.record(state);
    return state;
  }

  /** `--cleanup` also removes the devices of the bridges' own ports. */
  private async stopDaemons(cleanup = false): Promise<void> {
    const farewells = [
      [this.switches, cleanup ? ['exit', '--cleanup'] : ['exit']],
      [this.database, ['exit']],
      [this.relay, []],
    ] as const;
    for (const [daemon, farewell] of farewells) {
      if (daemon.pid()) this.say(`Stopping ${daemon.name}`);
      await daemon.stop(...farewell);
    }
    this.folder.removeSockets();
  }

  private async tearDown(): Promise<void> {
    this.folder.remove(STATE, SAVED_RULES);
    await this.stopDaemons(true);
    for (const name of [...this.namespaces.stations(), this.namespaces.switches]) await this.namespaces.remove(name);
  }

  private running(): LabState {
    const state = this.state();
    if (!state) throw new Error(`The lab in ${this.folder.path} lost its files or its namespace while it started`);
    return state;
  }

  private record(state: LabState): void {
    writeFileSync(this.folder.file(`${STATE}.new`), JSON.stringify(state));
    renameSync(this.folder.file(`${STATE}.new`), this.folder.file(STATE));
  }
}

function relayed(state: LabState | undefined): boolean {
  return state?.datapath === 'netdev' && state.topology?.controller !== undefined;
}
