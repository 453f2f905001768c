/** A large simulated network in this process, on a built server in another: the server's figures are its own. */
import assert from 'node:assert';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Station } from '../../src/api/v1/contract/network.ts';
import type { Channel } from '../../src/openflow/channel.ts';
import { buildEthernet } from '../../src/packet/index.ts';
import { systemClock } from '../../src/runtime/clock.ts';
import { silentLog } from '../../src/runtime/log.ts';
import { SocketChannel } from '../../src/server/socket-channel.ts';
import { type NetworkPlan, SimulatedNetwork } from '../../src/simulator/index.ts';
import type { Weft } from '../support/weft.ts';
import {
  localFabricOf,
  localTenantsOf,
  podsToBench,
  STATIONS_PER_TENANT,
  SWITCHES_PER_POD,
  upTo,
} from './large-network.ts';
import { cpuSecondsOf, heapMegabytesOf, startWeft } from './server.ts';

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
  /** Switches' connections that have closed since all were up. */
  drops = 0;
  private stopTraffic?: () => void;

  private constructor(
    readonly plan: NetworkPlan,
    readonly weft: Weft,
  ) {
    this.net = new SimulatedNetwork(plan, systemClock);
    this.tenants = plan.stations.length / STATIONS_PER_TENANT;
  }

  /** Resolves once every link is known. */
  static async start(plan: NetworkPlan): Promise<ServedNetwork> {
    const served = new ServedNetwork(plan, await startWeft());
    return served.orStop(() => served.attach());
  }

  /** A fabric with its tenants. Resolves once every station is known, with traffic running. */
  static async withTraffic(): Promise<ServedNetwork> {
    const pods = podsToBench();
    const served = await ServedNetwork.start(localFabricOf(pods, pods * SWITCHES_PER_POD, pods));
    return served.orStop(async () => {
      await served.populate();
      served.startTraffic();
    });
  }

  get openflowPort(): number {
    return Number(this.weft.openflow.split(':').at(-1));
  }

  /** Resolves once every switch and link is up. */
  allUp(): Promise<void> {
    const countUp = async (path: string): Promise<number> =>
      (await this.weft.get<{ state: string }[]>(path)).filter(({ state }) => state === 'up').length;
    return until(
      async () =>
        (await countUp('/api/v1/switches')) === this.plan.switches.length &&
        (await countUp('/api/v1/links')) === this.plan.links.length,
    );
  }

  cpuSeconds = (): Promise<number> => cpuSecondsOf(this.weft);
  heapMegabytes = (): Promise<number> => heapMegabytesOf(this.weft, PATIENCE_MS);

  async stop(): Promise<void> {
    this.stopTraffic?.();
    this.net.stop();
    await this.weft.stop();
  }

  private async orStop(step: () => Promise<void>): Promise<this> {
    try {
      await step();
    } catch (error) {
      await this.stop();
      throw error;
    }
    return this;
  }

  private async attach(): Promise<void> {
    this.net.connect((channel) => {
      const socket = connect(this.openflowPort, '127.0.0.1').once('close', () => this.drops++);
      const wire = new SocketChannel(socket, this.weft.openflow, silentLog);
      join(channel, wire);
      join(wire, channel);
    });
    await this.allUp();
    this.drops = 0;
  }

  private async populate(): Promise<void> {
    const { stations } = this.plan;
    const jobs = localTenantsOf(this.plan);
    assert.equal((await this.weft.job('multi_job', { jobs })).message, undefined);
    // Each tenant's first station comes first, so that the others need no broadcast to reach it.
    for (const step of [STATIONS_PER_TENANT, 1]) {
      await until(async () => {
        const known = new Set((await this.weft.get<Station[]>('/api/v1/stations')).map(({ mac }) => mac));
        const missing = stations.flatMap(({ mac }, index) => (index % step === 0 && !known.has(mac) ? index : []));
        for (const [count, index] of missing.slice(0, 2000).entries()) {
          this.speak(index);
          // The switches are in this process, and must go on answering echoes.
          if (count % 10 === 0) await sleep(5);
        }
        return missing.length === 0;
      });
    }
  }

  /** A tenant's first station speaks to its second, and all the others to the first. */
  private speak(index: number, frames = 1): void {
    const first = index - (index % STATIONS_PER_TENANT);
    const [station, peer] = [
      this.net.station(`h${index}`),
      this.net.station(`h${index === first ? first + 1 : first}`),
    ];
    station.send(buildEthernet({ source: station.mac, destination: peer.mac }, 0x88b5, new Uint8Array(1000)), frames);
  }

  /** Each tenant has one stream, at a rate that changes every second. */
  private startTraffic(): void {
    let second = 0;
    this.stopTraffic = systemClock.every(1000, () => {
      second++;
      for (const owner of upTo(this.tenants))
        this.speak(owner * STATIONS_PER_TENANT + 1, 500 + ((owner * 131 + second * 977) % 4000));
      for (let index = second % ROUND_SECONDS; index < this.plan.stations.length; index += ROUND_SECONDS)
        this.speak(index);
    });
  }
}
