/** Posts JSON to one address: in order, one at a time, once each. A slow or dead receiver costs only its own news. */
import type { Clock } from './clock.ts';
import { type Log, messageOf } from './log.ts';

export type Fetch = (url: string, request: RequestInit) => Promise<Response>;

export interface OutboxParts {
  readonly fetch: Fetch;
  readonly clock: Clock;
  readonly log: Log;
  /** Asked before each call: why it may not be made, if it may not. */
  whyBarred(): Promise<string | undefined>;
}

const TIMEOUT_MS = 5000;
const MOST_WAITING = { posts: 100, characters: 4_000_000 } as const;

export class Outbox {
  /** `dropped` are those that newer ones pushed out of the queue. */
  readonly counts = { delivered: 0, failed: 0, dropped: 0 };
  /** Why the last call failed, if it did. */
  failure?: string;
  private readonly waiting: string[] = [];
  private call?: AbortController;

  constructor(
    private readonly url: string,
    private readonly parts: OutboxParts,
  ) {}

  post(body: object): void {
    const { waiting } = this;
    const size = (): number => waiting.reduce((sum, text) => sum + text.length, 0);
    waiting.push(JSON.stringify(body));
    while (waiting.length > MOST_WAITING.posts || (waiting.length > 1 && size() > MOST_WAITING.characters)) {
      waiting.shift();
      this.counts.dropped++;
    }
    if (!this.call) void this.drain();
  }

  close(): void {
    this.waiting.length = 0;
    this.call?.abort(new Error('the call was withdrawn'));
  }

  private async drain(): Promise<void> {
    for (let body = this.waiting.shift(); body !== undefined; body = this.waiting.shift()) {
      const call = new AbortController();
      this.call = call;
      const cancel = this.parts.clock.after(TIMEOUT_MS, () => call.abort(new Error(`no answer in ${TIMEOUT_MS} ms`)));
      this.note(await this.deliver(body, call.signal).catch((error) => messageOf(error?.cause ?? error)));
      cancel();
    }
    this.call = undefined;
  }

  /** Gives why it failed. A redirect is a failure: it could lead to a host that is barred. */
  private async deliver(body: string, signal: AbortSignal): Promise<string | undefined> {
    const { fetch, whyBarred } = this.parts;
    const barred = await whyBarred();
    if (barred) return barred;
    const headers = { 'content-type': 'application/json' };
    const response = await fetch(this.url, { method: 'POST', headers, body, redirect: 'manual', signal });
    await response.body?.cancel();
    return response.ok ? undefined : `the answer has status ${response.status}`;
  }

  /** The log gets each new reason once, and no more of the address than its host: the rest may be a secret. */
  private note(failure: string | undefined): void {
    this.counts[failure === undefined ? 'delivered' : 'failed']++;
    if (failure !== undefined && failure !== this.failure)
      this.parts.log.warn({ host: new URL(this.url).host, reason: failure }, 'a call failed');
    this.failure = failure;
  }
}
