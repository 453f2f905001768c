import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import { isOver } from '../config/job.ts';
import type { Controller } from '../controller/controller.ts';
import type { Store } from '../controller/store/store.ts';

export class Metrics {
  private readonly registry = new Registry();
  private readonly registers = [this.registry];
  private readonly responses = new Counter({
    name: 'weft_http_responses_total',
    help: 'HTTP responses since the start',
    labelNames: ['status'],
    registers: this.registers,
  });
  private readonly jobs = new Histogram({
    name: 'weft_job_duration_seconds',
    help: 'From the submission of a job to its end',
    labelNames: ['status'],
    buckets: [0.005, 0.025, 0.1, 0.5, 2.5, 10, 60],
    registers: this.registers,
  });
  private readonly switches = new Gauge({
    name: 'weft_switches',
    help: 'Known switches',
    labelNames: ['state'],
    registers: this.registers,
  });
  private readonly revision = new Gauge({
    name: 'weft_config_revision',
    help: "The config's revision",
    registers: this.registers,
  });

  constructor() {
    collectDefaultMetrics({ register: this.registry, eventLoopMonitoringPrecision: 100 });
    for (const status of ['FINISHED', 'ERROR']) this.jobs.zero({ status });
  }

  countResponse(status: number): void {
    this.responses.inc({ status });
  }

  /** The same store, with each job counted when its end is on disk. */
  countingJobs(store: Store): Store {
    const write: Store['write'] = async (written) => {
      await store.write(written);
      for (const { status, submittedAt, finishedAt = submittedAt } of written.jobs?.filter(isOver) ?? []) {
        this.jobs.observe({ status }, (finishedAt - submittedAt) / 1000);
      }
    };
    return new Proxy(store, { get: (_, name: keyof Store) => (name === 'write' ? write : store[name]?.bind(store)) });
  }

  text(controller: Controller): Promise<string> {
    const known = [...controller.network.switches.values()];
    const connected = known.filter((each) => each.connected).length;
    this.switches.set({ state: 'connected' }, connected);
    this.switches.set({ state: 'away' }, known.length - connected);
    this.revision.set(controller.config.revision);
    return this.registry.metrics();
  }
}
