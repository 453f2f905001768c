import { expect, test, vi } from 'vitest';
import { add, bridge, set, tenant, vtn } from '../../config/request.testkit.ts';
import { dpidOf, leafSpine, ring } from '../../simulator/index.ts';
import { pass, Rig, runOnFakeTime, settled } from '../rig.testkit.ts';

runOnFakeTime();

const end = (dpid: number, port: number) => ({ dpid: dpidOf(dpid), port });
const open = (rig: Rig) => rig.controller.alarms.current();
const messages = (rig: Rig) => open(rig).map(({ message }) => message);
const told = (rig: Rig) => rig.controller.alarms.history().map(({ type, alarm }) => `${type} ${alarm.message}`);

/** As with a console open, which looks ten times a second. Gives every message that it saw. */
async function watch(rig: Rig, milliseconds: number): Promise<string[]> {
  const seen = new Set<string>();
  for (let time = 0; time < milliseconds; time += 100) {
    for (const message of messages(rig)) seen.add(message);
    await pass(100);
  }
  return [...seen];
}

/** Two leaves, whose tenant and guard depend on the one spine. It also has a trunk and a subdomain's way out. */
async function spined(): Promise<Rig> {
  const plan = leafSpine(1, 2);
  const spare = { name: 'spare', ...end(3, 9), mac: '02:00:00:00:09:09', address: '10.0.0.9/8' };
  const rig = await Rig.start({ ...plan, stations: [...plan.stations, spare] });
  await rig.land(
    add('trunk:t', { members: [{ switch: 3, port: 'eth9' }] }),
    vtn('red', bridge('x', [1, 1], [2, 1], 't')),
    add('domain:d', { switches: [1, 2, 3], 'subdomain:s': { switches: [1], 'gateway:g': { switch: 1 } } }),
  );
  expect(await rig.ping('h1', '10.0.0.2')).toBe(true);
  await rig.land(add('guard:g', { vtn: 'red', from: '10.0.0.1', to: '10.0.0.2', expect: 'reaches' }));
  expect([await watch(rig, 3000), told(rig)]).toEqual([[], []]);
  return rig;
}

const cables = [end(1, 2), end(2, 2)];
const DEATHS: Record<string, (rig: Rig) => Promise<unknown>> = {
  'all at once': async (rig) => rig.net.switch(3).stop(),
  'in silence, after its neighbours’ ports': async (rig) => {
    rig.net.switch(3).stall();
    for (const cable of cables) rig.net.cut(cable);
    expect(await watch(rig, 8000)).toEqual([]);
  },
  'before its neighbours’ ports': async (rig) => {
    rig.net.switch(3).disconnect();
    await watch(rig, 25_000);
    rig.net.switch(3).stop();
  },
  'just after reporting its own ports': async (rig) => {
    for (const cable of cables) rig.net.cut(cable);
    await watch(rig, 1000);
    rig.net.switch(3).stop();
  },
};

test.each(Object.entries(DEATHS))('a switch that dies %s is one alarm', async (_, die) => {
  const rig = await spined();
  const away = `Switch ${leafSpine(1, 2).switches[2]?.name} is away`;
  await die(rig);
  await pass(100);
  expect(await watch(rig, 25_000)).toEqual([away]);
  const kinds = new Set(open(rig)[0]?.consequences?.first.map(({ subject }) => subject.type));
  expect([...kinds].sort()).toEqual(['domain', 'guard', 'link', 'tenant', 'trunk']);

  rig.net.switch(3).stop();
  rig.net.switch(3).start();
  rig.net.switch(3).connect((channel) => rig.controller.accept(channel));
  await watch(rig, 2000);
  for (const cable of cables) rig.net.restore(cable);
  await watch(rig, 12_000);
  expect([messages(rig), told(rig)]).toEqual([[], [`occurred ${away}`, `recovered ${away}`]]);
});

test('a fault that a dead switch does not explain keeps its own alarm', async () => {
  const rig = await Rig.start(ring(5));
  rig.net.cut(end(1, 2));
  await pass(20_000);
  rig.net.switch(1).stop();
  rig.net.cut(end(3, 2));
  await pass(5000);
  expect(messages(rig)).toEqual([
    'Switch s1 is away',
    expect.stringMatching(/s[13] eth2/),
    expect.stringMatching(/s[13] eth2/),
  ]);
});

test.each([0, 700, 1400])('every alarm that showed is in the history, if mended end by end (%i)', async (phase) => {
  const rig = await spined();
  await rig.land({ method: 'delete', params: { path: 'guard:g' } });
  await pass(phase);
  const link = rig.controller.network.linkAt(end(1, 2));
  if (!link) throw new Error('The leaf has no link');
  const shut = (down: boolean) =>
    [link.a, link.b].map(({ dpid, port }) => set(`switch:${dpid},port:${port},down`, down));
  await rig.land(...shut(true));
  const shown = await watch(rig, 1300);
  expect(shown).toContain('Gateway g of subdomain s has no link out');
  for (const edit of shut(false)) {
    await rig.land(edit);
    await watch(rig, 100);
  }
  await watch(rig, 8000);
  expect(messages(rig)).toEqual([]);
  expect(told(rig).sort()).toEqual(shown.flatMap((one) => [`occurred ${one}`, `recovered ${one}`]).sort());
  const gateway = rig.controller.alarms.history().filter(({ alarm }) => alarm.message.startsWith('Gateway'));
  expect(gateway).toMatchObject([{ brief: true }, { brief: true }]);
});

