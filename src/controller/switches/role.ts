/** Weft's role on a switch (OpenFlow 1.3.5, section 6.3.5). */
import type { Role } from '../../openflow/messages.ts';
import { type Connection, ifSupported, Refused } from './connection.ts';

export const NO_GENERATION = 0xffffffffffffffffn;

export async function readRole(connection: Connection): Promise<{ role: Role; generation: bigint }> {
  const { role, generation } = await connection.request(
    { type: 'role_request', role: 'nochange', generation: 0n },
    'role_reply',
  );
  return { role, generation: generation === NO_GENERATION ? 0n : generation };
}

/** The switch has seen a later generation than the request's. */
export function isStale(error: unknown): boolean {
  return error instanceof Refused && error.message.includes('OFPRRFC_STALE');
}

/** The switch then refuses every earlier leader's changes. One without roles can only be trusted to the lease. */
export async function becomeMaster(connection: Connection, generation: bigint): Promise<void> {
  connection.generation = generation;
  await connection.agreed;
  const asked = connection.request({ type: 'role_request', role: 'master', generation }, 'role_reply');
  await ifSupported(
    asked.catch((error) => {
      if (isStale(error)) connection.close('the switch has had a later leader');
      throw error;
    }),
  );
}
