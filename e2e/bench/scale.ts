/** Tenants, stations and link failures on a large simulated network. */
import assert from 'node:assert';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { buildEthernet } from '../../src/packet/index.ts';
import type { NetworkPlan } from '../../src/simulator/index.ts';
import { eventually } from '../support/eventually.ts';
import { fabricOf, LargeNetwork, STATIONS_PER_TENANT, upTo } from './large-network.ts';
import { medianOf, type Report, timed } from './report.ts';

const LATECOMERS = 21;

export async function benchScale(report: Report): Promise<void> {
  for (const [pods, tenants] of [
    [4, 100],
    [40, 1000],
  ] as const)
    await benchFabric(fabricOf(pods, tenants), tenants, report);
}

async function benchFabric(plan: NetworkPlan, tenants: number, report: Report): Promise<void> {
  const large = await LargeNetwork.start(plan);
  const { controller, net } = large;
  const { network, fabric } = controller;
  const size = `${plan.switches.length.toLocaleString('en')} switches`;
  /** Each tenant's first station comes first, then each one's second. */
  const stations = upTo(STATIONS_PER_TENANT).flatMap((member) =>
    upTo(tenants).map((owner) => `h${owner * STATIONS_PER_TENANT + member}`),
  );
  /** After a tenant's first station, each speaks to that one: simulating a broadcast on every switch would swamp the measure. */
  const speak = (name: string) => {
    const index = Number(name.slice(1));
    const [station, first] = [net.station(name), net.station(`h${index - (index % STATIONS_PER_TENANT)}`)];
    if (station === first) station.announce();
    else station.send(buildEthernet({ source: station.mac, destination: first.mac }, 0x88b5, new Uint8Array(46)));
  };
  const announce = async (count: number) => {
    for (let next = network.stations.byId.size; next < count; ) {
      for (const last = Math.min(count, next + 50); next < last; next++) speak(stations[next] ?? '');
      await eventually(() => network.stations.byId.size === next);
      await large.quiet();
    }
  };
  try {
    const building = await timed(() => large.addTenants());
    report({ what: `${size}: all ${tenants.toLocaleString('en')} tenants, in one job`, value: building, unit: 'ms' });

    const transitRules = () => net.switch(plan.switches.length).flows().length;
    await announce(tenants);
    const withFew = transitRules();
    await announce(stations.length - LATECOMERS);
    const programmed = await medianOf(LATECOMERS, async (run) => {
      const name = stations[stations.length - LATECOMERS + run] ?? '';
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
        await large.quiet();
      });
      await new Promise((resolve) => setTimeout(resolve, 2 * took));
      return took;
    });
    report({ what: `${size}: a link failure, recompiled and confirmed`, value: rerouted, unit: 'ms', atMost: 1000 });
  } finally {
    await large.stop();
  }
}
