/** A lock belongs to a session, so a pooler that gives one session to several clients would let several Wefts lead. */
import { cannotOpen, connectionTo, SHARED_SESSIONS, TidyClient } from './schema.ts';

const ROUNDS = 10;
const ANSWER_MS = 5000;

/**
 * Asks over two connections which session each has: twice in a row, then the other. A pooler that hands out the session
 * that was freed last gives both the same one; a pooler that takes turns gives one of them two. It sets nothing, since
 * that would stay in sessions that others get.
 */
export async function requireOwnSessions(url: string): Promise<void> {
  const clients = [0, 1].map(() => new TidyClient({ ...connectionTo(url), query_timeout: ANSWER_MS }));
  const sessions = clients.map((client) => ({ client: client.on('error', () => {}), pids: new Set<number>() }));
  try {
    for (const client of clients) await client.connect();
    for (let turn = 0; turn < ROUNDS; turn++) {
      for (const { client, pids } of sessions.flatMap((one) => [one, one]))
        pids.add((await client.query('SELECT pg_backend_pid() AS pid')).rows[0].pid);
    }
    const all = sessions.flatMap(({ pids }) => [...pids]);
    if (all.length > 2 || all[0] === all[1]) throw new Error(SHARED_SESSIONS);
  } catch (error) {
    cannotOpen(url, error);
  } finally {
    for (const client of clients) client.end().catch(() => {});
  }
}
