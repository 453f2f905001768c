/** The thread of a `Pulse`. Whatever it throws ends the pulse. */
import { setTimeout as sleep } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import pg from 'pg';
import type { PulseOrder } from './pulse.ts';
import { BEAT_MS, connectionTo, LOCKS } from './schema.ts';

const { url, leaseMs, pid, heardAt }: PulseOrder = workerData;
const client = new pg.Client({ ...connectionTo(url), query_timeout: leaseMs });

async function beat(): Promise<void> {
  const sentAt = process.hrtime.bigint();
  const { rowCount } = await client.query('SELECT FROM pg_stat_get_activity($1)', [pid]);
  if (rowCount === 0) throw new Error('the database has ended its session');
  Atomics.store(heardAt, 0, sentAt);
}

await client.connect();
await client.query(
  `SET idle_session_timeout = ${leaseMs}; SET tcp_user_timeout = ${leaseMs}; SET application_name = 'weft, pulse';
   SELECT pg_advisory_lock_shared(${LOCKS.pulses}, ${pid})`,
);
await beat();
parentPort?.postMessage('beating');
for (;;) await sleep(BEAT_MS).then(beat);
