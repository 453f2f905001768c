import type { Cancel, Clock } from '../../runtime/clock.ts';

/** How long it may take to notice an expiry, or what another process has changed. */
const RECHECK_MS = 2000;

interface Holder {
  stillAllowed(): Promise<boolean>;
  readonly ends: Set<Cancel>;
  checking: number;
}

/**
 * An event stream outlives the check at its start, so it is ended when its client would no longer be let in.
 * Credentials are checked by time and on change, once for all their streams, and never for a chunk.
 */
export class OpenStreams {
  private readonly holders = new Map<string, Holder>();
  private stopTimer?: Cancel;
  private isClosed = false;

  constructor(private readonly clock: Clock) {}

  /** For when access has been taken away. */
  recheck(): void {
    for (const holder of this.holders.values()) void this.check(holder);
  }

  /** Ends every stream, and each that opens later. */
  close(): void {
    this.isClosed = true;
    for (const { ends } of this.holders.values()) for (const end of ends) end();
  }

  /** Streams with the same `credentials` share a verdict. */
  watch(
    body: ReadableStream<Uint8Array>,
    credentials: string,
    stillAllowed: () => Promise<boolean>,
    onEnd?: () => void,
  ): ReadableStream<Uint8Array> {
    const reader = body.getReader();
    // Cancelling the source answers a pending read with `done`, which closes this stream too.
    const end = (): void => void reader.cancel().catch(() => {});
    return new ReadableStream<Uint8Array>(
      {
        start: (stream) => {
          const release = this.hold(credentials, stillAllowed, end);
          if (this.isClosed) end();
          // A client that has stalled asks for nothing, and must still be cut off when the source drops it.
          reader.closed
            .catch((error: unknown) => stream.error(error))
            .finally(release)
            .finally(onEnd);
        },
        async pull(stream) {
          const { done, value } = await reader.read();
          if (done) stream.close();
          else stream.enqueue(value);
        },
        cancel: end,
      },
      { highWaterMark: 0 },
    );
  }

  private hold(credentials: string, stillAllowed: Holder['stillAllowed'], end: Cancel): Cancel {
    const holder = this.holders.get(credentials) ?? { stillAllowed, ends: new Set(), checking: 0 };
    this.holders.set(credentials, holder);
    holder.ends.add(end);
    this.stopTimer ??= this.clock.every(RECHECK_MS, () => {
      for (const each of this.holders.values()) if (each.checking === 0) void this.check(each);
    });
    return () => {
      holder.ends.delete(end);
      if (holder.ends.size === 0) this.holders.delete(credentials);
      if (this.holders.size > 0) return;
      this.stopTimer?.();
      this.stopTimer = undefined;
    };
  }

  private async check(holder: Holder): Promise<void> {
    holder.checking++;
    const allowed = await holder.stillAllowed().catch(() => false);
    holder.checking--;
    if (!allowed) for (const end of holder.ends) end();
  }
}
