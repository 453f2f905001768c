import { setTimeout as sleep } from 'node:timers/promises';
import { multiJob } from '../config/request.ts';
import type { Clock } from '../controller/clock.ts';
import type { Controller } from '../controller/controller.ts';
import type { Sockets } from '../ovsdb/sockets.ts';
import { type Demo, dialDemoGuest, SimulatedNetwork } from '../simulator/index.ts';

const CONNECT_TIMEOUT_MS = 60_000;

/** The demo's guest controller is reached in memory, and every other address as usual. */
export function withDemoGuest(real: Sockets, clock: Clock): Sockets {
  return {
    dial: async (endpoint) => dialDemoGuest(endpoint.target, clock) ?? real.dial(endpoint),
    listen: real.listen.bind(real),
    dialControl: real.dialControl?.bind(real),
  };
}

/** Simulated switches on the real controller. */
export class RunningDemo {
  private readonly network: SimulatedNetwork;

  constructor(
    private readonly demo: Demo,
    private readonly controller: Controller,
    clock: Clock,
  ) {
    this.network = new SimulatedNetwork(demo.plan, clock);
  }

  async start(): Promise<void> {
    this.network.connect((channel) => this.controller.accept(channel));
    await this.switchesConnected();
    if (this.controller.config.revision === 0 && !this.controller.readOnly) await this.configure();
    this.network.startTraffic();
  }

  stop(): void {
    this.network.stop();
  }

  private async switchesConnected(): Promise<void> {
    const deadline = performance.now() + CONNECT_TIMEOUT_MS;
    const { switches } = this.controller.network;
    while (!this.demo.plan.switches.every(({ dpid }) => switches.get(dpid)?.connected)) {
      if (performance.now() > deadline) throw new Error("The demo's switches did not connect");
      await sleep(20);
    }
  }

  /** Jobs that are queued in one go land together, so a crash leaves no half-made demo. */
  private async configure(): Promise<void> {
    const jobs = this.demo.jobs.map(({ description, edits }) =>
      this.controller.jobs.run({ request: multiJob(edits), user: 'weft', source: 'weft', crq: description }),
    );
    const failed = (await Promise.all(jobs)).find(({ status }) => status === 'ERROR');
    if (failed) throw new Error(`The demo's job '${failed.crq}' failed: ${failed.message}`);
  }
}
