/** Keeps one event stream open, whatever happens to the server or the way there. */
import { HEARTBEAT_MS, type StreamEvent } from '../../api/v1/contract/events.ts';
import { type LiveState, reduce } from './reducer.ts';

/** A connection that is cut without a word raises no error; only silence shows it. */
export const SILENCE_MS = 2.5 * HEARTBEAT_MS;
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

  function after(delay: number, step: () => void): void {
    clearTimeout(timer);
    timer = setTimeout(step, delay);
  }

  function open(): void {
    state = undefined;
    // A large network's snapshot may take a while on a slow line.
    after(3 * SILENCE_MS, lose);
    hangUp = dial(receive, lose);
  }

  function receive(data: string): void {
    const event = parsed(data);
    state = event && reduce(state, event);
    if (!event || !state) {
      lose();
      return;
    }
    if (event.type === 'patch') retryMs = FIRST_RETRY_MS;
    after(SILENCE_MS, lose);
    listener.onState(state, event);
  }

  function lose(): void {
    hangUp?.();
    after(retryMs, open);
    retryMs = Math.min(2 * retryMs, LAST_RETRY_MS);
    listener.onLost();
  }

  open();
  return () => {
    clearTimeout(timer);
    hangUp?.();
  };
}
