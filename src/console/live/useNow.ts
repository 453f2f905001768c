import { useQueryClient } from '@tanstack/react-query';
import { useSyncExternalStore } from 'react';
import { liveQuery } from './cache.ts';

const listeners = new Set<() => void>();
let ticker: ReturnType<typeof setInterval> | undefined;

function everySecond(listener: () => void): () => void {
  listeners.add(listener);
  ticker ??= setInterval(() => {
    for (const each of listeners) each();
  }, 1000);
  return () => {
    listeners.delete(listener);
    if (listeners.size > 0) return;
    clearInterval(ticker);
    ticker = undefined;
  };
}

/** Text that follows the server's clock, so that a browser with the wrong time still tells true ages. */
export function useNow(describe: (now: number) => string): string {
  const client = useQueryClient();
  return useSyncExternalStore(everySecond, () => {
    const now = Date.now() + (client.getQueryData(liveQuery.queryKey)?.clockOffset ?? 0);
    return describe(Math.floor(now / 1000) * 1000);
  });
}
