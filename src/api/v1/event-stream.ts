/** One stream of changes for all consoles. Each patch is worked out once, however many listen. */
import type { Cancel, Clock } from '../../controller/clock.ts';
import type { Controller } from '../../controller/controller.ts';
import { type Collection, HEARTBEAT_MS, type Items, KEY_OF } from './contract/events.ts';
import { VIEWS } from './views/collections.ts';

const TICK_MS = 100;

/** A collection rests this many times as long as it took to look at, which bounds its share of the processor. */
const REST_FACTOR = 20;

/** A listener that falls this far behind is dropped. It connects again and gets a snapshot. */
const MAX_BACKLOG_BYTES = 32 << 20;

const COLLECTIONS = Object.keys(VIEWS) as Collection[];

/** A collection as its listeners have it: each item's JSON by key. */
interface Published {
  readonly version: string;
  readonly items: Map<string, string>;
  readonly restUntil: number;
}

export class EventStream {
  private readonly listeners = new Set<ReadableStreamDefaultController<Uint8Array>>();
  private readonly published = new Map<Collection, Published>();
  private readonly encoder = new TextEncoder();
  private stopTimer?: Cancel;
  private sequence = 0;
  private sentAt = 0;
  private sentRevision = -1;

  constructor(
    private readonly controller: Controller,
    private readonly clock: Clock,
  ) {}

  open(): ReadableStream<Uint8Array> {
    let own: ReadableStreamDefaultController<Uint8Array>;
    const start = (listener: typeof own): void => {
      own = listener;
      this.publish();
      const lists = Array.from(this.published, ([name, { items }]) => `"${name}":[${[...items.values()].join()}]`);
      listener.enqueue(this.event('snapshot', `"collections":{${lists.join()}}`));
      this.listeners.add(listener);
      this.stopTimer ??= this.clock.every(TICK_MS, () => this.publish());
    };
    const backlog = new ByteLengthQueuingStrategy({ highWaterMark: MAX_BACKLOG_BYTES });
    return new ReadableStream<Uint8Array>({ start, cancel: () => this.drop(own) }, backlog);
  }

  private drop(listener: ReadableStreamDefaultController<Uint8Array>): void {
    this.listeners.delete(listener);
    if (this.listeners.size > 0) return;
    this.stopTimer?.();
    this.stopTimer = undefined;
    this.published.clear();
  }

  private publish(): void {
    const patches = COLLECTIONS.flatMap((name) => this.patch(name) ?? []);
    const { revision } = this.controller.config;
    if (
      patches.length === 0 &&
      revision === this.sentRevision &&
      this.clock.now() - this.sentAt < HEARTBEAT_MS - TICK_MS
    )
      return;
    this.sequence++;
    this.sentAt = this.clock.now();
    this.sentRevision = revision;
    const event = this.listeners.size > 0 ? this.event('patch', `"patches":{${patches.join()}}`) : undefined;
    for (const listener of this.listeners) {
      if (event && (listener.desiredSize ?? 0) > 0) {
        listener.enqueue(event);
      } else {
        listener.error(new Error('The listener fell behind'));
        this.drop(listener);
      }
    }
  }

  private patch<C extends Collection>(name: C): string | undefined {
    const old = this.published.get(name);
    const version = VIEWS[name].dependsOn(this.controller).join();
    const start = this.clock.now();
    if (old && (old.version === version || start < old.restUntil)) return undefined;
    const list: Items[C][] = VIEWS[name].list(this.controller);
    const items = new Map(list.map((item) => [KEY_OF[name](item), JSON.stringify(item)]));
    const put = [...items].filter(([key, json]) => old?.items.get(key) !== json).map(([, json]) => json);
    const removed = [...(old?.items.keys() ?? [])].filter((key) => !items.has(key));
    this.published.set(name, { version, items, restUntil: start + (this.clock.now() - start) * REST_FACTOR });
    if (put.length + removed.length === 0) return undefined;
    return `"${name}":{"put":[${put.join()}],"removed":${JSON.stringify(removed)}}`;
  }

  private event(type: string, content: string): Uint8Array {
    const moment = `"sequence":${this.sequence},"at":${this.clock.now()},"revision":${this.controller.config.revision}`;
    return this.encoder.encode(`data: {"type":"${type}",${moment},${content}}\n\n`);
  }
}
