import type { Clock } from '../runtime/clock.ts';

const TASKS_PER_BREATH = 500;

/**
 * Runs tasks soon and in order, without timers, so that messages also flow under a clock that a test holds still.
 * It breathes now and then: an endless exchange between controller and switches must not starve everything else.
 */
export class Scheduler {
  private readonly waiting: (() => void)[] = [];
  private running = false;
  private tasksRun = 0;

  constructor(private readonly clock: Clock) {}

  soon(task: () => void): void {
    this.waiting.push(task);
    if (this.running) return;
    this.running = true;
    queueMicrotask(() => void this.run());
  }

  private async run(): Promise<void> {
    while (this.waiting.length > 0) {
      for (const task of this.waiting.splice(0)) {
        runAlone(task);
        if (++this.tasksRun % TASKS_PER_BREATH === 0) await this.clock.breathe();
      }
    }
    this.running = false;
  }
}

/** A task that throws is reported as an event handler would be, and does not take the others with it. */
function runAlone(task: () => void): void {
  try {
    task();
  } catch (error) {
    queueMicrotask(() => {
      throw error;
    });
  }
}
