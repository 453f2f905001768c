/** One connection to an Open vSwitch database, with a replica of it that `monitor` keeps up to date. */
import type { Channel } from '../openflow/channel.ts';
import type { Entry } from './graph.ts';
import { Monitor } from './monitor.ts';
import type { Row } from './schema.ts';
import { isRecord } from './values.ts';

export const DATABASE = 'Open_vSwitch';

/** The server took none of the transaction. `error` is one of the words of RFC 7047, 5.2. */
export class TransactionError extends Error {
  override readonly name = 'TransactionError';

  constructor(
    readonly error: string,
    details: unknown,
  ) {
    super(details ? `${error}: ${details}` : error);
  }
}

/** A row without what changes by the second. */
function steadyPart(row: Row): string {
  return JSON.stringify(row, (key, value) => (/(^|_)statistics$|^sec_since_/.test(key) ? undefined : value));
}

export class Client extends Monitor {
  /** By UUID. */
  readonly entries = new Map<string, Entry>();

  /** `changed` hears of updates, apart from those of statistics. */
  constructor(channel: Channel, changed: () => void) {
    super(channel, DATABASE, changed);
  }

  /** The server sends pending updates before its answer, so the replica is then at least as new as the transaction. */
  async transact(operations: readonly object[]): Promise<Readonly<Record<string, unknown>>[]> {
    const answer = await this.rpc.call('transact', [DATABASE, ...operations]);
    const results = (Array.isArray(answer) ? answer : [answer]).map((result) => (isRecord(result) ? result : {}));
    const failure = results.find(({ error }) => error !== undefined);
    if (failure) throw new TransactionError(String(failure.error), failure.details);
    return results;
  }

  protected get size(): number {
    return this.entries.size;
  }

  protected put(table: string, uuid: string, row: Row | undefined): boolean {
    const old = this.entries.get(uuid)?.row;
    if (row) this.entries.set(uuid, { uuid, table, row });
    else this.entries.delete(uuid);
    return row && old ? steadyPart(row) !== steadyPart(old) : row !== old;
  }
}
