/** A wall's line to the server. */
import { type Board, WALL_PREFIX, type WallView } from '../../api/v1/contract/wall.ts';
import { apiUrl } from '../api/client.ts';
import { shareLine } from '../live/sharing.ts';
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

/** Whatever the address holds is sent as a wall link, so that a user's token pasted there opens nothing. */
const tokenOf = (secret: string): string => WALL_PREFIX + secret.replace(WALL_PREFIX, '').replace(/\W/g, '');

export function wallDial({ views, secret, onOpen, onBoard, onRefused }: WallLine): Dial {
  const url = apiUrl('GET /wall/events', { query: { views: views.join() || undefined } });
  const token = secret === undefined ? undefined : tokenOf(secret);
  return (onData, onError) =>
    shareLine(token ?? 'session', { url, token }, (heard) => {
      if (heard.type === 'open') onOpen();
      else if (heard.type === 'end') {
        const { status = 0, reason = '' } = heard;
        if (REFUSALS.includes(status)) onRefused({ status, reason });
        onError();
      } else if (heard.name === 'board') onBoard(JSON.parse(heard.data));
      else onData(heard.data);
    });
}
