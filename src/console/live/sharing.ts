/**
 * Windows that want the same stream share one. The window that asked last holds it, since it needs a snapshot anyway,
 * and passes on all that it hears. When it leaves, the others ask anew. Each window watches for silence by itself.
 */
import { type Hear, type Heard, type Line, openLine } from './line.ts';
import { newRank, windowChannel } from './windows.ts';

interface Message {
  /** Of the window that holds the stream. */
  readonly rank: number;
  readonly news: Heard | 'taken' | 'left';
}

/** `audience` keeps apart those who may see different things at the same address. Returns how to hang up. */
export function shareLine(audience: string, line: Line, hear: Hear, open = openLine): () => void {
  let holder = 0;
  let hangUp: (() => void) | undefined;
  const channel = windowChannel<Message>(`weft-stream ${audience} ${line.url}`, ({ rank, news }) => {
    if (news === 'taken' && rank > holder) {
      letGo();
      holder = rank;
    }
    if (rank !== holder || news === 'taken') return;
    if (news === 'left') take();
    else hear(news);
  });

  function take(): void {
    const rank = Math.max(newRank(), holder + Math.random());
    holder = rank;
    channel.post({ rank, news: 'taken' });
    hangUp = open(line, (news) => {
      channel.post({ rank, news });
      hear(news);
    });
  }

  function letGo(): void {
    hangUp?.();
    hangUp = undefined;
  }

  function leave(): void {
    if (hangUp) channel.post({ rank: holder, news: 'left' });
    letGo();
    channel.close();
    globalThis.removeEventListener?.('pagehide', leave);
  }

  globalThis.addEventListener?.('pagehide', leave);
  take();
  return leave;
}
