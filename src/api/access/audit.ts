/** The audit log: who signed in, who tried to, and who asked for a change. It never sees a body or a query. */
import type { Context, MiddlewareHandler } from 'hono';
import { LRUCache } from 'lru-cache';
import type { Job } from '../../config/job.ts';
import type { Clock } from '../../runtime/clock.ts';
import { type Log, messageOf } from '../../runtime/log.ts';
import { TokenBuckets } from '../../runtime/token-bucket.ts';
import type { AuditEntry, AuditQuery, AuditStore } from './audit-store.ts';
import { sourceOf } from './passwords.ts';
import { withoutSecrets } from './secrets.ts';
import type { Terms } from './terms.ts';

/** A name that is nobody's is not recorded: it is often a password, typed in the wrong box. */
export const UNKNOWN_USER = '(unknown)';

const GATHER_MS = 100;
const MAX_UNSAVED = 100_000;
const MAX_TEXT = 300;
/** From one address, so that refusals cannot fill the disk. */
const REFUSALS = { rate: 1, burst: 60 };

/** What those who handle a request have learned of it. */
interface Notes {
  /** Whose credentials it had. */
  user?: string;
  /** Whose credentials it claimed to have. */
  claimed?: string;
  /** In place of the method and the path. It makes any request an entry. */
  action?: string;
  detail?: string;
  /** It was refused, though its status does not say so, as in JSON-RPC. */
  refused?: boolean;
  jobs?: readonly Pick<Job, 'id' | 'status'>[];
}

const notes = new WeakMap<Context, Notes>();

export function note(c: Context, learned: Notes): void {
  notes.set(c, { ...notes.get(c), ...learned });
}

export function noteJob(c: Context, job: Job): Job {
  note(c, { jobs: [...(notes.get(c)?.jobs ?? []), job] });
  return job;
}

export class AuditLog {
  private unsaved: AuditEntry[] = [];
  private isDue = false;
  private saving = Promise.resolve();
  private readonly refusals = new TokenBuckets<string>(REFUSALS);
  private readonly unlisted = new LRUCache<string, number>({ max: 1000 });

  constructor(
    private readonly store: AuditStore,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {}

  /** To stand in front of the guard, so that it sees what the guard refuses. */
  recorder(termsOf: (method: string, path: string) => Terms, addressOf: (c: Context) => string): MiddlewareHandler {
    return async (c, next) => {
      await next();
      const { method, path } = c.req;
      const { user, claimed, action, detail, refused, jobs = [] } = notes.get(c) ?? {};
      const who = user ?? claimed;
      if (who === undefined || (user && !action && jobs.length === 0 && !termsOf(method, path).writes)) return;
      const { status } = c.res;
      const failed = refused || jobs.some((job) => job.status === 'ERROR');
      const entry = {
        at: this.clock.now(),
        user: who,
        address: addressOf(c).replace(/^::ffff:/, ''),
        action: withoutSecrets(action ?? `${method} ${path}`).slice(0, MAX_TEXT),
        outcome: !user ? 'wrong credentials' : failed ? 'failed' : status < 400 ? 'ok' : `refused (${status})`,
        detail: (detail ?? jobs.map(({ id }) => `job ${id}`).join(', ')).slice(0, MAX_TEXT) || undefined,
      };
      const isRefusal = jobs.length === 0 && (refused || status >= 400);
      if (isRefusal) this.addRefusal(entry);
      else this.add(entry);
      // A job is on disk with its user's name already; nothing else is answered before its entry is.
      if (jobs.length === 0 && !isRefusal) await this.save();
    };
  }

  async entries(query: AuditQuery): ReturnType<AuditStore['entries']> {
    await this.save();
    return this.store.entries(query);
  }

  /** Entries that the store does not take are kept for the next try. */
  save(): Promise<void> {
    this.saving = this.saving.then(async () => {
      const entries = this.unsaved.splice(0);
      if (entries.length === 0) return;
      await this.store.append(entries).catch((error) => {
        this.unsaved = [...entries, ...this.unsaved].slice(-MAX_UNSAVED);
        this.log.error({ reason: messageOf(error), entries: entries.length }, 'The audit log could not be saved');
      });
    });
    return this.saving;
  }

  private addRefusal(entry: AuditEntry): void {
    const source = sourceOf(entry.address);
    const unlisted = this.unlisted.get(source) ?? 0;
    if (!this.refusals.take(source, entry.at)) {
      this.unlisted.set(source, unlisted + 1);
      return;
    }
    this.unlisted.delete(source);
    this.add(unlisted > 0 ? { ...entry, detail: `after ${unlisted} more refusals from this address` } : entry);
  }

  private add(entry: AuditEntry): void {
    this.unsaved.push(entry);
    if (this.isDue) return;
    this.isDue = true;
    this.clock.after(GATHER_MS, () => {
      this.isDue = false;
      void this.save();
    });
  }
}
