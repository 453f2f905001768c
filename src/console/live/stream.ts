/** Keeps one event stream open, whatever happens to the server or the way there. */
import { HEARTBEAT_MS, type StreamEvent } from '../../api/v1/contract/events.ts';
import { type LiveState, reduce } from './reducer.ts';

/** A connection that is cut without a word raises no error; only silence shows it. */
export const SILENCE_MS = 2.5 * HEARTBEAT_MS;
/** Events that come this much later than earlier ones did tell of the past: the line is too slow, or has stalled. */
const LAG_MS = 2 * SILENCE_MS;
const WAKE_CHECK_MS = 1000;
/** After the page itself has been busy, an overdue timer may run before the events that wait. They get this long. */
const GRACE_MS = 250;
const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 3000;

/** Opens a stream, and returns how to close it. */
export type Dial = (onData: (data: string) => void, onError: () => void) => () => void;

export interface Listener {
  onState(state: LiveState, event: StreamEvent): void;
  /** Called for every attempt that fails. */
  onLost(): void;
}

function parsed(data: string): StreamEvent | undefined {
  try {
    return JSON.parse(data);
  } catch {
    return undefined;
  }
}

/** Returns how to stop. */
export function followStream(dial: Dial, listener: Listener): () => void {
  let state: LiveState | undefined;
  let hangUp: (() => void) | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let retryMs = FIRST_RETRY_MS;
  /** By the browser's clock, while a stream is live. */
  let heardAt: number | undefined;
  let leastDelay = Number.POSITIVE_INFINITY;
  // Timers stand still while a laptop sleeps, and the clock does not.
  const wakeCheck = setInterval(
    () => heardAt !== undefined && Date.now() - heardAt > SILENCE_MS && loseUnlessHeard(),
    WAKE_CHECK_MS,
  );

  function isLate({ at }: StreamEvent): boolean {
    const delay = Date.now() - at;
    leastDelay = Math.min(leastDelay, delay);
    return delay - leastDelay > LAG_MS;
  }

  function after(delay: number, step: () => void): void {
    clearTimeout(timer);
    timer = setTimeout(step, delay);
  }

  function open(): void {
    state = undefined;
    leastDelay = Number.POSITIVE_INFINITY;
    // A large network's snapshot may take a while on a slow line.
    after(3 * SILENCE_MS, lose);
    hangUp = dial(receive, lose);
  }

  function receive(data: string): void {
    const event = parsed(data);
    state = event && reduce(state, event);
    if (!event || !state || isLate(event)) {
      lose();
      return;
    }
    if (event.type === 'patch') retryMs = FIRST_RETRY_MS;
    heardAt = Date.now();
    after(SILENCE_MS - GRACE_MS, loseUnlessHeard);
    listener.onState(state, event);
  }

  function loseUnlessHeard(): void {
    after(GRACE_MS, lose);
  }

  function lose(): void {
    heardAt = undefined;
    hangUp?.();
    after(retryMs, open);
    retryMs = Math.min(2 * retryMs, LAST_RETRY_MS);
    listener.onLost();
  }

  open();
  return () => {
    clearInterval(wakeCheck);
    clearTimeout(timer);
    hangUp?.();
  };
}
