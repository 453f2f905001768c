/** One user's staged edits. They live in IndexedDB, because an import of 100,000 flows outgrows localStorage. */
import { createStore, delMany, setMany, type UseStore, values } from 'idb-keyval';
import type { Edit, Wholesale } from '../../config/request.ts';
import { randomId } from '../api/repeats.ts';
import { labelOfReturn } from './labels.ts';
import { type JobOptions, NO_OPTIONS, readOptions, writeOptions } from './options.ts';
import { takeSeenRevision } from './seen.ts';

export interface Staged {
  readonly label: string;
  readonly edits: readonly Edit[];
  /** A revert, a restore, an import or a move, which comes before the edits. */
  readonly wholesale?: Wholesale;
  /** What its form needs to open again; it must survive `structuredClone`. Without it, the edits themselves are opened. */
  readonly source?: unknown;
  /** The revision that its author saw, by default that of the page. What has changed since is not overwritten. */
  readonly base?: number;
  /** The last job that failed with it. That job's record has the lines that a switch refused. */
  readonly failedIn?: string;
}

export interface Sent {
  /** The idempotency key. */
  readonly key: string;
  /** The newest job before it. */
  readonly after: number;
}

export interface TrayItem extends Staged {
  readonly id: string;
  /** Its place in the job. */
  readonly order: number;
  /** Rises when it is edited or comes back from a job, so that the next submission has another key. */
  readonly edition?: number;
  /** It has been submitted, and no answer has come. */
  readonly sent?: Sent | undefined;
  /** The job that is carrying it out. It stays in the tray until that job is FINISHED. */
  readonly job?: string | undefined;
}

export interface TrayState {
  readonly items: readonly TrayItem[];
  readonly options: JobOptions;
  readonly opened: boolean;
  /** The browser refuses to store the items, so a reload would lose them. */
  readonly unsaved: boolean;
}

/** The item as one that has yet to be submitted. */
export function renewed(item: TrayItem): TrayItem {
  return { ...item, edition: (item.edition ?? 0) + 1, sent: undefined, job: undefined };
}

const inOrder = (items: readonly TrayItem[]): TrayItem[] => items.toSorted((a, b) => a.order - b.order);

export class TrayStore {
  private state: TrayState;
  private readonly listeners = new Set<() => void>();
  private readonly database: UseStore;
  private readonly otherTabs: BroadcastChannel;
  private writes = 0;

  constructor(private readonly user: string) {
    this.state = { items: [], options: readOptions(user), opened: false, unsaved: false };
    addEventListener('storage', () => this.update({ options: readOptions(user) }));
    this.database = createStore(`weft-tray:${user}`, 'items');
    this.otherTabs = new BroadcastChannel(`weft-tray:${user}`);
    this.otherTabs.onmessage = () => this.load();
    void this.load();
  }

  readonly snapshot = (): TrayState => this.state;

  readonly subscribe = (listener: () => void): (() => void) => {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  };

  readonly stage = ({ label, edits, wholesale, source, base, failedIn }: Staged): void => {
    const order = Math.max(Date.now(), (this.state.items.at(-1)?.order ?? 0) + 1);
    const seen = takeSeenRevision();
    void this.put([{ id: randomId(), order, label, edits, wholesale, source, failedIn, base: base ?? seen }]);
  };

  /** The item keeps its place and its base. If it has left the tray meanwhile, the edit is staged anew. */
  readonly replace = (id: string, staged: Staged): void => {
    const item = this.state.items.find((each) => each.id === id && !each.job);
    const { edits, wholesale, source } = staged;
    const label = (wholesale && labelOfReturn(wholesale)) ?? staged.label;
    if (item) void this.put([{ ...renewed(item), label, edits, wholesale, source }]);
    else this.stage(staged);
  };

  readonly remove = (...ids: string[]): void => {
    this.update({ items: this.state.items.filter(({ id }) => !ids.includes(id)) });
    void this.save(() => delMany(ids, this.database));
  };

  /** Adds items, or replaces those with the same IDs. Resolves once a reload would find them. */
  readonly put = (items: readonly TrayItem[]): Promise<void> => {
    if (items.length === 0) return Promise.resolve();
    const entries = new Map(items.map((item) => [item.id, item]));
    this.update({ items: inOrder([...this.state.items.filter(({ id }) => !entries.has(id)), ...items]) });
    return this.save(() => setMany([...entries], this.database));
  };

  /** Changes items as they are by now, so that one which has left meanwhile does not come back. */
  readonly revise = (chosen: (item: TrayItem) => boolean, change: (item: TrayItem) => TrayItem): void => {
    void this.put(this.state.items.filter(chosen).map(change));
  };

  readonly setOptions = (change: Partial<JobOptions>): void => {
    const options = { ...this.state.options, ...change };
    this.update({ options, ...(!writeOptions(this.user, change) && { unsaved: true }) });
  };

  /** The items leave, and with them the options that were chosen for them. */
  readonly clear = (items: readonly TrayItem[]): void => {
    this.remove(...items.map(({ id }) => id));
    this.setOptions(NO_OPTIONS);
  };

  readonly open = (): void => this.update({ opened: true });
  readonly close = (): void => this.update({ opened: false });

  private update(change: Partial<TrayState>): void {
    this.state = { ...this.state, ...change };
    for (const listener of this.listeners) listener();
  }

  private async save(write: () => Promise<void>): Promise<void> {
    this.writes++;
    try {
      await write();
      this.otherTabs.postMessage('changed');
    } catch {
      this.update({ unsaved: true });
    }
  }

  /** A reading that a write overtook would undo that write on screen, so it is taken again. */
  private async load(): Promise<void> {
    const writes = this.writes;
    try {
      const items = await values<TrayItem>(this.database);
      if (writes !== this.writes) await this.load();
      else if (!this.state.unsaved) this.update({ items: inOrder(items) });
    } catch {
      this.update({ unsaved: true });
    }
  }
}
