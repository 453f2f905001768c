/** As much of `EventSource` as the console uses, on top of `fetch`. It leaves reconnecting to the console. */
import { createParser } from 'eventsource-parser';

async function readEvents(response: Response, signal: AbortSignal, onData: (data: string) => void): Promise<void> {
  const reader = response.body?.getReader();
  if (!reader || !response.ok) return;
  const hangUp = (): void => void reader.cancel().catch(() => {});
  if (signal.aborted) return hangUp();
  signal.addEventListener('abort', hangUp);
  const decoder = new TextDecoder();
  const parser = createParser({ onEvent: ({ event, data }) => !event && !signal.aborted && onData(data) });
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    parser.feed(decoder.decode(chunk.value, { stream: true }));
  }
}

export function installEventSource(): void {
  class FetchedEventSource {
    onmessage?: (event: { data: string }) => void;
    onerror?: () => void;
    private readonly closing = new AbortController();

    constructor(url: string) {
      const { signal } = this.closing;
      const lost = (): unknown => signal.aborted || this.onerror?.();
      fetch(url, { headers: { accept: 'text/event-stream' } })
        .then((response) => readEvents(response, signal, (data) => this.onmessage?.({ data })))
        .then(lost, lost);
    }

    close(): void {
      this.closing.abort();
    }
  }
  Object.assign(globalThis, { EventSource: FetchedEventSource });
}
