/** One user's staged edits. They live in IndexedDB, because an import of 100,000 flows outgrows localStorage. */
import { createStore, delMany, setMany, type UseStore, values } from 'idb-keyval';
import type { Edit, Wholesale } from '../../config/request.ts';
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
}

export interface TrayItem extends Staged {
  readonly id: string;
  /** Its place in the job. */
  readonly order: number;
  /** The job that is carrying it out. It stays in the tray until that job is FINISHED. */
  readonly job?: string | undefined;
}

export interface TrayState {
  readonly items: readonly TrayItem[];
  readonly opened: boolean;
  /** The browser refuses to store the items, so a reload would lose them. */
  readonly unsaved: boolean;
}

const inOrder = (items: readonly TrayItem[]): TrayItem[] => items.toSorted((a, b) => a.order - b.order);

export class TrayStore {
  private state: TrayState = { items: [], opened: false, unsaved: false };
  private readonly listeners = new Set<() => void>();
  private readonly database: UseStore;
  private readonly otherTabs: BroadcastChannel;
  private writes = 0;

  constructor(user: string) {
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

  readonly stage = ({ label, edits, wholesale, source, base }: Staged): void => {
    const order = Math.max(Date.now(), (this.state.items.at(-1)?.order ?? 0) + 1);
    const id = crypto.getRandomValues(new Uint32Array(2)).join('-');
    const seen = takeSeenRevision();
    this.put([{ id, order, label, edits, wholesale, source, base: base ?? seen }]);
  };

  /** The item keeps its place and its base. If it has left the tray meanwhile, the edit is staged anew. */
  readonly replace = (id: string, staged: Staged): void => {
    const item = this.state.items.find((each) => each.id === id && !each.job);
    const { label, edits, wholesale, source } = staged;
    if (item) this.put([{ ...item, label, edits, wholesale, source }]);
    else this.stage(staged);
  };

  readonly remove = (...ids: string[]): void => {
    this.update({ items: this.state.items.filter(({ id }) => !ids.includes(id)) });
    void this.save(() => delMany(ids, this.database));
  };

  /** Adds items, or replaces those with the same IDs. */
  readonly put = (items: readonly TrayItem[]): void => {
    const entries = new Map(items.map((item) => [item.id, item]));
    this.update({ items: inOrder([...this.state.items.filter(({ id }) => !entries.has(id)), ...items]) });
    void this.save(() => setMany([...entries], this.database));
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
