/** The controller on a large simulated network, both in this process. */
import assert from 'node:assert';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { tenant } from '../../src/config/request.testkit.ts';
import { systemClock as clock } from '../../src/controller/clock.ts';
import { Controller } from '../../src/controller/controller.ts';
import { silentLog } from '../../src/controller/log.ts';
import { MemoryStore } from '../../src/controller/memory-store.ts';
import { formatIpv4, formatMac } from '../../src/openflow/addresses.ts';
import { buildEthernet } from '../../src/packet/index.ts';
import { dpidOf, type HostPlan, type NetworkPlan, SimulatedNetwork } from '../../src/simulator/index.ts';
import { eventually } from '../support/eventually.ts';
import { medianOf, type Report, timed } from './report.ts';

const LEAVES = 20;
const SPINES = 4;
const POD = LEAVES + SPINES;
const STATIONS_PER_TENANT = 10;
const LATECOMERS = 21;
const PATIENCE_MS = 600_000;

const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);
const end = (number: number, port: number) => ({ dpid: dpidOf(number), port });

/** Each pod has 20 leaves and 4 spines, and each pod brings one core switch. A tenant's hosts are scattered over all. */
function fabricOf(pods: number, tenants: number): NetworkPlan {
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
  const hosts = upTo(tenants * STATIONS_PER_TENANT).map(
    (index): HostPlan => ({
      name: `h${index}`,
      ...end(leaf((index * 37) % leaves), Math.floor(index / leaves) + 1),
      mac: formatMac(0x0200_0000_0001n + BigInt(index)),
      address: `${formatIpv4(0x0a00_0001n + BigInt(index))}/8`,
    }),
  );
  return {
    switches: upTo(pods * (POD + 1)).map((index) => ({ dpid: dpidOf(index + 1), name: `s${index + 1}` })),
    links,
    hosts,
  };
}

export async function benchScale(report: Report): Promise<void> {
  for (const [pods, tenants] of [
    [4, 100],
    [40, 1000],
  ] as const)
    await benchFabric(fabricOf(pods, tenants), tenants, report);
}

async function benchFabric(plan: NetworkPlan, tenants: number, report: Report): Promise<void> {
  const controller = await Controller.start({
    store: new MemoryStore(),
    clock,
    log: silentLog,
    discovery: true,
    readOnly: false,
  });
  const net = new SimulatedNetwork(plan, clock);
  const { network, fabric } = controller;
  const size = `${plan.switches.length.toLocaleString('en')} switches`;
  const quiet = async () => {
    for (const _ of upTo(2)) await Promise.all(Array.from(network.switches.values(), (one) => one.idle()));
  };
  /** Each tenant's first host comes first, then each one's second. */
  const hosts = upTo(STATIONS_PER_TENANT).flatMap((member) =>
    upTo(tenants).map((owner) => `h${owner * STATIONS_PER_TENANT + member}`),
  );
  /** After a tenant's first host, each speaks to that one: simulating a broadcast on every switch would swamp the measure. */
  const speak = (name: string) => {
    const index = Number(name.slice(1));
    const [host, first] = [net.host(name), net.host(`h${index - (index % STATIONS_PER_TENANT)}`)];
    if (host === first) host.announce();
    else host.send(buildEthernet({ source: host.mac, destination: first.mac }, 0x88b5, new Uint8Array(46)));
  };
  const announce = async (count: number) => {
    for (let next = network.stations.byId.size; next < count; ) {
      for (const last = Math.min(count, next + 50); next < last; next++) speak(hosts[next] ?? '');
      await eventually(() => network.stations.byId.size === next);
      await quiet();
    }
  };
  try {
    net.connect((channel) => controller.accept(channel));
    await eventually(
      () => [...network.links.values()].filter(({ up }) => up).length === plan.links.length,
      PATIENCE_MS,
    );
    const jobs = upTo(tenants).map((owner) => {
      const own = plan.hosts.slice(owner * STATIONS_PER_TENANT, (owner + 1) * STATIONS_PER_TENANT);
      return tenant(`t${owner}`, ...own.map(({ dpid, port }): [number, number] => [Number.parseInt(dpid, 16), port]));
    });
    const building = await timed(async () => {
      const job = await controller.jobs.run({
        request: { method: 'multi_job', params: { jobs } },
        user: 'bench',
        source: 'v1',
      });
      assert.equal(job.message, undefined);
    });
    report({ what: `${size}: all ${tenants.toLocaleString('en')} tenants, in one job`, value: building, unit: 'ms' });

    const transitRules = () => net.switch(plan.switches.length).flows().length;
    await announce(tenants);
    const withFew = transitRules();
    await announce(hosts.length - LATECOMERS);
    const programmed = await medianOf(LATECOMERS, async (run) => {
      const name = hosts[hosts.length - LATECOMERS + run] ?? '';
      const { edges = [] } = fabric.tenant(`t${Math.floor(Number(name.slice(1)) / STATIONS_PER_TENANT)}`) ?? {};
      const counts = () => edges.map((dpid) => network.switches.get(dpid)?.holdings.flows.size ?? 0);
      const before = counts();
      return timed(async () => {
        speak(name);
        while (counts().some((count, index) => count === before[index])) await nextTurn();
      });
    });
    report({ what: `${size}: a new station, confirmed by its switches`, value: programmed, unit: 'ms', atMost: 50 });
    const few = { name: `with ${tenants.toLocaleString('en')} stations`, value: withFew };
    report({
      what: `${size}: flows on a core switch, ${network.stations.byId.size.toLocaleString('en')} stations`,
      value: transitRules(),
      unit: 'flows',
      peer: few,
      atMost: 1,
    });

    const rerouted = await medianOf(5, async (run) => {
      const link = plan.links[run * 21 + 20 * (run % 2)];
      const old = fabric.topology;
      assert(link);
      const took = await timed(async () => {
        net.cut(link.a);
        while (fabric.topology === old) await nextTurn();
        await quiet();
      });
      await new Promise((resolve) => setTimeout(resolve, 2 * took));
      return took;
    });
    report({ what: `${size}: a link failure, recompiled and confirmed`, value: rerouted, unit: 'ms', atMost: 1000 });
  } finally {
    net.stop();
    await controller.stop();
  }
}
