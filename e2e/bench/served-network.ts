/** A large simulated network in this process, on a built server in another: the server's figures are its own. */
import assert from 'node:assert';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Link, Station } from '../../src/api/v1/contract/network.ts';
import type { Channel } from '../../src/openflow/channel.ts';
import { buildEthernet } from '../../src/packet/index.ts';
import { systemClock } from '../../src/runtime/clock.ts';
import { silentLog } from '../../src/runtime/log.ts';
import { SocketChannel } from '../../src/server/socket-channel.ts';
import { type NetworkPlan, SimulatedNetwork } from '../../src/simulator/index.ts';
import { eventually } from '../support/eventually.ts';
import { Weft } from '../support/weft.ts';
import { localTenantsOf, STATIONS_PER_TENANT, upTo } from './large-network.ts';

const PATIENCE_MS = 600_000;
/** Every station speaks once in this many seconds, so that none ages out. */
const ROUND_SECONDS = 120;

function join(from: Channel, to: Channel): void {
  from.listen({ received: (bytes) => to.send(bytes), closed: () => to.close() });
}

async function until(isDone: () => Promise<boolean>): Promise<void> {
  const deadline = performance.now() + PATIENCE_MS;
  while (!(await isDone())) {
    assert(performance.now() < deadline, 'The network did not come up in time');
    await sleep(1000);
  }
}

export class ServedNetwork {
  readonly net: SimulatedNetwork;
  readonly tenants: number;
  private stopTraffic?: () => void;

  private constructor(
    readonly plan: NetworkPlan,
    readonly weft: Weft,
  ) {
    this.net = new SimulatedNetwork(plan, systemClock);
    this.tenants = plan.hosts.length / STATIONS_PER_TENANT;
  }

  /** Resolves once every link and station is known, with traffic running. */
  static async start(plan: NetworkPlan): Promise<ServedNetwork> {
    const env = { NODE_OPTIONS: `--import=${import.meta.resolve('./heap-probe.mjs')}` };
    const served = new ServedNetwork(plan, await Weft.start({ env }));
    try {
      await served.attach();
      await served.populate();
      served.startTraffic();
    } catch (error) {
      await served.stop();
      throw error;
    }
    return served;
  }

  /** User and system time so far. */
  async cpuSeconds(): Promise<number> {
    const metrics = await (await this.weft.fetch('/metrics')).text();
    return Number(/^process_cpu_seconds_total (\S+)/m.exec(metrics)?.[1]);
  }

  /** After a collection, with buffers. */
  async heapBytes(): Promise<number> {
    const seen = this.weft.output.length;
    const printed = () => /heap after GC (\d+)\n/.exec(this.weft.output.slice(seen))?.[1];
    this.weft.signal('SIGUSR2');
    await eventually(() => printed() !== undefined, PATIENCE_MS);
    return Number(printed());
  }

  async stop(): Promise<void> {
    this.stopTraffic?.();
    this.net.stop();
    await this.weft.stop();
  }

  private async attach(): Promise<void> {
    const port = Number(this.weft.openflow.split(':').at(-1));
    this.net.connect((channel) => {
      const wire = new SocketChannel(connect(port, '127.0.0.1'), this.weft.openflow, silentLog);
      join(channel, wire);
      join(wire, channel);
    });
    await until(async () => {
      const links = await this.weft.get<Link[]>('/api/v1/links');
      return links.filter(({ state }) => state === 'up').length === this.plan.links.length;
    });
  }

  private async populate(): Promise<void> {
    const { hosts } = this.plan;
    const jobs = localTenantsOf(this.plan);
    assert.equal((await this.weft.job('multi_job', { jobs })).message, undefined);
    // Each tenant's first host comes first, so that the others need no broadcast to reach it.
    for (const step of [STATIONS_PER_TENANT, 1]) {
      await until(async () => {
        const known = new Set((await this.weft.get<Station[]>('/api/v1/stations')).map(({ mac }) => mac));
        const missing = hosts.flatMap(({ mac }, index) => (index % step === 0 && !known.has(mac) ? index : []));
        for (const [count, index] of missing.slice(0, 2000).entries()) {
          this.speak(index);
          // The switches are in this process, and must go on answering echoes.
          if (count % 10 === 0) await sleep(5);
        }
        return missing.length === 0;
      });
    }
  }

  /** A tenant's first host speaks to its second, and all the others to the first. */
  private speak(index: number, frames = 1): void {
    const first = index - (index % STATIONS_PER_TENANT);
    const [host, peer] = [this.net.host(`h${index}`), this.net.host(`h${index === first ? first + 1 : first}`)];
    host.send(buildEthernet({ source: host.mac, destination: peer.mac }, 0x88b5, new Uint8Array(1000)), frames);
  }

  /** Each tenant has one stream, at a rate that changes every second. */
  private startTraffic(): void {
    let second = 0;
    this.stopTraffic = systemClock.every(1000, () => {
      second++;
      for (const owner of upTo(this.tenants))
        this.speak(owner * STATIONS_PER_TENANT + 1, 500 + ((owner * 131 + second * 977) % 4000));
      for (let index = second % ROUND_SECONDS; index < this.plan.hosts.length; index += ROUND_SECONDS)
        this.speak(index);
    });
  }
}
