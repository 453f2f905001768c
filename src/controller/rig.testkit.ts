/** The real controller on a simulated network, under vitest's fake timers. */
import { afterEach, beforeEach, expect, vi } from 'vitest';
import type { Job } from '../config/job.ts';
import { isGeneratedCookie } from '../fabric/layout.ts';
import { WATCH_TABLE } from '../fabric/tables.ts';
import { formatFlow, formatGroup, formatMeter, parseFlow } from '../openflow/text/index.ts';
import { type Clock, systemClock } from '../runtime/clock.ts';
import { silentLog } from '../runtime/log.ts';
import { type NetworkPlan, SimulatedNetwork } from '../simulator/index.ts';
import { Controller, type ControllerOptions } from './controller.ts';
import { MemoryStore } from './store/memory-store.ts';
import type { Store } from './store/store.ts';

export const pass = (milliseconds: number) => vi.advanceTimersByTimeAsync(milliseconds);

/** Lets time pass until the promise settles. */
export async function settled<T>(promise: Promise<T>): Promise<T> {
  let done = false;
  const watched = promise.finally(() => {
    done = true;
  });
  watched.catch(() => {});
  for (let step = 0; !done && step < 10_000; step++) await pass(step < 100 ? 1 : 20);
  expect(done).toBe(true);
  return watched;
}

const rigs: Rig[] = [];

export function runOnFakeTime(): void {
  beforeEach(() => void vi.useFakeTimers());
  afterEach(() => {
    const errors = rigs.splice(0).flatMap((rig) => rig.errors);
    vi.clearAllTimers();
    vi.useRealTimers();
    expect(errors).toEqual([]);
  });
}

export class Rig {
  readonly net: SimulatedNetwork;
  readonly store = new MemoryStore();
  /** What the controller logged as errors. A test that expects some takes them out. */
  readonly errors: unknown[] = [];
  /** Runs before each write to the store. It may throw, or call `crash`. */
  beforeWrite?: (write: Parameters<Store['write']>[0]) => void;
  controller!: Controller;
  private life = { over: false };

  private constructor(
    plan: NetworkPlan,
    private readonly options: Partial<ControllerOptions>,
  ) {
    this.net = new SimulatedNetwork(plan, systemClock);
    rigs.push(this);
  }

  static async start(plan: NetworkPlan, options: Partial<ControllerOptions> = {}): Promise<Rig> {
    const rig = new Rig(plan, options);
    await rig.boot();
    return rig;
  }

  async boot(options: Partial<ControllerOptions> = {}): Promise<void> {
    const life = { over: false };
    this.life = life;
    const never = new Promise<never>(() => {});
    const clock: Clock = {
      now: Date.now,
      after: (milliseconds, run) => systemClock.after(milliseconds, () => life.over || run()),
      every: (milliseconds, run) => systemClock.every(milliseconds, () => life.over || run()),
      breathe: () => (life.over ? never : systemClock.breathe()),
    };
    const store: Store = Object.create(this.store);
    store.write = async (write) => {
      if (!life.over) this.beforeWrite?.(write);
      return life.over ? never : this.store.write(write);
    };
    const log = { ...silentLog, error: (...entry: unknown[]) => life.over || this.errors.push(entry) };
    const defaults = { store, clock, log, discovery: true, readOnly: false };
    const controller = await Controller.start({ ...defaults, ...this.options, ...options });
    this.controller = controller;
    this.net.connect((channel) => controller.accept(channel));
    await pass(1000);
  }

  /** As `kill -9`: nothing more is stored or sent. */
  crash(): void {
    this.life.over = true;
    this.net.disconnect();
  }

  /** A restart compiles everything afresh, and forgets only dataflows. */
  async expectRestartToChangeNothing(): Promise<void> {
    const rules = () =>
      Array.from(this.controller.network.switches.keys(), (dpid) =>
        this.everything(Number(dpid)).filter((text) => !text.includes(`table=${WATCH_TABLE}, priority=20,`)),
      );
    await pass(500);
    const before = rules();
    await settled(this.controller.stop());
    this.crash();
    await this.boot();
    expect(rules()).toEqual(before);
  }

  job(...edits: object[]): Promise<Job> {
    const request = edits.length === 1 ? edits[0] : { method: 'multi_job', params: { jobs: edits } };
    return settled(this.controller.jobs.run({ request, user: 'test', source: 'v1' }));
  }

  async land(...edits: object[]): Promise<Job> {
    const job = await this.job(...edits);
    expect(job.message).toBeUndefined();
    expect(job.status).toBe('FINISHED');
    return job;
  }

  ping(station: string, address: string): Promise<boolean> {
    return settled(this.net.station(station).ping(address));
  }

  /** A switch's flows that Weft did not generate, as sorted text. */
  flows(dpid: number): string[] {
    const own = this.net
      .switch(dpid)
      .flows()
      .filter(({ cookie }) => !isGeneratedCookie(cookie));
    return own.map((flow) => formatFlow(flow)).sort();
  }

  /** All that a switch holds, as sorted text. */
  everything(dpid: number): string[] {
    const one = this.net.switch(dpid);
    const flows = one.flows().map((flow) => formatFlow(flow));
    return [...flows, ...one.groups().map((group) => formatGroup(group)), ...one.meters().map(formatMeter)].sort();
  }

  /** Someone else's flow-mod. */
  tamper(dpid: number, text: string, command: 'add' | 'delete_strict' = 'add'): void {
    this.net.switch(dpid).tamper({ type: 'flow_mod', command, flow: parseFlow(text) });
  }
}
