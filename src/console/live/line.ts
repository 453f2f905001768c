/** One request for server-sent events. EventSource can send no header and hides the status, so this uses `fetch`. */
import { createParser } from 'eventsource-parser';
import { joinCrowd } from './crowd.ts';

export interface Line {
  readonly url: string;
  /** A wall link. Without one, the session counts. */
  readonly token?: string;
  /** It stays open, however many others this browser has. */
  readonly comesFirst?: boolean;
}

export type Heard =
  | { readonly type: 'open' }
  /** The network's own events have no name. */
  | { readonly type: 'event'; readonly name?: string; readonly data: string }
  /** With a status, the server has refused. */
  | { readonly type: 'end'; readonly status?: number; readonly reason?: string };

export type Hear = (heard: Heard) => void;

/** How long a line that has no room rests between two snapshots. */
export const REST_MS = 2000;

function request({ url, token }: Line, signal: AbortSignal): Promise<Response> {
  // A link leaves an operator's session in the same browser alone, and never borrows from it.
  const link: RequestInit = token ? { credentials: 'omit', headers: { authorization: `Bearer ${token}` } } : {};
  return fetch(url, { ...link, cache: 'no-store', signal });
}

async function refusalOf(response: Response): Promise<Heard> {
  const problem: { error?: string } = await response.json().catch(() => ({}));
  return { type: 'end', status: response.status, reason: problem.error ?? `The server answered ${response.status}` };
}

/** Tells whether it stopped to make room, which it does only after the network's event. */
async function read(body: ReadableStream<Uint8Array>, hear: Hear, goesOn: () => boolean): Promise<boolean> {
  let makesRoom = false;
  const parser = createParser({
    onEvent({ event: name, data }): void {
      hear({ type: 'event', name, data });
      makesRoom ||= name === undefined && !goesOn();
    },
  });
  const [reader, decoder] = [body.getReader(), new TextDecoder()];
  while (!makesRoom) {
    const { done, value } = await reader.read();
    if (done) return false;
    parser.feed(decoder.decode(value, { stream: true }));
  }
  void reader.cancel().catch(() => {});
  return true;
}

/** Returns how to hang up, after which nothing more is heard. */
export function openLine(line: Line, onHeard: Hear): () => void {
  const abort = new AbortController();
  const { signal } = abort;
  const crowd = joinCrowd(line.comesFirst);
  const hear: Hear = (heard) => signal.aborted || onHeard(heard);

  async function listen(): Promise<Heard> {
    for (let isFirst = true; !signal.aborted; isFirst = false) {
      const response = await request(line, signal);
      if (!response.ok || !response.body) return refusalOf(response);
      if (isFirst) hear({ type: 'open' });
      if (!(await read(response.body, hear, () => !signal.aborted && crowd.hasRoom()))) break;
      if (!signal.aborted) await new Promise((resolve) => setTimeout(resolve, REST_MS));
    }
    return { type: 'end' };
  }

  listen().then(hear, () => hear({ type: 'end' }));
  return () => {
    abort.abort();
    crowd.leave();
  };
}
