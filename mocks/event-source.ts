/** As much of `EventSource` as the console uses, on any `fetch`. It leaves reconnecting to the console. */

type Send = (request: Request) => Promise<Response>;

function dataOf(event: string): string | undefined {
  const lines = event.split('\n').filter((line) => line.startsWith('data:'));
  return lines.length > 0 ? lines.map((line) => line.replace(/^data: ?/, '')).join('\n') : undefined;
}

async function readEvents(response: Response, signal: AbortSignal, onData: (data: string) => void): Promise<void> {
  const reader = response.body?.getReader();
  if (!reader || !response.ok) return;
  const hangUp = (): void => void reader.cancel().catch(() => {});
  if (signal.aborted) return hangUp();
  signal.addEventListener('abort', hangUp);
  const decoder = new TextDecoder();
  let rest = '';
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const events = (rest + decoder.decode(chunk.value, { stream: true })).split('\n\n');
    rest = events.pop() ?? '';
    for (const data of events.map(dataOf)) if (data !== undefined && !signal.aborted) onData(data);
  }
}

export function installEventSource(send: Send): void {
  class FetchedEventSource {
    onmessage?: (event: { data: string }) => void;
    onerror?: () => void;
    private readonly closing = new AbortController();

    constructor(url: string) {
      const { signal } = this.closing;
      const lost = (): unknown => signal.aborted || this.onerror?.();
      send(new Request(new URL(url, location.href), { headers: { accept: 'text/event-stream' } }))
        .then((response) => readEvents(response, signal, (data) => this.onmessage?.({ data })))
        .then(lost, lost);
    }

    close(): void {
      this.closing.abort();
    }
  }
  Object.assign(globalThis, { EventSource: FetchedEventSource });
}
