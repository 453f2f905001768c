/** Posts JSON to one address: in order, one at a time. A slow or dead receiver costs only its own news. */
import type { Clock } from './clock.ts';
import { type Log, messageOf } from './log.ts';

export type Fetch = (url: string, request: RequestInit) => Promise<Response>;

/** A post that fails is tried again, each time after twice the wait, until newer ones push it out. */
export interface Patience {
  readonly firstWaitMs: number;
  readonly longestWaitMs: number;
  readonly mostPosts: number;
}

export interface OutboxParts {
  readonly fetch: Fetch;
  readonly clock: Clock;
  readonly log: Log;
  readonly headers?: Readonly<Record<string, string>>;
  /** Without it, each post is tried once. */
  readonly patience?: Patience;
  /** Makes the start of a refusal's body fit to be shown: it may repeat secrets. Without this, none is read. */
  shown?(answer: string): string;
  /** Asked before each call: why it may not be made, if it may not. */
  whyBarred(): Promise<string | undefined>;
}

interface Post {
  readonly body: () => string;
  readonly characters: number;
  readonly onTried?: (failure: Failure | undefined) => void;
}

export interface Failure {
  readonly reason: string;
  /** The post is not tried again. */
  readonly final?: boolean;
  /** If the receiver answered. */
  readonly status?: number;
  readonly answer?: string;
}

const TIMEOUT_MS = 5000;
const MOST_WAITING = { posts: 100, characters: 4_000_000 } as const;
const ANSWER_CHARACTERS = 16_000;
const WITHDRAWN = new Error('the call was withdrawn');

/** The receiver has read the body and will never take it, so trying again would only hold up the rest. */
const FINAL_STATUSES = [400, 413, 422];

export class Outbox {
  /** `failed` are those given up; `dropped` are those that newer ones pushed out of the queue. */
  readonly counts = { delivered: 0, failed: 0, dropped: 0 };
  /** Why the last call failed, if it did. */
  failure?: string;
  deliveredAt?: number;
  /** While it waits to try again. */
  retry?: { readonly at: number; readonly now: () => void };
  private readonly waiting: Post[] = [];
  private characters = 0;
  private draining = false;
  private call?: AbortController;

  constructor(
    private readonly url: string,
    private readonly parts: OutboxParts,
  ) {}

  /** How many posts have yet to arrive. */
  get backlog(): number {
    return this.waiting.length + (this.call ? 1 : 0);
  }

  /** A body that depends on the time is given as a function, and made anew for each try. */
  post(content: object | (() => object), onTried?: Post['onTried']): void {
    const text = JSON.stringify(typeof content === 'function' ? content() : content);
    const body = typeof content === 'function' ? () => JSON.stringify(content()) : () => text;
    this.waiting.push({ body, characters: text.length, onTried });
    this.characters += text.length;
    this.trim();
    if (!this.draining) void this.drain();
  }

  retryNow(): void {
    this.retry?.now();
  }

  close(): void {
    while (this.take());
    this.call?.abort(WITHDRAWN);
    this.retryNow();
  }

  private take(): Post | undefined {
    const post = this.waiting.shift();
    this.characters -= post?.characters ?? 0;
    return post;
  }

  private trim(): void {
    const { waiting } = this;
    const most = this.parts.patience?.mostPosts ?? MOST_WAITING.posts;
    while (waiting.length > most || (waiting.length > 1 && this.characters > MOST_WAITING.characters)) {
      this.take();
      this.counts.dropped++;
    }
  }

  private async drain(): Promise<void> {
    const { patience, clock } = this.parts;
    let failures = 0;
    this.draining = true;
    for (let post = this.take(); post; post = this.take()) {
      const call = new AbortController();
      this.call = call;
      const cancel = clock.after(TIMEOUT_MS, () => call.abort(new Error(`no answer in ${TIMEOUT_MS} ms`)));
      const failure = await this.deliver(post.body(), call.signal).catch(failureOf);
      cancel();
      this.call = undefined;
      if (call.signal.reason === WITHDRAWN) continue;
      this.note(failure?.reason);
      if (failure && patience && !failure.final) {
        post.onTried?.(failure);
        this.waiting.unshift(post);
        this.characters += post.characters;
        this.trim();
        await this.wait(Math.min(patience.longestWaitMs, patience.firstWaitMs * 2 ** failures++));
      } else {
        failures = 0;
        this.counts[failure ? 'failed' : 'delivered']++;
        post.onTried?.(failure && { ...failure, final: true });
      }
    }
    this.draining = false;
  }

  private async wait(milliseconds: number): Promise<void> {
    const { clock } = this.parts;
    let cancel = (): void => {};
    await new Promise<void>((now) => {
      this.retry = { at: clock.now() + milliseconds, now };
      cancel = clock.after(milliseconds, now);
    });
    cancel();
    this.retry = undefined;
  }

  /** A redirect is a failure: it could lead to a host that is barred, or that must not see the headers. */
  private async deliver(body: string, signal: AbortSignal): Promise<Failure | undefined> {
    const { fetch, whyBarred, shown } = this.parts;
    const barred = await whyBarred();
    if (barred) return { reason: barred };
    const headers = { ...this.parts.headers, 'content-type': 'application/json' };
    const response = await fetch(this.url, { method: 'POST', headers, body, redirect: 'manual', signal });
    const { ok, status } = response;
    const answer = ok ? undefined : shown?.(await startOf(response));
    if (answer === undefined) await response.body?.cancel();
    if (ok) return undefined;
    return { reason: `the answer has status ${status}`, final: FINAL_STATUSES.includes(status), status, answer };
  }

  /** The log gets each new reason once, and no more of the address than its host: the rest may be a secret. */
  private note(failure: string | undefined): void {
    if (failure === undefined) this.deliveredAt = this.parts.clock.now();
    else if (failure !== this.failure)
      this.parts.log.warn({ host: new URL(this.url).host, reason: failure }, 'a call failed');
    this.failure = failure;
  }
}

/** An answer that breaks off, or never ends, still has its status and what came of it. */
async function startOf({ body }: Response): Promise<string> {
  const [reader, decoder] = [body?.getReader(), new TextDecoder()];
  let text = '';
  while (reader && text.length < ANSWER_CHARACTERS) {
    const chunk = await reader.read().catch(() => undefined);
    if (!chunk?.value) break;
    text += decoder.decode(chunk.value, { stream: true });
  }
  await reader?.cancel().catch(() => {});
  return text.slice(0, ANSWER_CHARACTERS);
}

/** OpenSSL's codes for a certificate that no known authority has signed. */
const UNTRUSTED = /SELF_SIGNED|UNABLE_TO_(GET_ISSUER|VERIFY_LEAF)/;

/** A name with several addresses fails with one error for each, and no message of its own. */
function failureOf(error: unknown): Failure {
  const cause = (error instanceof Error && error.cause) || error;
  const first: unknown = cause instanceof AggregateError ? cause.errors[0] : cause;
  if (first instanceof Error && 'code' in first && UNTRUSTED.test(String(first.code)))
    return { reason: "its certificate is not trusted; start Weft with its authority's file in NODE_EXTRA_CA_CERTS" };
  return { reason: messageOf(first) };
}
