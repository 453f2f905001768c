/** A snapshot, then patches. Each is worked out once, however many listen, and only for what has changed. */
import { Config } from '../../config/tree.ts';
import type { State } from '../state.ts';
import { Changes } from './changes.ts';
import { type Collection, HEARTBEAT_MS, type Items, KEY_OF } from './contract/events.ts';
import { feeds, listenTo, type Teller } from './feed.ts';
import { type Patch, PublishedItems, PublishedList, type Row, wholeOf } from './published.ts';
import type { View } from './views/collections.ts';
import { viewsFor } from './views/observed/collections.ts';

const TICK_MS = 100;
const COLLECTIONS = Object.keys(KEY_OF) as Collection[];

const FORMS = {
  plain: (views) => ({ views: { ...views, config: undefined } }),
  console: (views) => ({ views, countersApart: true }),
} satisfies Record<string, (views: Offer['views']) => Partial<Offer>>;

export interface Offer {
  /** A collection without a view is empty. */
  readonly views: { readonly [C in Collection]?: View<Items[C]> };
  readonly tickMs: number;
  /** Without it, the revision is always 0. */
  readonly tellsRevision?: boolean;
  readonly countersApart?: boolean;
}

interface Published {
  readonly rows: ReadonlyMap<string, Row>;
}

/**
 * A large event is made over several turns, in which more jobs may land. So its items are made from a copy of config
 * that stands still meanwhile, and it tells that copy's revision.
 */
export class Patcher implements Teller {
  private readonly lists = new Map<Collection, Published & Pick<PublishedList<never>, 'renew'>>();
  private readonly items = new Map<Collection, Published & Pick<PublishedItems<never>, 'renew'>>();
  private readonly changes: Changes;
  private readonly copy?: Config;
  private readonly still: State;
  private sequence = 0;
  private sent = { at: 0, revision: -1 };

  constructor(
    private readonly state: State,
    private readonly offer: Offer,
  ) {
    const publish = <C extends Collection>(name: C): void => {
      const view: View<Items[C]> | undefined = offer.views[name];
      if (view && 'list' in view) this.lists.set(name, new PublishedList(view, KEY_OF[name]));
      else if (view) this.items.set(name, new PublishedItems(view));
    };
    COLLECTIONS.forEach(publish);
    if (offer.tellsRevision) this.copy = new Config(state.config.revision, state.config.objects());
    this.still = { ...state, config: this.copy ?? state.config };
    this.changes = new Changes(state, this.copy);
  }

  *advance(): Iterable<string> {
    const { clock } = this.state;
    // Lists are read from the controller's own parts, so in the same turn in which the changes are taken.
    const patches = Array.from(this.lists, ([name, list]): [Collection, Patch] => [name, list.renew(this.state)]);
    const changed = yield* this.changes.take();
    for (const [name, items] of this.items) patches.push([name, yield* items.renew(this.still, changed)]);
    const news = patches.filter(([, { put, removed, counted }]) => put.length + removed.length + counted.length > 0);
    const revision = this.copy?.revision ?? 0;
    const beatIsDue = Math.abs(clock.now() - this.sent.at) >= HEARTBEAT_MS - this.offer.tickMs;
    if (news.length === 0 && revision === this.sent.revision && !beatIsDue) return;
    this.sent = { at: clock.now(), revision };
    // The first would only repeat the snapshot, to nobody.
    if (this.sequence++ > 0) yield* this.event('patch', 'patches', news, (name, patch) => this.patch(name, patch));
  }

  opening(): Iterable<string> {
    const names = COLLECTIONS.filter((name) => name !== 'config' || this.items.has(name));
    const lists = names.map((name): [Collection, Iterable<Row>] => {
      const rows = this.rowsOf(name);
      return [
        name,
        name === 'switches' ? [...rows.keys()].sort().flatMap((dpid) => rows.get(dpid) ?? []) : rows.values(),
      ];
    });
    return this.event('snapshot', 'collections', lists, (_, rows) => array(rows, wholeOf));
  }

  stop(): void {
    this.changes.stop();
  }

  private rowsOf(name: Collection): ReadonlyMap<string, Row> {
    return (this.lists.get(name) ?? this.items.get(name))?.rows ?? new Map();
  }

  private *patch(name: Collection, { put, removed, counted }: Patch): Iterable<string> {
    const [rows, apart] = [this.rowsOf(name), this.offer.countersApart && counted.length > 0];
    yield '{"put":';
    yield* array(apart ? put : put.concat(counted), (key) => wholeOf(rows.get(key) as Row));
    yield `,"removed":${JSON.stringify(removed)}`;
    if (apart) {
      yield ',"counted":';
      yield* array(counted, (key) => `[${JSON.stringify(key)},${rows.get(key)?.counters}]`);
    }
    yield '}';
  }

  private *event<Content>(
    type: string,
    field: string,
    contents: readonly [Collection, Content][],
    spell: (name: Collection, content: Content) => Iterable<string>,
  ): Iterable<string> {
    const moment = `"sequence":${this.sequence},"at":${this.state.clock.now()},"revision":${this.sent.revision}`;
    yield `data: {"type":"${type}",${moment},"${field}":{`;
    for (const [index, [name, content]] of contents.entries()) {
      yield `${index > 0 ? ',' : ''}"${name}":`;
      yield* spell(name, content);
    }
    yield '}}\n\n';
  }
}

function* array<Value>(values: Iterable<Value>, spell: (value: Value) => string): Iterable<string> {
  let comma = '';
  yield '[';
  for (const value of values) {
    yield comma + spell(value);
    comma = ',';
  }
  yield ']';
}

/** Returns how to open a stream. */
export function eventStreams(
  state: State,
): (form: keyof typeof FORMS, query?: { observed: boolean }) => ReadableStream<Uint8Array> {
  const feed = feeds(state.clock, TICK_MS);
  return (form, query = { observed: false }) =>
    listenTo(state.clock, [
      feed(
        `${form} ${query.observed}`,
        () => new Patcher(state, { ...FORMS[form](viewsFor(query)), tickMs: TICK_MS, tellsRevision: true }),
      ),
    ]);
}
