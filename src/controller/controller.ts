/** The controller: its parts, put together and set running. */

import type { HostAttributes } from '../config/hosts.ts';
import type { Job } from '../config/job.ts';
import { Config } from '../config/tree.ts';
import { Fabric } from '../fabric/fabric.ts';
import type { Endpoint } from '../fabric/network.ts';
import type { Channel } from '../openflow/channel.ts';
import type { Dpid } from '../openflow/model.ts';
import { NO_SOCKETS, type Sockets, type UdpAddress } from '../ovsdb/sockets.ts';
import { type Cancel, type Clock, guarded, sleep, today } from '../runtime/clock.ts';
import { LIMITS, type Limits } from '../runtime/limits.ts';
import { attempt, type Log } from '../runtime/log.ts';
import type { Fetch } from '../runtime/outbox.ts';
import { Alarms } from './alarms/alarms.ts';
import { WatchedNetwork } from './alarms/flaps.ts';
import { Thresholds } from './alarms/thresholds.ts';
import { WebhookSecrets } from './alarms/webhook-secrets.ts';
import { Webhooks } from './alarms/webhooks.ts';
import { Analyst } from './analysis/analyst.ts';
import { Captures } from './captures/captures.ts';
import { Reconciler } from './drift/reconciler.ts';
import { UndoLog } from './drift/undo-log.ts';
import { Hosts } from './hosts/hosts.ts';
import { Inventory } from './inventory/inventory.ts';
import { JobQueue, RECENT_JOBS } from './jobs/queue.ts';
import { Retention } from './jobs/retention.ts';
import type { Network } from './network/network.ts';
import { Observer } from './observe/observer.ts';
import { Statistics } from './observe/statistics.ts';
import { Switchboard } from './observe/switchboard.ts';
import { Ovn, type OvnTargets } from './ovn/ovn.ts';
import { RateHistory } from './rates/rate-history.ts';
import { Timeline } from './rates/timeline.ts';
import { Sampling } from './sampling/sampling.ts';
import { Callbacks } from './slices/callbacks.ts';
import { FlowspaceIds } from './slices/flowspace-ids.ts';
import { logGuest, sliceLog } from './slices/log.ts';
import { SlicePasswords } from './slices/passwords.ts';
import { Slices } from './slices/slices.ts';
import { Facts } from './store/facts.ts';
import { RespellingStore } from './store/respelling-store.ts';
import type { Store, StoredState } from './store/store.ts';
import { Timestamps } from './store/timestamps.ts';
import type { Connection } from './switches/connection.ts';
import { FrameSender } from './tenants/frame-sender.ts';
import { Learning } from './tenants/learning.ts';
import { Monitors } from './tenants/monitors.ts';
import { Reports } from './tenants/reports.ts';
import { startChores } from './upkeep/chores.ts';

/** What Weft looks at without controlling it. */
export interface Observing {
  readonly hosts?: ReadonlyMap<string, HostAttributes>;
  readonly ovn?: OvnTargets;
  readonly sflow?: UdpAddress;
  readonly capture?: UdpAddress;
}

export interface ControllerOptions {
  readonly store: Store;
  readonly clock: Clock;
  readonly log: Log;
  readonly discovery: boolean;
  readonly readOnly: boolean;
  /** Without them, as in a browser, no host can be reached. */
  readonly sockets?: Sockets;
  readonly observing?: Observing;
  /** As the leader of a standby pair, it takes the master role on each switch with this generation. */
  readonly generation?: bigint;
  /** Only these switches are taken; without it, any is. */
  readonly allowedDpids?: readonly Dpid[];
  readonly limits?: Partial<Limits>;
  /** Without it, nobody can be called back. */
  readonly fetch?: Fetch;
  /** Without it, a slice can have no password. */
  readonly hashPassword?: (password: string) => Promise<string>;
}

const RETURN_MS = 2000;

