/** Keeps switches in line between jobs: sends what the compiler has changed, and finds and repairs drift. */
import type { Config } from '../../config/tree.ts';
import type { ChangesBySwitch, RuleBook } from '../../fabric/rulebook.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Cancel, Clock } from '../../runtime/clock.ts';
import { attempt, type Log, logFailure } from '../../runtime/log.ts';
import { type Fault, fault } from '../network/fault.ts';
import { switchName } from '../network/names.ts';
import type { Network } from '../network/network.ts';
import type { Facts } from '../store/facts.ts';
import { ConnectionLost } from '../switches/connection.ts';
import type { Switch } from '../switches/switch.ts';
import type { Refusal } from '../switches/writer.ts';
import { Baselines } from './baselines.ts';
import { generatedWrites, isInstalled, operatorDrift } from './drift.ts';
import { DriftLog } from './drift-log.ts';
import { driftMode, type Repair, Survey, settingDifferences } from './survey.ts';
import type { UndoLog } from './undo-log.ts';

const PATIENCE_MS = 200;

/** A switch with drift is audited this soon after a job, which may have ended the drift; a large one waits its turn. */
const RECHECK = { afterMs: 300, mostFlows: 10_000 } as const;

export interface ReconcilerParts {
  readonly config: Config;
  readonly network: Network;
  readonly book: RuleBook;
  readonly undoLog: UndoLog;
  readonly facts: Facts;
  readonly clock: Clock;
  readonly log: Log;
  readonly readOnly: boolean;
  expire(target: Switch, keys: readonly string[]): void;
}

export class Reconciler {
  readonly drift: DriftLog;
  /** The generated keys that each switch has yet to be sent. */
  private readonly unsent = new Map<Switch, Set<string>>();
  private readonly baselines: Baselines;
  private readonly rechecks = new Set<Switch>();
  private revision: number;
  private cancelCatchUp?: Cancel;

  constructor(private readonly parts: ReconcilerParts) {
    this.drift = new DriftLog(parts.facts);
    this.baselines = new Baselines(parts.facts, parts.book, this.drift, parts.clock);
    this.revision = parts.config.revision;
    // Each switch's first audit compares it with the whole book.
    parts.book.takeChanges();
    parts.book.onChange = () => this.catchUpSoon();
    parts.config.listeners.add(() => this.catchUpSoon());
  }

  /**
   * Sends changed rules, and waits for no switch. One that is away gets it all when it returns.
   * A rule that sends packets to another switch goes out a moment after that switch's own.
   * Only a job that has taken changes from the book has to call this: the book tells of all others.
   */
  push(changed: ChangesBySwitch): void {
    const { book, network, readOnly } = this.parts;
    const followers = new Map<Switch, [Switch, string][]>();
    for (const [dpid, changes] of changed) {
      const target = network.switches.get(dpid);
      if (!target?.connected || readOnly) continue;
      for (const key of changes.keys()) {
        const leader: Switch = network.switches.get(book.get(dpid, key)?.follows ?? dpid) ?? target;
        if (leader === target) this.queue(target, key);
        else if (!followers.get(leader)?.push([target, key])) followers.set(leader, [[target, key]]);
      }
    }
    for (const [leader, waiting] of followers) {
      this.whenIdle(leader, () => {
        for (const [target, key] of waiting) this.queue(target, key);
      });
    }
  }

  /** Drift that stays. What a switch refuses to take back has an alarm of its own, and so has being away. */
  *faults(): Iterable<Fault> {
    const { config, network } = this.parts;
    for (const dpid of this.drift.switches()) {
      const target = network.switches.get(dpid);
      const [first, ...others] = [...this.drift.openOn(dpid).values()].filter(({ key }) => !target?.refused.has(key));
      if (!first || !target?.connected) continue;
      const more = others.length > 0 ? `, and ${others.length} more` : '';
      const message = `Switch ${switchName(config, network, dpid)} has drifted: ${first.key} was ${first.change}${more}`;
      yield fault('warning', 'switch', dpid, 'drift', message);
    }
  }

  modeOf(dpid: Dpid): 'repair' | 'report' {
    return this.parts.readOnly ? 'report' : driftMode(this.parts.config, dpid);
  }

  /** Runs once the rules that the compiler has changed so far are on this switch. */
  afterWrites(target: Switch, run: () => void): void {
    this.catchUp();
    this.whenIdle(target, run);
  }

  /**
   * Reads all that a switch holds, records its drift and puts it right. A switch's first audit on a connection makes
   * it `synced`. `asked` is drift to repair even where it is only reported.
   */
  audit(target: Switch, asked: Repair = []): Promise<void> {
    return target.claim.run(async () => {
      const connection = target.live;
      const activeAt = activeFlows(target);
      await target.readGroupsAndMeters();
      await target.readAllFlows();
      await this.reconcile(target, activeAt, asked);
      if (connection.open && !target.synced) {
        this.parts.network.markSynced(target);
        if (this.unsent.has(target)) this.send(target);
      }
    });
  }

