import type { Clock } from '../runtime/clock.ts';

const CHUNK_CHARACTERS = 1 << 18;

/** A long answer, made as the client takes it, with a turn for everything else between chunks. */
export function streamOf(pieces: Iterable<string>, clock: Clock): ReadableStream<Uint8Array> {
  const iterator = pieces[Symbol.iterator]();
  const encoder = new TextEncoder();
  return new ReadableStream({
    async pull(stream) {
      await clock.breathe();
      let chunk = '';
      let done: boolean | undefined;
      while (!done && chunk.length < CHUNK_CHARACTERS) {
        const next = iterator.next();
        done = next.done;
        chunk += next.value ?? '';
      }
      if (chunk) stream.enqueue(encoder.encode(chunk));
      if (done) stream.close();
    },
  });
}