export class Controller {
  readonly config: Config;
  readonly network: Network;
  readonly fabric: Fabric;
  readonly learning: Learning;
  readonly observer: Observer;
  readonly reconciler: Reconciler;
  readonly jobs: JobQueue;
  readonly hosts: Hosts;
  readonly ovn: Ovn;
  readonly inventory: Inventory;
  readonly sampling: Sampling;
  readonly captures: Captures;
  readonly alarms: Alarms;
  readonly webhooks: Webhooks;
  readonly statistics: Statistics;
  readonly rates: RateHistory;
  readonly timeline: Timeline;
  readonly analyst: Analyst;
  readonly slices: Slices;
  readonly slicePasswords: SlicePasswords;
  readonly flowspaceIds: FlowspaceIds;
  readonly callbacks: Callbacks;
  readonly monitors: Monitors;
  readonly timestamps: Timestamps;
  readonly store: Store;
  readonly clock: Clock;
  readonly readOnly: boolean;
  readonly limits: Limits;
  readonly sockets?: Sockets;

  private readonly facts: Facts;
  private readonly switchboard: Switchboard;
  private readonly stopChores: Cancel;

  static async start(options: ControllerOptions): Promise<Controller> {
    const store = new RespellingStore(options.store);
    const controller = new Controller(
      { ...options, store },
      await store.load(),
      await store.jobs({ limit: RECENT_JOBS }),
    );
    await controller.sampling.start().catch(async (error) => {
      await controller.stop();
      throw error;
    });
    return controller;
  }

  private constructor(
    private readonly options: ControllerOptions,
    state: StoredState,
    recent: readonly Job[],
  ) {
    const { store, log, readOnly, sockets = NO_SOCKETS, observing = {} } = options;
    const clock = guarded(options.clock, log);
    const discovery = options.discovery && !readOnly;
    const config = new Config(state.revision, state.entries);
    const facts = new Facts(state.facts, store, clock, log);
    const network = new WatchedNetwork(facts, clock, log, options.discovery);
    const fabric = new Fabric(config, network, facts, { discovery, today: today(clock), limits: options.limits });
    const learning = new Learning(network, fabric, clock);
    const undoLog = new UndoLog(facts, clock);
    const timestamps = new Timestamps(facts);
    const statistics = new Statistics(network, fabric, clock, log);
    const shared = { config, network, fabric, learning, undoLog, facts, timestamps, clock, log, readOnly };
    const reconciler = new Reconciler({
      ...shared,
      book: fabric.rules,
      expire: (one, keys) => this.jobs.expire(one, keys),
    });
    const frames = new FrameSender(network, reconciler, clock);
    const monitors = new Monitors({ ...shared, frames });
    const reports = new Reports({ ...shared, frames, monitors });
    const analyst = new Analyst({ ...shared, mirrorsOf: (dpid) => this.hosts.mirrorsOf(dpid) });
    const { guards } = analyst;
    const passwords = new SlicePasswords(facts, options.hashPassword);
    const webhookSecrets = new WebhookSecrets(facts, config);
    const thresholds = new Thresholds({ ...shared, statistics });
    const slicing = { ...shared, log: sliceLog(log, config) };
    const slices = new Slices({
      ...slicing,
      dial: (target) => sockets.dial({ target }),
    });
    slices.listeners.add((guest, connected) => logGuest(slicing.log, guest, connected));
    const observer = new Observer({ ...shared, slices, reports, reconciler, statistics, discovery });

    const hosts = new Hosts({
      ...shared,
      sockets,
      given: observing.hosts,
      serveSwitch: (channel, observed) => this.switchboard.accept(channel, observed),
    });
    const ovn = new Ovn({ ...shared, sockets, targets: observing.ovn });
    const inventory = new Inventory({ ...shared, observer, hosts, ovn });
    const sampling = new Sampling({ ...shared, sockets, hosts, address: observing.sflow });

    this.config = config;
    this.network = network;
    this.fabric = fabric;
    this.learning = learning;
    this.observer = observer;
    this.timestamps = timestamps;
    this.monitors = monitors;
    this.store = store;
    this.clock = clock;
    this.readOnly = readOnly;
    this.sockets = options.sockets;
    this.facts = facts;
    this.reconciler = reconciler;
    this.analyst = analyst;
    this.slices = slices;
    this.slicePasswords = passwords;
    this.flowspaceIds = new FlowspaceIds(facts);
    this.callbacks = new Callbacks({ ...slicing, slices, fetch: options.fetch });
    this.hosts = hosts;
    this.ovn = ovn;
    this.inventory = inventory;
    this.sampling = sampling;
    this.limits = { ...LIMITS, ...options.limits };
    const landing = { hosts, reconciler, observer, store, analyst, passwords, webhookSecrets, limits: this.limits };
    this.jobs = new JobQueue({ ...shared, ...landing }, state, recent);
    this.jobs.past.oldest = state.oldest;
    const { capture: address, sflow } = observing;
    const captures = new Captures({ ...shared, sockets, hosts, jobs: this.jobs, address, sflow });
    this.captures = captures;
    const retention = new Retention({ config, store, clock, jobs: this.jobs });
    this.switchboard = new Switchboard(
      {
        readOnly,
        generation: options.generation,
        allowed: options.allowedDpids && new Set(options.allowedDpids),
        attach: (connection, profile) => observer.attach(connection, profile),
      },
      clock,
      log,
    );
    this.alarms = new Alarms({
      ...shared,
      switchboard: this.switchboard,
      isInUse: (host) => hosts.get(host) !== undefined,
      guards,
      monitors,
      sources: [reconciler, slices, hosts, inventory, ovn, sampling, captures, this.jobs, thresholds, observer.offload],
    });
    this.webhooks = new Webhooks({ ...shared, webhookSecrets, alarmLog: this.alarms.log, fetch: options.fetch });
    this.statistics = statistics;
    this.rates = new RateHistory({ ...shared, statistics });
    this.timeline = new Timeline(shared);
    statistics.listeners.add((one) => thresholds.read(one)).add((one) => this.rates.read(one));
    const { callbacks, webhooks, alarms, rates, timeline } = this;
    const watchers = { callbacks, webhooks, alarms, rates, timeline, guards, monitors, statistics };
    const observers = { ovn, inventory, sampling, captures, analyst };
    this.stopChores = startChores({
      ...shared,
      ...watchers,
      ...observers,
      observer,
      reconciler,
      frames,
      hosts,
      slices,
      retention,
    });
    facts.started();
  }

