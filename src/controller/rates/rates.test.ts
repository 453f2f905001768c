import fc from 'fast-check';
import { expect, test } from 'vitest';
import { momentView, ratesView, timelineView } from '../../api/v1/views/timeline.ts';
import { tenant } from '../../config/request.testkit.ts';
import { dpidOf, ring } from '../../simulator/index.ts';
import { pass, Rig, runOnFakeTime } from '../rig.testkit.ts';
import { RETENTION_MS, resolutionFor, Series } from './series.ts';

runOnFakeTime();

test('a series gives the mean of each step that it keeps, and a gap for any other', () => {
  const pause = fc.oneof(fc.nat(9000), fc.nat(3_000_000), fc.nat(2 * RETENTION_MS));
  const property = fc.property(fc.array(fc.tuple(pause, fc.nat()), { minLength: 1 }), (steps) => {
    const series = new Series(2);
    let now = 1e12;
    const readings = steps.map(([wait, value]) => {
      now += wait;
      series.add(now, [0, value * 100]);
      return { at: now, value: value * 100 };
    });
    for (const resolution of [0, 3_600_000, RETENTION_MS].map(resolutionFor)) {
      const stepOf = (at: number) => Math.floor(at / resolution.stepMs);
      for (let back = 0; back <= resolution.steps; back++) {
        const at = now - back * resolution.stepMs;
        const within = readings.filter((one) => stepOf(one.at) === stepOf(at) && back < resolution.steps);
        const mean = within.reduce((sum, { value }) => sum + value, 0) / within.length;
        const found = series.mean(resolution, at, 1);
        if (within.length === 0 ? found !== null : found === null || Math.abs(found - mean) > mean * 0.006)
          return false;
      }
    }
    return true;
  });
  expect(fc.check(property, { seed: 1, numRuns: 200 }).counterexample).toBeNull();
});

test('ports, tenants and dataflows have rates, with a gap while their switch was away', async () => {
  const streams = [{ from: 'h1', to: 'h2', protocol: 'udp', port: 9, megabits: 50 } as const];
  const rig = await Rig.start({ ...ring(3), streams });
  await rig.land(tenant('red', [1, 1], [2, 1]));
  rig.net.startTraffic();
  await pass(30_000);
  rig.net.switch(3).stop();
  await pass(30_000);
  rig.net.switch(3).start();
  await pass(30_000);
  const { rates, learning } = rig.controller;
  const [dataflow] = learning.dataflows.values();
  if (!dataflow) throw new Error('there is no dataflow');
  const curves = {
    port: rates.ofPort({ dpid: dpidOf(1), port: 1 }).received,
    tenant: rates.ofTenant('red').sent,
    dataflow: rates.ofDataflow(dataflow),
    idle: rates.ofPort({ dpid: dpidOf(3), port: 1 }).errors,
  };
  const { idle = [], ...busy } = ratesView(curves, 300_000, Date.now()).series;
  for (const values of Object.values(busy)) {
    expect(values[0]).toBeNull();
    expect(values.at(-2)).toBeGreaterThan(20e6);
    expect(values.at(-2)).toBeLessThan(90e6);
  }
  expect(idle.map((value) => value ?? '-').join('')).toMatch(/^-+0+-{2,3}0+-?$/);
});

test('the network can be seen as it was, also after a restart, which loses only the rates', async () => {
  const rig = await Rig.start(ring(3));
  const mark = async () => {
    await pass(12_000);
    const at = Date.now();
    await pass(12_000);
    return at;
  };
  const states = (at: number) => {
    const { switches, links } = momentView(rig.controller, at);
    return [switches, links].map((all) =>
      all
        .map(({ state }) => state)
        .sort()
        .join(),
    );
  };
  const whole = await mark();
  rig.net.switch(3).stop();
  const broken = await mark();
  const gone = rig.controller.network.switches.get(dpidOf(3));
  if (gone) rig.controller.observer.forgetSwitch(gone);
  const forgotten = await mark();
  const expected = [
    ['up,up,up', 'up,up,up'],
    ['away,up,up', 'down,down,up'],
    ['up,up', 'up'],
  ];
  expect([whole, broken, forgotten].map(states)).toEqual(expected);
  expect(momentView(rig.controller, whole).links[0]?.bitRateAToB).toBeGreaterThan(0);

  rig.crash();
  const unwatched = await mark();
  await rig.boot();
  await mark();
  expect([whole, broken, forgotten].map(states)).toEqual(expected);
  expect(momentView(rig.controller, whole).links[0]?.bitRateAToB).toBeNull();
  expect([whole, unwatched].map((at) => momentView(rig.controller, at).watched)).toEqual([true, false]);
  const { gaps, marks } = await timelineView(rig.controller);
  expect([gaps.length, marks.map(({ kind }) => kind)]).toEqual([1, ['critical', 'recovered']]);
});
