/** Keeps switches in line between jobs: sends what the compiler has changed, and finds and repairs drift. */
import type { Config } from '../config/tree.ts';
import { keysOf, type RuleBook } from '../fabric/rulebook.ts';
import type { Fault } from './alarms.ts';
import type { Cancel, Clock } from './clock.ts';
import { generatedKeys, generatedWrites, operatorDrift, takenKeys } from './drift.ts';
import type { Facts } from './facts.ts';
import { type Log, messageOf } from './log.ts';
import type { Network } from './network.ts';
import { ConnectionLost } from './switches/connection.ts';
import { configuredSettings } from './switches/settings.ts';
import type { Switch } from './switches/switch.ts';
import type { Refusal } from './switches/writer.ts';
import type { UndoLog } from './undo-log.ts';

const PATIENCE_MS = 200;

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
  /** The generated keys that each switch has yet to be sent. */
  private readonly unsent = new Map<Switch, Set<string>>();

  constructor(private readonly parts: ReconcilerParts) {}

  /**
   * Sends what the compiler has changed, and waits for no switch. One that is away gets it all when it returns.
   * A rule that sends packets to another switch goes out a moment after that switch's own.
   */
  push(): void {
    const { book, network, readOnly } = this.parts;
    const followers = new Map<Switch, [Switch, string][]>();
    for (const [dpid, changes] of book.takeChanges()) {
      const target = network.switches.get(dpid);
      if (!target?.connected || readOnly) continue;
      for (const key of keysOf(changes)) {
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

  faults(): Iterable<Fault> {
    return [];
  }

  /** Runs once the rules that the compiler has changed so far are on this switch. */
  afterWrites(target: Switch, run: () => void): void {
    this.push();
    this.whenIdle(target, run);
  }

  /** Reads all that a switch holds and puts it right. A switch's first audit on a connection makes it `synced`. */
  audit(target: Switch): Promise<void> {
    return target.claim.run(async () => {
      const connection = target.live;
      const activeAt = activeFlows(target);
      await target.readGroupsAndMeters();
      await target.readAllFlows();
      if (!this.parts.readOnly) await this.repair(target, activeAt);
      if (connection.open && !target.synced) {
        target.synced = true;
        if (this.unsent.has(target)) this.send(target);
      }
      this.parts.network.version++;
    });
  }

  private async repair(target: Switch, activeAt: ReadonlyMap<string, number>): Promise<void> {
    const { config, book, undoLog, clock, log, expire } = this.parts;
    const notUndone = undoLog.has(target.dpid) ? await undoLog.restore(target) : [];
    const { writes, expired } = await operatorDrift(target, config, clock, activeAt);
    let repaired = 0;
    const refusals = await target.write(
      'each',
      () => {
        const all = writes.concat(generatedWrites(target, book, generatedKeys(target, book)));
        repaired = all.length;
        return all;
      },
      configuredSettings(config, target.dpid),
    );
    target.refused.clear();
    const wanted = Array.from(book.rulesOf(target.dpid), ({ key }) => key);
    this.noteRefusals(target, notUndone.concat(refusals, takenKeys(target, book, wanted)));
    if (repaired > refusals.length)
      log.info({ switch: target.dpid, rules: repaired - refusals.length }, 'put rules right');
    if (expired.length > 0) expire(target, expired);
  }

  /** Or soon anyway, so that a slow switch holds up no other. */
  private whenIdle(target: Switch, run: () => void): void {
    let cancel: Cancel | undefined;
    const timeout = new Promise<void>((resolve) => {
      cancel = this.parts.clock.after(PATIENCE_MS, resolve);
    });
    Promise.race([target.idle(), timeout])
      .then(run)
      .catch((error) => this.parts.log.error({ switch: target.dpid, error: messageOf(error) }, 'cannot send'))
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
    target
      .write('each', () => generatedWrites(target, this.parts.book, take()))
      .then((refusals) => this.noteRefusals(target, refusals))
      .catch((error) => {
        if (error instanceof ConnectionLost) take();
        else this.parts.log.error({ switch: target.dpid, error: messageOf(error) }, 'cannot send generated rules');
      });
  }

  private noteRefusals(target: Switch, refusals: readonly Refusal[]): void {
    for (const { key, reason } of refusals) target.refused.set(key, reason);
    this.parts.network.version++;
  }
}

/** Flows with an idle timeout that were carrying traffic when the switch was last read. */
function activeFlows({ holdings }: Switch): Map<string, number> {
  const active = new Map<string, number>();
  for (const { key, flow, packetRate } of holdings.flows.values()) {
    if (flow.idleTimeout > 0 && packetRate > 0) active.set(key, holdings.readAt);
  }
  return active;
}