  /** Takes a connection to a switch, whichever side dialled. */
  accept(peer: Channel | Connection): void {
    attempt(this.options.log, 'take a connection', () => this.switchboard.accept(peer));
  }

  /** Resolves once the switches that it knows have been read, or soon anyway. A job before that would find them away. */
  async switchesBack(): Promise<void> {
    const deadline = this.clock.now() + RETURN_MS;
    while (this.clock.now() < deadline && [...this.network.switches.values()].some(({ synced }) => !synced))
      await sleep(this.clock, 20);
  }

  /** They are learned again when they next speak. A `vlan` of 0 is untagged. */
  forgetStations(test: (station: Endpoint & { vlan: number; byVlanMap: boolean }) => boolean): void {
    const chosen = [...this.network.stations.byId.values()].filter(({ dpid, port, vlan }) =>
      test({ dpid, port, vlan, byVlanMap: this.fabric.portMap.find({ dpid, port }, vlan)?.vlanmap !== undefined }),
    );
    this.learning.forget(chosen);
  }

  /** Lets the job in progress end. Jobs that still wait are run after the next start. */
  async stop(): Promise<void> {
    this.stopChores();
    await this.captures.stop();
    await this.jobs.stop();
    this.sampling.stop();
    this.ovn.stop();
    this.hosts.stop();
    this.callbacks.stop();
    this.webhooks.stop();
    this.timeline.save();
    this.slices.stop();
    this.switchboard.stop();
    this.observer.stop();
    await this.facts.saveAll();
  }
}