test('a link that stays down after its switch is back gets an alarm', async () => {
  const rig = await Rig.start(ring(3));
  rig.net.switch(1).stop();
  rig.net.cut(end(1, 2));
  await pass(5000);
  rig.net.switch(1).start();
  await pass(13_000);
  expect(messages(rig)).toEqual(['The link between s1 eth2 and s2 eth3 is down']);
});

test.each([
  [20, end(1, 2)],
  [1000, end(1, 2)],
  [5000, end(1, 1)],
])('a port that flaps every %i ms is one alarm, until it is quiet', async (period, port) => {
  const rig = await Rig.start(ring(3));
  await rig.land(tenant('red', [1, 1], [2, 1]));
  const flap = async (times: number) => {
    for (let count = 0; count < times; count++) {
      rig.net.cut(port);
      await pass(period);
      rig.net.restore(port);
      await pass(period);
    }
  };
  await flap(3);
  await pass(4000);
  const before = told(rig);
  await flap(10);
  await pass(50_000);
  expect([messages(rig), told(rig)]).toEqual([[expect.stringContaining('is flapping')], before]);
  await pass(15_000);
  expect([messages(rig), told(rig).slice(before.length)]).toEqual([
    [],
    [expect.stringMatching(/^recovered .* flapping/)],
  ]);
});

test('a switch that keeps coming and going stops making news', async () => {
  const rig = await Rig.start(ring(3));
  for (let count = 0; count < 8; count++) {
    rig.net.switch(1).stop();
    await pass(4000);
    rig.net.switch(1).start();
    await pass(4000);
  }
  await pass(65_000);
  expect(told(rig)).toEqual(Array(3).fill(['occurred Switch s1 is away', 'recovered Switch s1 is away']).flat());
});

test('an acknowledgement outlasts a crash and a moment’s recovery, and ends with its alarm', async () => {
  const rig = await Rig.start(ring(3));
  rig.net.cut(end(1, 2));
  await pass(4000);
  const acknowledged = { by: 'ann', at: Date.now(), note: 'Splicing' };
  await settled(rig.controller.alarms.acknowledge([open(rig)[0]?.id ?? ''], acknowledged));
  rig.crash();
  await rig.boot();
  rig.net.restore(end(1, 2));
  await watch(rig, 1000);
  rig.net.cut(end(1, 2));
  await pass(100);
  expect([open(rig), told(rig).length]).toMatchObject([[{ acknowledged }], 1]);
  rig.net.restore(end(1, 2));
  await pass(70_000);
  rig.net.cut(end(1, 2));
  await pass(100);
  expect(open(rig)).toMatchObject([{ acknowledged: undefined }]);
});

test('load and errors raise alarms with hysteresis, and a port has its own thresholds', async () => {
  const rig = await Rig.start(ring(3));
  const connection = rig.controller.network.switches.get(dpidOf(1))?.live;
  const base = rig.net.switch(1).portStats(1);
  if (!connection || !base) throw new Error('s1 is not there');
  const [counted, pace] = [{ ...base }, { percent: 0, errors: 0 }];
  vi.spyOn(connection, 'readPortCounters').mockImplementation(async () => {
    counted.rxBytes += BigInt(pace.percent * 2_500_000);
    counted.txErrors += BigInt(pace.errors * 2);
    return { at: Date.now(), ports: [{ ...counted }] };
  });
  const after = async (milliseconds: number, next: Partial<typeof pace>) => {
    Object.assign(pace, next);
    await pass(milliseconds);
    return messages(rig);
  };
  const loaded = ['Port s1 eth1 is loaded to more than 80% of its speed'];
  expect(await after(6000, { percent: 95 })).toEqual([]);
  expect(await after(20_000, { percent: 70 })).toEqual([]);
  expect(await after(15_000, { percent: 85 })).toEqual(loaded);
  expect(await after(30_000, { percent: 70 })).toEqual(loaded);
  expect(await after(15_000, { percent: 50 })).toEqual([]);
  await rig.land(set('settings:network,load_threshold', 10), set('switch:1,port:1,load_threshold', 0));
  expect(await after(18_000, { errors: 5 })).toEqual(['Port s1 eth1 has errors, more than 1 a second']);
  expect(open(rig)[0]?.subject).toEqual({ type: 'switch', id: dpidOf(1), port: 1 });
  expect((await rig.job(set('settings:network,load_threshold', 101))).message).toContain('load_threshold');
});
