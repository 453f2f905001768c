import { useQueryClient } from '@tanstack/react-query';
import { useEffect, useState } from 'react';
import type { Board, WallView } from '../../api/v1/contract/wall.ts';
import { liveQuery, markStale, putLive } from '../live/cache.ts';
import { followStream } from '../live/stream.ts';
import { useHidden } from '../live/useEventStream.ts';
import type { WallAddress } from './address.ts';
import { type Refusal, wallDial } from './dial.ts';
import { reloadIfUpgraded } from './reload.ts';

interface WallState {
  /** In the order of the rotation. */
  readonly boards: readonly Board[];
  readonly refusal?: Refusal;
  /** An attempt to connect has failed. */
  readonly troubled?: boolean;
}

/** Feeds the query cache with the map, and gives the rest. It keeps trying after a refusal too. */
export function useWallStream({ views, secret }: WallAddress): WallState {
  const client = useQueryClient();
  const hidden = useHidden();
  const [state, setState] = useState<WallState>({ boards: [] });
  useEffect(() => {
    if (hidden) return undefined;
    const boards = new Map<WallView, Board>();
    const dial = wallDial({
      views,
      secret,
      onOpen: () => void reloadIfUpgraded(),
      onBoard(board): void {
        boards.set(board.view, board);
        setState({ boards: [...boards.values()] });
      },
      onRefused(refusal): void {
        boards.clear();
        setState({ boards: [], refusal });
      },
    });
    client.setQueryDefaults(liveQuery.queryKey, { structuralSharing: false });
    const stop = followStream(dial, {
      onState: (live, { at }) => putLive(client, live, at),
      onLost(): void {
        markStale(client);
        setState((old) => (old.troubled ? old : { ...old, troubled: true }));
      },
    });
    return () => {
      stop();
      markStale(client);
    };
  }, [client, hidden, views, secret]);
  return state;
}
