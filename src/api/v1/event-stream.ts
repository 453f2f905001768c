/** One stream of changes for all consoles. Each patch is worked out once, however many listen. */

import type { Controller } from '../../controller/controller.ts';
import type { Clock } from '../../runtime/clock.ts';
import { type Collection, HEARTBEAT_MS, type Items, KEY_OF } from './contract/events.ts';
import { feeds, listenTo, type Subscribe, type Teller } from './feed.ts';
import { rested } from './rested.ts';
import { VIEWS } from './views/collections.ts';

const TICK_MS = 100;
const COLLECTIONS = Object.keys(KEY_OF) as Collection[];

/** Each item's JSON by key. */
export type Encoded = ReadonlyMap<string, string>;

/** A source gives the same map for as long as nothing has changed. A collection without a source is empty. */
export type Sources = { readonly [C in Collection]?: () => Encoded };

export function encoded<C extends Collection>(name: C, items: readonly Items[C][]): Encoded {
  return new Map(items.map((item) => [KEY_OF[name](item), JSON.stringify(item)]));
}

/** A snapshot, then patches. */
export class Patcher implements Teller {
  private readonly published = new Map<Collection, Encoded>();
  private sequence = 0;
  private sentAt = 0;
  private sentRevision = -1;

  constructor(
    private readonly sources: Sources,
    private readonly revision: () => number,
    private readonly clock: Clock,
    private readonly tickMs: number,
  ) {}

  advance(): string | undefined {
    const patches = COLLECTIONS.flatMap((name) => this.patch(name) ?? []);
    const beatIsDue = Math.abs(this.clock.now() - this.sentAt) >= HEARTBEAT_MS - this.tickMs;
    if (patches.length === 0 && this.revision() === this.sentRevision && !beatIsDue) return undefined;
    this.sequence++;
    this.sentAt = this.clock.now();
    this.sentRevision = this.revision();
    return this.event('patch', `"patches":{${patches.join()}}`);
  }

  opening(): string {
    const lists = COLLECTIONS.map((name) => `"${name}":[${[...(this.published.get(name)?.values() ?? [])].join()}]`);
    return this.event('snapshot', `"collections":{${lists.join()}}`);
  }

  private patch(name: Collection): string | undefined {
    const [old, items] = [this.published.get(name), this.sources[name]?.()];
    if (!items || items === old) return undefined;
    this.published.set(name, items);
    if (!old) return undefined;
    const put = [...items].filter(([key, json]) => old.get(key) !== json).map(([, json]) => json);
    const removed = [...old.keys()].filter((key) => !items.has(key));
    if (put.length + removed.length === 0) return undefined;
    return `"${name}":{"put":[${put.join()}],"removed":${JSON.stringify(removed)}}`;
  }

  private event(type: string, content: string): string {
    const moment = `"sequence":${this.sequence},"at":${this.clock.now()},"revision":${this.revision()}`;
    return `data: {"type":"${type}",${moment},${content}}\n\n`;
  }
}

export class EventStream {
  private readonly subscribe: Subscribe;

  constructor(
    controller: Controller,
    private readonly clock: Clock,
  ) {
    const sourceOf = <C extends Collection>(name: C): (() => Encoded) =>
      rested(
        clock,
        () => VIEWS[name].dependsOn(controller),
        () => encoded(name, VIEWS[name].list(controller)),
        () => VIEWS[name].urgent?.(controller),
      );
    this.subscribe = feeds(clock, TICK_MS)('console', () => {
      const sources = Object.fromEntries(COLLECTIONS.map((name) => [name, sourceOf(name)]));
      return new Patcher(sources, () => controller.config.revision, clock, TICK_MS);
    });
  }

  open(): ReadableStream<Uint8Array> {
    return listenTo(this.clock, [this.subscribe]);
  }
}
