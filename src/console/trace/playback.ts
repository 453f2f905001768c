/** A walk on the map, as far as it has played. */
import { useReducedMotion } from '@mantine/hooks';
import { useEffect, useState } from 'react';
import type { TraceHop, TraceWalk } from '../../api/v1/contract/trace.ts';
import { type Highlight, lightUp, type Mark } from '../topology/highlight.ts';

const STEP_MS = 550;
/** A long way plays faster, so that it takes no longer than this. */
const LONGEST_MS = 5000;

export interface Playback {
  /** The hops up to this distance have been reached; infinite once all have. */
  readonly reach: number;
  replay(): void;
}

/** Plays anew when `key` changes. With reduced motion it plays only when asked to. */
export function usePlayback(walk: TraceWalk | undefined, key: string): Playback {
  const still = useReducedMotion(false, { getInitialValueInEffect: false });
  const [played, setPlayed] = useState({ key: '', reach: 0 });
  const last = walk?.hops.at(-1)?.distance ?? -1;
  const reach = played.key === key ? played.reach : still ? last + 1 : 0;
  useEffect(() => {
    if (reach > last) return;
    const pause = Math.min(STEP_MS, LONGEST_MS / (last + 1));
    const timer = setTimeout(() => setPlayed({ key, reach: reach + 1 }), pause);
    return () => clearTimeout(timer);
  }, [key, reach, last]);
  return { reach: reach > last ? Number.POSITIVE_INFINITY : reach, replay: () => setPlayed({ key, reach: 0 }) };
}

const END_MARKS: Record<NonNullable<TraceHop['end']>, Mark> = {
  arrives: { tone: 'reached', word: 'arrives' },
  leaves: { word: 'leaves' },
  dropped: { tone: 'stopped', word: 'dropped' },
  controller: { tone: 'stopped', word: 'controller' },
  loop: { tone: 'stopped', word: 'loop' },
  unjudged: { tone: 'doubted', word: 'unjudged' },
};

export interface Showing {
  readonly reach: number;
  /** The hop that is open. */
  readonly open?: TraceHop;
  /** The stations, if it is between two. */
  readonly sender?: string;
  readonly receiver?: string;
}

export function highlightOfWalk(walk: TraceWalk | undefined, { reach, open, sender, receiver }: Showing): Highlight {
  const hops = walk?.hops.filter(({ distance }) => distance <= reach) ?? [];
  const isOver = reach === Number.POSITIVE_INFINITY;
  const marks = new Map<string, Mark>();
  const mark = (id: string, more: Mark): void => void marks.set(id, { ...marks.get(id), ...more });
  for (const { dpid, distance } of hops) if (distance === reach) mark(`switch:${dpid}`, { here: true });
  const decisive = isOver ? walk?.hops[walk.decisive ?? -1] : undefined;
  if (decisive?.end) {
    const isAstray = walk?.outcome === 'lost' && decisive.end === 'leaves';
    mark(`switch:${decisive.dpid}`, { ...END_MARKS[decisive.end], ...(isAstray && { tone: 'stopped' }) });
  }
  if (isOver && open) mark(`switch:${open.dpid}`, { here: true });
  const tone = isOver && walk?.outcome === 'arrives' ? 'reached' : 'unreached';
  for (const id of receiver ? [`station:${receiver}`, `to-station:${receiver}`] : []) mark(id, { tone });
  const crossed = hops.flatMap(({ via }) => (via ? [{ ...via, inPort: 0, outPort: 0 }] : []));
  return {
    switches: new Set(hops.map(({ dpid }) => dpid)),
    stations: new Set([sender, receiver].flatMap((id) => id || [])),
    links: lightUp([], [{ path: crossed }]).links,
    marks,
  };
}
