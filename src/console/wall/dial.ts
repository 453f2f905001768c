/** A wall's line to the server. EventSource can send no header and hides the status, so this uses `fetch`. */
import { createParser } from 'eventsource-parser';
import { type Board, WALL_PREFIX, type WallView } from '../../api/v1/contract/wall.ts';
import { apiUrl } from '../api/client.ts';
import type { Dial } from '../live/stream.ts';

/** The server has answered, and will not show this wall. */
export interface Refusal {
  readonly status: number;
  readonly reason: string;
}

interface WallLine {
  readonly views: readonly WallView[];
  readonly secret: string | undefined;
  onOpen(): void;
  onBoard(board: Board): void;
  onRefused(refusal: Refusal): void;
}

/** Any other failure, such as a proxy's 502, may pass by itself. */
const REFUSALS = [400, 401, 403];

function credentialsOf(secret: string | undefined): RequestInit {
  if (secret === undefined) return {};
  // Whatever the address holds is sent as a wall link, so that a user's token pasted there opens nothing.
  const token = WALL_PREFIX + secret.replace(WALL_PREFIX, '').replace(/\W/g, '');
  // A link leaves an operator's session in the same browser alone, and never borrows from it.
  return { credentials: 'omit', headers: { authorization: `Bearer ${token}` } };
}

async function read(line: WallLine, onData: (data: string) => void, signal: AbortSignal): Promise<void> {
  const url = apiUrl('GET /wall/events', { query: { views: line.views.join() || undefined } });
  const response = await fetch(url, { ...credentialsOf(line.secret), cache: 'no-store', signal });
  if (REFUSALS.includes(response.status)) {
    const problem: { error?: string } = await response.json().catch(() => ({}));
    line.onRefused({ status: response.status, reason: problem.error ?? `The server answered ${response.status}` });
  }
  if (!response.ok || !response.body) return;
  line.onOpen();
  const parser = createParser({
    onEvent({ event, data }): void {
      if (signal.aborted) return;
      if (event === 'board') line.onBoard(JSON.parse(data));
      else onData(data);
    },
  });
  const reader = response.body.pipeThrough(new TextDecoderStream(), { signal }).getReader();
  for (let next = await reader.read(); !next.done; next = await reader.read()) parser.feed(next.value);
}

export function wallDial(line: WallLine): Dial {
  return (onData, onError) => {
    const abort = new AbortController();
    const ended = (): void => {
      if (!abort.signal.aborted) onError();
    };
    read(line, onData, abort.signal).then(ended, ended);
    return () => abort.abort();
  };
}
