/** What the job in progress does to each database. It is on disk before the database is touched. */
import { type HostAttributes, runDirectoryOf } from '../../config/hosts.ts';
import type { Memory } from '../../fabric/network.ts';
import { inverted, type RowChange } from '../../ovsdb/changes.ts';
import type { Client } from '../../ovsdb/client.ts';
import { Lock } from '../../runtime/lock.ts';
import { messageOf } from '../../runtime/log.ts';
import { applied, write } from './applying.ts';
import { managementSocket, putRulesBack, type SavedRules } from './bridges.ts';
import { restoreGrants } from './grants.ts';
import type { LinkParts } from './link.ts';

export const UNDO_KIND = 'host undo';

export interface HostUndo {
  readonly job: string;
  readonly host: string;
  /** The job may be the one that adds the host, so config cannot be asked. */
  readonly attributes: HostAttributes;
  readonly rows: readonly RowChange[];
  /** Of the bridges whose rules the job erases. */
  readonly rules: readonly (readonly [bridge: string, rules: SavedRules])[];
}

declare module '../../fabric/network.ts' {
  interface FactKinds {
    [UNDO_KIND]: HostUndo;
  }
}

export class HostUndoLog {
  /** Those of jobs that have failed, by target. */
  readonly owed: Map<string, HostUndo>;
  private readonly lock = new Lock();

  constructor(private readonly parts: LinkParts & { readonly facts: Memory }) {
    this.owed = parts.facts.recall(UNDO_KIND);
  }

  /** It reaches the disk with the next write. */
  store(undo: HostUndo): void {
    this.parts.facts.remember(UNDO_KIND, undo.attributes.target, undo);
  }

  drop({ attributes: { target } }: HostUndo): void {
    this.owed.delete(target);
    this.parts.facts.remember(UNDO_KIND, target, undefined);
  }

  owe(undo: HostUndo): void {
    this.store(undo);
    this.owed.set(undo.attributes.target, undo);
  }

  /** Takes back what is owed, if anything, and tells what could not be put right. If it throws, the debt stands. */
  settle(target: string, client: Client, patienceMs?: number): Promise<string[]> {
    return this.lock.run(async () => {
      const undo = this.owed.get(target);
      if (!undo) return [];
      const { job, host, attributes, rows, rules } = undo;
      const back = { host, rows: inverted(rows), comment: `weft: undo of job ${job}`, onClash: 'yield' } as const;
      const committed = await write(client, back);
      if (committed) await applied(this.parts.clock, client, committed, patienceMs);
      const losses = await restoreGrants(this.parts.clock, client, back, patienceMs);
      for (const [bridge, saved] of rules) {
        await putRulesBack(this.parts, managementSocket(runDirectoryOf(attributes) ?? '', bridge), saved, true).catch(
          (error) =>
            losses.push(`ovs:${host}: the flows of bridge ${bridge} could not be put back: ${messageOf(error)}`),
        );
      }
      this.drop(undo);
      return losses;
    });
  }
}
