/** The jobs that are in memory: all that are still open, and the last to have closed. */
import { isOpen, type Job } from '../../config/job.ts';

export const RECENT_JOBS = 50;

export class Ledger {
  /** Rises with every change to a job. */
  version = 0;
  private readonly open = new Map<string, Job>();
  private readonly closed = new Map<string, Job>();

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
