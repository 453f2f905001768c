/** The part of hosts' databases in a landing. */
import { JobError } from '../../config/errors.ts';
import { runDirectoryOf } from '../../config/hosts.ts';
import type { Job } from '../../config/job.ts';
import { type Config, readObject } from '../../config/tree.ts';
import type { Dpid } from '../../openflow/model.ts';
import { TransactionError } from '../../ovsdb/client.ts';
import { RpcClosed } from '../../ovsdb/rpc.ts';
import { withUuids } from '../../ovsdb/transaction.ts';
import type { Clock } from '../../runtime/clock.ts';
import { messageOf } from '../../runtime/log.ts';
import type { Reconciler } from '../drift/reconciler.ts';
import type { Network } from '../network/network.ts';
import type { Observer } from '../observe/observer.ts';
import type { Participant } from '../plan/participant.ts';
import type { Plan } from '../plan/plan.ts';
import type { Facts } from '../store/facts.ts';
import { APPLY_WAIT_MS, applied, complaints, write } from './applying.ts';
import { controllersOf, departuresIn, dpidOf, managementSocket, putRulesBack, saveRules } from './bridges.ts';
import { restoreGrants } from './grants.ts';
import type { HostPlan, PlannedHost } from './host-plan.ts';
import type { Hosts } from './hosts.ts';
import { RETURN_WAIT_MS, until } from './link.ts';
import { needsSecondPlan, newlyDialled, postponedSwitches, renumbersPorts } from './postponing.ts';
import { type HostUndo, UNDO_KIND } from './undo-log.ts';

/** How long a job waits for a bridge that it attaches or removes, although nothing in it depends on that. */
const COURTESY_MS = 2000;

export interface HostLandingParts {
  readonly config: Config;
  readonly hosts: Hosts;
  readonly network: Network;
  readonly observer: Observer;
  readonly reconciler: Reconciler;
  readonly facts: Facts;
  readonly clock: Clock;
}

export class HostLanding implements Participant {
  /** The databases go first, so that rules find their ports and tables; but last if they take a switch away. */
  readonly goesLast: boolean;
  /** The rest of the job must be planned again once the databases have changed. */
  readonly precedesPlan: boolean;
  private readonly undos = new Map<PlannedHost, HostUndo>();
  /** Those that may have taken the job's transaction. */
  private readonly written = new Set<PlannedHost>();
  /** Those whose ovs-vswitchd did not answer. */
  private readonly silent = new Set<PlannedHost>();
  /** Switches that Weft first meets through this job. */
  private readonly strangers: Dpid[];

  constructor(
    private readonly parts: HostLandingParts,
    private readonly job: Job,
    private readonly plan: Plan,
    private readonly hostPlan: HostPlan,
  ) {
    const leaving = new Set(hostPlan.planned().flatMap(({ graph }) => departuresIn(graph)));
    this.strangers = postponedSwitches(hostPlan).filter((dpid) => !parts.network.switches.has(dpid));
    this.goesLast = hostPlan.postponed.length === 0 && [...plan.switches.keys()].some(({ dpid }) => leaving.has(dpid));
    this.precedesPlan = needsSecondPlan(plan, hostPlan) || (!this.goesLast && renumbersPorts(plan, hostPlan));
  }

  async recordUndo(): Promise<boolean> {
    const { hostPlan, parts } = this;
    hostPlan.isApplied = true;
    for (const host of hostPlan.planned()) this.undos.set(host, await this.undoFor(host));
    for (const undo of this.undos.values()) parts.hosts.undoLog.store(undo);
    return this.undos.size > 0;
  }

  /** Resolves once every ovs-vswitchd has applied its part. */
  async apply(): Promise<void> {
    const outcomes = await Promise.allSettled(Array.from(this.undos, ([host, undo]) => this.applyOn(host, undo)));
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    if (!this.goesLast) await this.meetSwitches();
  }

  undoFacts(): ReturnType<Participant['undoFacts']> {
    return Array.from(this.undos.values(), ({ attributes }) => ({ kind: UNDO_KIND, key: attributes.target }));
  }

  async undo(): Promise<void> {
    const { undoLog } = this.parts.hosts;
    const losses = await Promise.all(
      Array.from(this.undos, async ([host, undo]) => {
        if (!this.written.has(host)) {
          undoLog.drop(undo);
          return [];
        }
        undoLog.owe(undo);
        const later = [`ovs:${host.name}: it is put back as it was when it returns`];
        const { live } = host.link;
        if (!live) return later;
        return undoLog.settle(undo.attributes.target, live, this.silent.has(host) ? 0 : undefined).catch(() => later);
      }),
    );
    this.job.warnings = losses.flat();
    await this.refreshSwitches();
  }

  /** Lets go of connections, and forgets the switches that are gone for good, which would otherwise count as away. */
  async finish(landed: boolean): Promise<void> {
    const { config, network, observer, clock } = this.parts;
    this.hostPlan.release();
    const deleted = [...this.written].flatMap(({ erasures }) =>
      erasures.flatMap(({ dpid, isDeleted }) => (isDeleted ? dpid : [])),
    );
    const gone = (landed ? deleted : this.strangers).flatMap((dpid) => network.switches.get(dpid) ?? []);
    await until(clock, COURTESY_MS, () => gone.every(({ connected }) => !connected));
    for (const one of gone) if (!one.connected && !config.get('', `switch:${one.dpid}`)) observer.forgetSwitch(one);
  }

