/** The jobs that are in memory: all that are still open, and the last to have closed. */
import { isOpen, type Job } from '../../config/job.ts';
import { summaryOf } from '../../config/summary.ts';
import type { ConfigReader } from '../../config/tree.ts';
import type { Clock } from '../../runtime/clock.ts';

export const RECENT_JOBS = 50;

export interface Submission {
  /** `{method, params}`. It is checked when its turn comes, so a mistake in it shows as ERROR. */
  readonly request: unknown;
  /** Makes the request anew from config as it is at the job's turn; it may hold no password. Only `run` heeds it. */
  readonly compose?: (config: ConfigReader) => unknown;
  readonly user: string;
  readonly source: string;
  readonly crq?: string;
  /** Its submitter is an admin, and so may name sockets and files. */
  readonly admin?: boolean;
  /** Why it may break guards. The API lets only an admin give it. */
  readonly override?: string;
  /** The time at which it is to run. Only `submit` heeds it. */
  readonly at?: number;
  /** It is undone unless it is confirmed within this many seconds of landing. */
  readonly confirmWithin?: number;
  readonly idempotency?: Job['idempotency'];
}

export class Ledger {
  /** Rises with every change to a job. */
  version = 0;
  private readonly open = new Map<string, Job>();
  private readonly closed = new Map<string, Job>();

  constructor(
    private lastId: number,
    private readonly clock: Clock,
  ) {}

  begin({ request, user, source, crq, override, confirmWithin, idempotency }: Submission): Job {
    const job: Job = {
      id: String(++this.lastId),
      status: 'WAITING',
      user,
      source,
      crq,
      override,
      summary: summaryOf(request),
      submittedAt: this.clock.now(),
      confirmWithin,
      idempotency,
      confirmation: confirmWithin === undefined ? undefined : { within: confirmWithin, state: 'awaited' },
      warnings: [],
      switches: [],
    };
    this.file(job);
    return job;
  }

  /** Takes a job that is new or has changed. */
  file(job: Job): void {
    this.version++;
    if (isOpen(job)) {
      this.open.set(job.id, job);
      return;
    }
    this.open.delete(job.id);
    this.closed.set(job.id, job);
    const [oldest] = this.closed.keys();
    if (oldest && this.closed.size > RECENT_JOBS) this.closed.delete(oldest);
  }

  get(id: string): Job | undefined {
    return this.open.get(id) ?? this.closed.get(id);
  }

  newestFirst(): Job[] {
    return [...this.open.values(), ...this.closed.values()].sort((a, b) => Number(b.id) - Number(a.id));
  }
}
