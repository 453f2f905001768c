/** Events that are worked out and encoded once, however many listen. All listeners queue the same bytes. */
import type { Cancel, Clock } from '../../runtime/clock.ts';

/** A listener that falls this far behind is dropped. It connects again and gets a snapshot. */
const MAX_BACKLOG_BYTES = 32 << 20;
const MAX_BEHIND_MS = 30_000;

/** How long the work on an event may hold up all else. */
const TURN_MS = 20;
const CHUNK_CHARACTERS = 1 << 18;

export const STREAM_HEADERS = {
  'Content-Type': 'text/event-stream',
  'Cache-Control': 'no-store',
  'X-Accel-Buffering': 'no',
};

/** The text of server-sent events, in pieces between which the work may be paused. A piece may be empty. */
export interface Teller {
  /** Moves on to the present, and tells what has changed, if anything is to be told. */
  advance(): Iterable<string>;
  /** All that a newcomer needs, as of the last `advance`. */
  opening(): Iterable<string>;
  stop?(): void;
}

interface Listener {
  /** Whole events. The first call brings the opening. */
  hear(chunks: readonly Uint8Array[]): void;
  fail(error: unknown): void;
}

/** Returns how to leave. */
export type Subscribe = (listener: Listener) => Cancel;

interface Feed {
  readonly teller: Teller;
  /** Whether each has had its opening. */
  readonly listeners: Map<Listener, boolean>;
  busy: boolean;
}

const encoder = new TextEncoder();

async function encode(clock: Clock, pieces: Iterable<string>): Promise<Uint8Array[]> {
  const chunks: Uint8Array[] = [];
  let [text, since] = ['', clock.now()];
  for (const piece of pieces) {
    text += piece;
    if (text.length >= CHUNK_CHARACTERS) {
      chunks.push(encoder.encode(text));
      text = '';
    }
    if (Math.abs(clock.now() - since) < TURN_MS) continue;
    await clock.breathe();
    since = clock.now();
  }
  return text ? [...chunks, encoder.encode(text)] : chunks;
}

/** Feeds by key. One exists only while somebody listens to it. */
export function feeds(clock: Clock, tickMs: number): (key: string, makeTeller: () => Teller) => Subscribe {
  const running = new Map<string, Feed>();
  let stopTimer: Cancel | undefined;

  async function tell(feed: Feed): Promise<void> {
    if (feed.busy) return;
    const { teller, listeners } = feed;
    const newcomers = [...listeners].flatMap(([listener, opened]) => (opened ? [] : listener));
    feed.busy = true;
    try {
      const news = await encode(clock, teller.advance());
      for (const [listener, opened] of news.length > 0 ? listeners : []) if (opened) listener.hear(news);
      const opening = newcomers.length > 0 ? await encode(clock, teller.opening()) : [];
      for (const listener of newcomers.filter((one) => listeners.has(one))) {
        listeners.set(listener, true);
        listener.hear(opening);
      }
    } catch (error) {
      // The teller has lost its place, so all start anew. The clock logs what a timer throws.
      for (const listener of [...listeners.keys()]) listener.fail(error);
      clock.after(0, () => {
        throw error;
      });
    }
    feed.busy = false;
    // One who came meanwhile would else wait for the next tick.
    if ([...listeners.values()].includes(false)) void tell(feed);
  }

  return (key, makeTeller) => (listener) => {
    const feed = running.get(key) ?? { teller: makeTeller(), listeners: new Map(), busy: false };
    feed.listeners.set(listener, false);
    running.set(key, feed);
    stopTimer ??= clock.every(tickMs, () => running.forEach(tell));
    void tell(feed);
    return () => {
      if (!feed.listeners.delete(listener) || feed.listeners.size > 0) return;
      feed.teller.stop?.();
      running.delete(key);
      if (running.size > 0) return;
      stopTimer?.();
      stopTimer = undefined;
    };
  };
}

/** One client's stream of several feeds, which open in their order. */
export function listenTo(clock: Clock, subscriptions: readonly Subscribe[]): ReadableStream<Uint8Array> {
  const departures: Cancel[] = [];
  const leave = (): void => {
    for (const depart of departures) depart();
  };
  const start = (stream: ReadableStreamDefaultController<Uint8Array>): void => {
    let behindSince: number | undefined;
    const fail = (error: unknown): void => {
      leave();
      stream.error(error);
    };
    const follow = (index: number): void => {
      const hear = (chunks: readonly Uint8Array[]): void => {
        const room = stream.desiredSize ?? 0;
        behindSince = room === MAX_BACKLOG_BYTES ? undefined : (behindSince ?? clock.now());
        if (room <= 0 || (behindSince !== undefined && clock.now() - behindSince > MAX_BEHIND_MS)) {
          fail(new Error('An event stream was dropped, since its client fell behind'));
          return;
        }
        for (const chunk of chunks) stream.enqueue(chunk);
        if (departures.length === index + 1) follow(index + 1);
      };
      const subscribe = subscriptions[index];
      if (subscribe) departures.push(subscribe({ hear, fail }));
    };
    follow(0);
  };
  const backlog = new ByteLengthQueuingStrategy({ highWaterMark: MAX_BACKLOG_BYTES });
  return new ReadableStream<Uint8Array>({ start, cancel: leave }, backlog);
}
