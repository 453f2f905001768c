/**
 * A browser opens six connections to one server, for all its windows. Walls that show different things cannot share a
 * stream, so they count each other: the first few keep theirs open, and the rest ask again and again.
 */
import { HEARTBEAT_MS } from '../../api/v1/contract/events.ts';
import { newRank, windowChannel } from './windows.ts';

/** It leaves two connections for requests. */
export const MOST_OPEN = 4;
const FORGOTTEN_MS = 3 * HEARTBEAT_MS;

export interface Crowd {
  hasRoom(): boolean;
  leave(): void;
}

export function joinCrowd(comesFirst = false): Crowd {
  const own = comesFirst ? 0 : newRank();
  const heardAt = new Map<number, number>();
  const channel = windowChannel<{ rank: number; gone?: true }>('weft-streams', ({ rank, gone }) => {
    if (gone) return void heardAt.delete(rank);
    if (!heardAt.has(rank)) announce();
    heardAt.set(rank, Date.now());
  });
  const announce = (): void => channel.post({ rank: own });
  const timer = setInterval(announce, HEARTBEAT_MS);
  announce();
  return {
    hasRoom: () => [...heardAt].filter(([rank, at]) => rank < own && Date.now() - at < FORGOTTEN_MS).length < MOST_OPEN,
    leave(): void {
      clearInterval(timer);
      channel.post({ rank: own, gone: true });
      channel.close();
    },
  };
}
