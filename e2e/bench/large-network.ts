/** The controller on a large simulated network, both in this process. */
import assert from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import { add, bridge, vtn } from '../../src/config/request.testkit.ts';
import { Controller } from '../../src/controller/controller.ts';
import { MemoryStore } from '../../src/controller/store/memory-store.ts';
import { formatIpv4, formatMac } from '../../src/openflow/addresses.ts';
import { systemClock as clock } from '../../src/runtime/clock.ts';
import { silentLog } from '../../src/runtime/log.ts';
import { dpidOf, type NetworkPlan, SimulatedNetwork, type StationPlan } from '../../src/simulator/index.ts';
import { eventually } from '../support/eventually.ts';
import { setting } from './report.ts';

const LEAVES = 20;
const SPINES = 4;
const POD = LEAVES + SPINES;
export const SWITCHES_PER_POD = POD + 1;
export const STATIONS_PER_TENANT = 10;
const PATIENCE_MS = 600_000;

export const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);
const end = (number: number, port: number) => ({ dpid: dpidOf(number), port });

/** With fewer than four pods, some spines would have no core switch. */
export function podsToBench(): number {
  return Math.max(SPINES, Math.round(setting('WEFT_SWITCHES', 1000) / SWITCHES_PER_POD));
}

/** Each pod has 20 leaves and 4 spines, and each pod brings one core switch. A tenant's stations are scattered over all. */
export function fabricOf(pods: number, tenants: number): NetworkPlan {
  const leaf = (index: number) => Math.floor(index / LEAVES) * POD + (index % LEAVES) + 1;
  const links = upTo(pods).flatMap((pod) =>
    upTo(SPINES).flatMap((spine) => {
      const number = pod * POD + LEAVES + spine + 1;
      const down = upTo(LEAVES).map((below) => ({
        a: end(pod * POD + below + 1, 100 + spine),
        b: end(number, below + 1),
      }));
      const cores = upTo(pods).filter((core) => core % SPINES === spine);
      return [
        ...down,
        ...cores.map((core) => ({ a: end(number, 100 + core), b: end(pods * POD + core + 1, pod + 1) })),
      ];
    }),
  );
  const leaves = pods * LEAVES;
  const stations = upTo(tenants * STATIONS_PER_TENANT).map(
    (index): StationPlan => ({
      name: `h${index}`,
      ...end(leaf((index * 37) % leaves), Math.floor(index / leaves) + 1),
      mac: formatMac(0x0200_0000_0001n + BigInt(index)),
      address: `${formatIpv4(0x0a00_0001n + BigInt(index))}/8`,
    }),
  );
  return {
    switches: upTo(pods * SWITCHES_PER_POD).map((index) => ({ dpid: dpidOf(index + 1), name: `s${index + 1}` })),
    links,
    stations,
  };
}

/** The switches of each pod, by number. */
const podsOf = (pods: number): number[][] => upTo(pods).map((pod) => upTo(POD).map((index) => pod * POD + index + 1));

/** The same fabric, with each tenant's stations in one pod, but for the first `roaming` tenants, which span two. */
export function localFabricOf(pods: number, tenants: number, roaming: number): NetworkPlan {
  const plan = fabricOf(pods, tenants);
  const taken = upTo(pods).map(() => 0);
  const stations = plan.stations.map((station, index) => {
    const owner = Math.floor(index / STATIONS_PER_TENANT);
    const pod = (owner + (owner < roaming ? index % 2 : 0)) % pods;
    const place = taken[pod] ?? 0;
    taken[pod] = place + 1;
    return { ...station, ...end(pod * POD + (place % LEAVES) + 1, Math.floor(place / LEAVES) + 1) };
  });
  return { ...plan, stations };
}

/** `t0`, `t1` and so on. */
export function tenantsOf({ stations }: NetworkPlan, attributesOf: (owner: number) => object = () => ({})): object[] {
  return upTo(stations.length / STATIONS_PER_TENANT).map((owner) => {
    const own = stations.slice(owner * STATIONS_PER_TENANT, (owner + 1) * STATIONS_PER_TENANT);
    const ports = own.map(({ dpid, port }): [number, number] => [Number.parseInt(dpid, 16), port]);
    return vtn(`t${owner}`, attributesOf(owner), bridge('x', ...ports));
  });
}

/** For a local fabric with as many roaming tenants as pods: a domain for each pod, and each other tenant kept in one. */
export function localTenantsOf(plan: NetworkPlan): object[] {
  const pods = plan.switches.length / SWITCHES_PER_POD;
  return [
    ...podsOf(pods).map((members, pod) => add(`domain:pod${pod + 1}`, { switches: members.map(dpidOf) })),
    ...tenantsOf(plan, (owner) => (owner < pods ? {} : { domain: `pod${(owner % pods) + 1}` })),
  ];
}

export class LargeNetwork {
  readonly net: SimulatedNetwork;

  private constructor(
    readonly plan: NetworkPlan,
    readonly controller: Controller,
  ) {
    this.net = new SimulatedNetwork(plan, clock);
  }

  /** Resolves once every link is found. */
  static async start(plan: NetworkPlan, given?: Controller): Promise<LargeNetwork> {
    const controller =
      given ??
      (await Controller.start({
        store: new MemoryStore(),
        clock,
        log: silentLog,
        discovery: true,
        readOnly: false,
      }));
    const large = new LargeNetwork(plan, controller);
    large.net.connect((channel) => controller.accept(channel));
    const linksUp = () => [...controller.network.links.values()].filter(({ up }) => up).length;
    await eventually(() => linksUp() === plan.links.length, PATIENCE_MS);
    return large;
  }

  async land(...jobs: object[]): Promise<void> {
    const request = { method: 'multi_job', params: { jobs } };
    assert.equal((await this.controller.jobs.run({ request, user: 'bench', source: 'v1' })).message, undefined);
  }

  addTenants(): Promise<void> {
    return this.land(...tenantsOf(this.plan));
  }

  /** Resolves once the switches have all that has been compiled. The reconciler sends it at the next turn of the timers. */
  async quiet(): Promise<void> {
    await sleep(0);
    for (const _ of upTo(2))
      await Promise.all(Array.from(this.controller.network.switches.values(), (one) => one.idle()));
  }

  async stop(): Promise<void> {
    this.net.stop();
    await this.controller.stop();
  }
}
