/** Where a host's bridges must send sFlow for it to reach Weft. */
import { bracketed, isLoopback } from '../../config/listeners.ts';
import type { Sockets, UdpAddress } from '../../ovsdb/sockets.ts';
import type { Host } from '../hosts/hosts.ts';
import type { Observed } from '../network/observed/observed.ts';

export function targetText({ host, port }: UdpAddress): string {
  return `${bracketed(host)}:${port}`;
}

/** Rejects with the reason if there is no such place. */
export async function targetFor(
  { name, link: { peer } }: Host,
  own: UdpAddress | undefined,
  { addresses }: Observed,
  sockets: Sockets,
): Promise<string> {
  if (!own) throw new Error('Weft collects no sFlow. Start it with --sflow HOST:PORT.');
  if (peer && !isLoopback(peer) && isLoopback(own.host))
    throw new Error(
      `Weft collects sFlow on ${targetText(own)}, which ${name} cannot reach. Give --sflow another address.`,
    );
  if (!['0.0.0.0', '::'].includes(own.host)) return targetText(own);
  const far = peer ?? [...addresses.values()].find(({ host }) => host === name)?.address ?? '127.0.0.1';
  return targetText({ host: await sockets.ownAddressToward(far), port: own.port });
}
