import { useEffect, useRef, useState } from 'react';
import { byHarm, type Failure } from '../../api/v1/contract/preview.ts';
import { api } from '../api/client.ts';
import { useNetworkMark } from './useNetworkMark.ts';

export interface SweepProgress {
  /** `stale`: config, links or switches have changed since it began. */
  readonly state: 'running' | 'stopped' | 'done' | 'stale';
  /** The worst first. */
  readonly failures: readonly Failure[];
  readonly tried: number;
  /** None before the first answer. */
  readonly total?: number;
  /** What stopped it, if the user did not. */
  readonly error?: Error;
}

export interface Sweeping {
  readonly sweep?: SweepProgress;
  start(): void;
  stop(): void;
  resume(): void;
}

const FRESH: SweepProgress = { state: 'running', failures: [], tried: 0 };

/** Has the server try each link and switch, a part at a time. */
export function useSweep(): Sweeping {
  const [sweep, setSweep] = useState<SweepProgress>();
  const running = useRef<AbortController>(undefined);
  const network = useNetworkMark();
  // biome-ignore lint/correctness/useExhaustiveDependencies: the answers, and the place to go on from, are of one network
  useEffect(() => {
    setSweep((last) => last && { ...last, state: 'stale' });
    return () => running.current?.abort();
  }, [network]);

  const run = async (from: SweepProgress): Promise<void> => {
    running.current?.abort();
    running.current = new AbortController();
    const { signal } = running.current;
    let progress: SweepProgress = { ...from, state: 'running', error: undefined };
    setSweep(progress);
    try {
      while (progress.state === 'running') {
        const { failures, total, next } = await api('POST /what-if/each', { body: { start: progress.tried } }, signal);
        signal.throwIfAborted();
        const merged = [...progress.failures, ...failures].sort(byHarm);
        progress = { state: next === undefined ? 'done' : 'running', failures: merged, tried: next ?? total, total };
        setSweep(progress);
      }
    } catch (error) {
      if (!signal.aborted) setSweep({ ...progress, state: 'stopped', error: error as Error });
    }
  };
  return {
    sweep,
    start: () => void run(FRESH),
    resume: () => void run(sweep ?? FRESH),
    stop(): void {
      running.current?.abort();
      setSweep((last) => last && { ...last, state: 'stopped' });
    },
  };
}