  private async undoFor(host: PlannedHost): Promise<HostUndo> {
    const { name, attributes, rows, erasures, keepFlows } = host;
    const directory = runDirectoryOf(attributes);
    const rules: HostUndo['rules'][number][] = [];
    for (const { bridge } of directory === undefined ? [] : erasures) {
      try {
        rules.push([bridge, await saveRules(this.parts.hosts.wiring, managementSocket(directory ?? '', bridge))]);
      } catch (error) {
        const reason = `the flows of bridge ${bridge} cannot be read: ${messageOf(error)}`;
        if (keepFlows.has(bridge) && !host.isRevert) throw new JobError(`ovs:${name}`, reason, 'refused');
        if (keepFlows.has(bridge)) this.hostPlan.warnings.push(`ovs:${name}: ${reason}`);
      }
    }
    return { job: this.job.id, host: name, attributes, rows, rules };
  }

  private async applyOn(host: PlannedHost, undo: HostUndo): Promise<void> {
    const place = `ovs:${host.name}`;
    try {
      await this.change(host, undo);
      for (const [bridge, saved] of undo.rules.filter(
        ([name]) => host.keepFlows.has(name) && host.graph.named('Bridge', name).length > 0,
      ))
        await putRulesBack(
          this.parts.hosts.wiring,
          managementSocket(runDirectoryOf(host.attributes) ?? '', bridge),
          saved,
        );
    } catch (error) {
      if (error instanceof JobError) throw error;
      if (error instanceof RpcClosed) throw new JobError(place, `the host went away: ${error.message}`, 'away');
      const who = error instanceof TransactionError ? 'the database refused' : "a bridge's flows could not be kept";
      throw new JobError(place, `${who}: ${messageOf(error)}`, 'refused');
    }
  }

  private async change(host: PlannedHost, undo: HostUndo): Promise<void> {
    const { name, link, graph } = host;
    const client = link.live;
    if (!client) throw new RpcClosed(link.error);
    const comment = `weft: job ${this.job.id} by ${this.job.user}`;
    const committed = await write(client, { host: name, rows: host.rows, comment, onClash: 'fail' }).catch((error) => {
      if (error instanceof RpcClosed) this.written.add(host);
      throw error;
    });
    if (!committed) return;
    this.written.add(host);
    const rows = withUuids(host.rows, committed.renamed);
    if (rows !== host.rows) await this.noteUuids(host, { ...undo, rows });
    if (!(await applied(this.parts.clock, client, committed))) {
      this.silent.add(host);
      throw new JobError(
        `ovs:${name}`,
        `ovs-vswitchd did not apply the change within ${APPLY_WAIT_MS / 1000} s; is it running?`,
        'away',
      );
    }
    const losses = await restoreGrants(this.parts.clock, client, { host: name, rows: host.rewound, comment });
    this.hostPlan.warnings.push(...losses);
    for (const { path, reason, isExpected } of complaints(name, client, graph.base, rows)) {
      if (!isExpected && !host.isRevert) throw new JobError(path, reason, 'refused');
      this.hostPlan.warnings.push(`${path}: ${reason}`);
    }
  }

  private async noteUuids(host: PlannedHost, undo: HostUndo): Promise<void> {
    host.rows = undo.rows;
    host.record = host.record.map((change) => (change.rows ? { ...change, rows: undo.rows } : change));
    this.undos.set(host, undo);
    this.parts.hosts.undoLog.store(undo);
    await this.parts.facts.saveAll();
  }

  /** Waits for the switches that the rest of the job names, and learns what the change has done to the others. */
  private async meetSwitches(): Promise<void> {
    const { hosts, network, clock } = this.parts;
    const { plan, hostPlan } = this;
    const needed = [...postponedSwitches(hostPlan), ...Array.from(plan.switches.keys(), ({ dpid }) => dpid)];
    const attached = await this.attachedSwitches();
    const wait = (milliseconds: number, dpids: readonly Dpid[]): Promise<boolean> =>
      until(clock, milliseconds, () => {
        hosts.follow();
        return dpids.every((dpid) => network.switches.get(dpid)?.synced);
      });
    await this.refreshSwitches();
    await Promise.all([wait(RETURN_WAIT_MS, needed), wait(COURTESY_MS, attached)]);
  }

  /** Those that Weft is now to dial, or that are to dial Weft. */
  private async attachedSwitches(): Promise<Dpid[]> {
    const { openflowTarget = '' } = this.parts.hosts;
    const bridges = [...this.written].flatMap(({ link: { graph }, rows }) =>
      rows.flatMap(({ uuid, after }) => {
        const bridge = after?.controller && graph?.get(uuid);
        return graph && bridge && controllersOf(graph, bridge).includes(openflowTarget) ? bridge : [];
      }),
    );
    for (const { host, bridge } of newlyDialled(this.plan)) {
      const attributes = readObject(this.plan.draft, '', 'ovs', host);
      const link = attributes && this.hostPlan.lease(attributes);
      const found = (await link?.reach()) && link?.graph?.named('Bridge', bridge);
      if (found?.length === 0) this.hostPlan.warnings.push(`ovs:${host},dial: there is no bridge ${bridge} yet`);
      bridges.push(...(found ?? []));
    }
    return bridges.flatMap((bridge) => dpidOf(bridge) ?? []);
  }

  /** A switch that has just gone is no fault here: the job's own writes to it would tell. */
  private async refreshSwitches(): Promise<void> {
    const { network, observer, reconciler } = this.parts;
    const visits = [...this.written].flatMap((host) => {
      const bridges = this.silent.has(host) ? [] : (host.link.graph?.rowsOf('Bridge') ?? []);
      return bridges.map(async (bridge) => {
        const one = network.switches.get(dpidOf(bridge) ?? '');
        if (!one?.synced) return;
        await observer.refreshPorts(one);
        if (host.erasures.some(({ dpid }) => dpid === one.dpid)) await reconciler.audit(one);
      });
    });
    await Promise.allSettled(visits);
  }
}
