/**
 * Shows the database that this process lives, on a connection and a thread of its own. So it goes on while the event
 * loop is busy or a statement takes long, and stops when the process is paused, dead or cut off. It holds a lock,
 * which PostgreSQL frees when the pulse has been silent for the lease.
 */
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';

export interface PulseOrder {
  readonly url: string;
  readonly leaseMs: number;
  /** The session that it speaks for. */
  readonly pid: number;
  /** When the last beat that was answered had been sent, by `hrtime`. The server's time-out began no earlier. */
  readonly heardAt: BigInt64Array;
}

function startThread(workerData: PulseOrder): Worker {
  if (!import.meta.url.endsWith('.ts')) return new Worker(new URL('pulse-thread.js', import.meta.url), { workerData });
  // When run from source. A thread does not inherit the loader of TypeScript.
  const [loader, file] = [import.meta.resolve('tsx/esm/api'), new URL('pulse-thread.ts', import.meta.url)];
  const load = `import("${loader}").then((tsx) => tsx.register()).then(() => import("${file}"))`;
  return new Worker(load, { eval: true, workerData });
}

export class Pulse {
  /** Resolves after the first beat. */
  readonly started: Promise<unknown>;
  private readonly heardAt = new BigInt64Array(new SharedArrayBuffer(8));
  private readonly thread: Worker;

  constructor(
    private readonly order: Omit<PulseOrder, 'heardAt'>,
    onEnd: (reason: string) => void,
  ) {
    this.thread = startThread({ ...order, heardAt: this.heardAt }).on('error', ({ message }) => onEnd(message));
    this.started = Promise.race([once(this.thread, 'message'), once(this.thread, 'exit')]);
  }

  get isOverdue(): boolean {
    const heardAt = Atomics.load(this.heardAt, 0);
    return heardAt > 0 && Number(process.hrtime.bigint() - heardAt) / 1e6 >= this.order.leaseMs;
  }

  stop(): void {
    void this.thread.terminate();
  }
}
