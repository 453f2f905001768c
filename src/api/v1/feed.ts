/** Events that are worked out and encoded once, however many listen. All listeners queue the same bytes. */
import type { Cancel, Clock } from '../../runtime/clock.ts';

/** A listener that falls this far behind is dropped. It connects again and gets a snapshot. */
const MAX_BACKLOG_BYTES = 32 << 20;
const MAX_BEHIND_MS = 30_000;

export const STREAM_HEADERS = {
  'Content-Type': 'text/event-stream',
  'Cache-Control': 'no-store',
  'X-Accel-Buffering': 'no',
};

/** The text of server-sent events. */
export interface Teller {
  /** Moves on to the present, and tells what has changed, if anything is to be told. */
  advance(): string | undefined;
  /** All that a newcomer needs, as of the last `advance`. */
  opening(): string;
}

type Listener = (chunk: Uint8Array) => void;

/** Returns how to leave. */
export type Subscribe = (listener: Listener) => Cancel;

const encoder = new TextEncoder();

/** Feeds by key. One exists only while somebody listens to it. */
export function feeds(clock: Clock, tickMs: number): (key: string, makeTeller: () => Teller) => Subscribe {
  const running = new Map<string, { teller: Teller; listeners: Set<Listener> }>();
  let stopTimer: Cancel | undefined;

  function tell({ teller, listeners }: { teller: Teller; listeners: Set<Listener> }): void {
    const news = teller.advance();
    if (news === undefined || listeners.size === 0) return;
    const chunk = encoder.encode(news);
    for (const listener of listeners) listener(chunk);
  }

  return (key, makeTeller) => (listener) => {
    const feed = running.get(key) ?? { teller: makeTeller(), listeners: new Set() };
    tell(feed);
    listener(encoder.encode(feed.teller.opening()));
    feed.listeners.add(listener);
    running.set(key, feed);
    stopTimer ??= clock.every(tickMs, () => running.forEach(tell));
    return () => {
      if (!feed.listeners.delete(listener) || feed.listeners.size > 0) return;
      running.delete(key);
      if (running.size > 0) return;
      stopTimer?.();
      stopTimer = undefined;
    };
  };
}

/** One client's stream of several feeds. */
export function listenTo(clock: Clock, subscriptions: readonly Subscribe[]): ReadableStream<Uint8Array> {
  const departures: Cancel[] = [];
  const leave = (): void => {
    for (const depart of departures) depart();
  };
  const start = (stream: ReadableStreamDefaultController<Uint8Array>): void => {
    let behindSince: number | undefined;
    let opened = false;
    const listener: Listener = (chunk) => {
      const room = stream.desiredSize ?? 0;
      behindSince = room === MAX_BACKLOG_BYTES ? undefined : (behindSince ?? clock.now());
      const stalled = room <= 0 || (behindSince !== undefined && clock.now() - behindSince > MAX_BEHIND_MS);
      if (opened && stalled) {
        leave();
        stream.error(new Error('An event stream was dropped, since its client fell behind'));
      } else stream.enqueue(chunk);
    };
    try {
      for (const subscribe of subscriptions) departures.push(subscribe(listener));
    } catch (error) {
      leave();
      throw error;
    }
    opened = true;
  };
  const backlog = new ByteLengthQueuingStrategy({ highWaterMark: MAX_BACKLOG_BYTES });
  return new ReadableStream<Uint8Array>({ start, cancel: leave }, backlog);
}