  private async reconcile(target: Switch, activeAt: ReadonlyMap<string, number>, asked: Repair): Promise<void> {
    const { config, undoLog, clock, log, expire, readOnly } = this.parts;
    const notUndone = undoLog.has(target.dpid) && !readOnly ? await undoLog.restore(target) : [];
    const { writes, expired } = await operatorDrift(target, config, clock, activeAt);
    const settings = await settingDifferences(target, config);
    const survey = new Survey(target, this.parts, this.drift.openOn(target.dpid));
    target.reportsOnly = this.modeOf(target.dpid) === 'report';
    // Generated rules are judged in a turn of their own on the wire, when none of them is under way.
    await target.inTurn(async () => {
      await this.baselines.establish(target);
      await survey.take(writes, settings);
    });
    const repair = survey.repairs(target.reportsOnly && !survey.emptied ? asked : 'all');
    const refusals = readOnly ? [] : await target.write('each', repair.writes, repair.settings);
    const left = readOnly ? survey.found : survey.outcomes(repair, refusals);
    const repaired = this.drift.update(target.dpid, left, clock.now(), survey.emptied);
    if (readOnly) return;
    target.refused.clear();
    this.noteRefusals(target, notUndone.concat(refusals, survey.taken()));
    if (repaired > 0) log.info({ switch: target.dpid, rules: repaired }, 'put rules right');
    if (expired.length > 0) expire(target, expired);
    await target.inTurn(() => this.baselines.keep(target));
  }

  /** Whoever changes the book may have more to change, and a guest's session sends its own rules first. */
  private catchUpSoon(): void {
    this.cancelCatchUp ??= this.parts.clock.after(0, () => this.catchUp());
  }

  private catchUp(): void {
    this.cancelCatchUp?.();
    this.cancelCatchUp = undefined;
    this.push(this.parts.book.takeChanges());
    this.followConfig();
  }

  private followConfig(): void {
    const { config, network } = this.parts;
    if (this.revision === config.revision) return;
    this.revision = config.revision;
    for (const target of network.switches.values()) target.reportsOnly = this.modeOf(target.dpid) === 'report';
    for (const dpid of this.drift.switches()) {
      const target = network.switches.get(dpid);
      if (!target) this.drift.update(dpid, [], this.parts.clock.now());
      else this.recheck(target);
    }
  }

  private recheck(target: Switch): void {
    if (this.rechecks.has(target) || target.holdings.flows.size > RECHECK.mostFlows) return;
    this.rechecks.add(target);
    this.parts.clock.after(RECHECK.afterMs, () => {
      this.rechecks.delete(target);
      if (!target.synced) return;
      attempt(this.parts.log, 'audit', () => this.audit(target), { switch: target.dpid });
    });
  }

  /** Or soon anyway, so that a slow switch holds up no other. */
  private whenIdle(target: Switch, run: () => void): void {
    let cancel: Cancel | undefined;
    const timeout = new Promise<void>((resolve) => {
      cancel = this.parts.clock.after(PATIENCE_MS, resolve);
    });
    Promise.race([target.idle(), timeout])
      .then(run)
      .catch((error) => logFailure(this.parts.log, 'send', error, { switch: target.dpid }))
      .finally(() => cancel?.());
  }

  private queue(target: Switch, key: string): void {
    const waiting = this.unsent.get(target);
    this.unsent.set(target, (waiting ?? new Set<string>()).add(key));
    if (!waiting && target.synced) this.send(target);
  }

  private send(target: Switch): void {
    const take = (): Set<string> => {
      const keys = this.unsent.get(target) ?? new Set();
      this.unsent.delete(target);
      return keys;
    };
    // A guest's rule that the switch refuses is withdrawn at once.
    const isStillOwed = ({ key }: Refusal): boolean =>
      !isInstalled(target.live.dialect, this.parts.book.get(target.dpid, key), target.holdings.get(key));
    target
      .write('each', () => generatedWrites(target, this.parts.book, take()))
      .then((refusals) => this.noteRefusals(target, refusals.filter(isStillOwed)))
      .catch((error) => {
        if (error instanceof ConnectionLost) take();
        else logFailure(this.parts.log, 'send generated rules', error, { switch: target.dpid });
      });
  }

  private noteRefusals(target: Switch, refusals: readonly Refusal[]): void {
    for (const { key, reason } of refusals) target.refused.set(key, reason);
  }
}

/** Flows with an idle timeout that were carrying traffic when the switch was last read. */
function activeFlows({ holdings }: Switch): Map<string, number> {
  const active = new Map<string, number>();
  for (const held of holdings.flows.values()) {
    if (held.packetRate > 0 && held.flow.idleTimeout > 0) active.set(held.key, holdings.readAt);
  }
  return active;
}
