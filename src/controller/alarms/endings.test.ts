/** What an alarm says as it ends, and after. */
import { expect, test, vi } from 'vitest';
import { add, bridge, remove, set, tenant, vtn } from '../../config/request.testkit.ts';
import { dpidOf, leafSpine, ring } from '../../simulator/index.ts';
import { pass, Rig, runOnFakeTime, settled } from '../rig.testkit.ts';

runOnFakeTime();

const end = (dpid: number, port: number) => ({ dpid: dpidOf(dpid), port });
const messages = (rig: Rig) => rig.controller.alarms.current().map(({ message }) => message);

/** With a webhook, whose posts it gives. */
async function heard(plan = ring(3)): Promise<[Rig, { type: string; text: string; closedBecause?: string }[]]> {
  const posts: { type: string; text: string }[] = [];
  const fetch = async (_: unknown, init?: RequestInit): Promise<Response> => {
    posts.push(JSON.parse(String(init?.body)));
    return new Response();
  };
  const rig = await Rig.start(plan, { fetch });
  const request = add('webhook:noc', { url: 'http://127.0.0.1:1/hook' });
  await settled(rig.controller.jobs.run({ request, user: 'ann', source: 'v1', admin: true }));
  return [rig, posts];
}

function load(rig: Rig): (percent: number) => void {
  const [connection, base] = [rig.controller.network.switches.get(dpidOf(1))?.live, rig.net.switch(1).portStats(1)];
  if (!connection || !base) throw new Error('s1 is not there');
  const counted = { ...base };
  let pace = 0;
  vi.spyOn(connection, 'readPortCounters').mockImplementation(async () => {
    counted.rxBytes += BigInt(pace * 2_500_000);
    return { at: Date.now(), ports: [{ ...counted }] };
  });
  return (percent) => {
    pace = percent;
  };
}

const LOADED = 'Port s1 eth1 is loaded to more than 80% of its speed';

test.each([95, 0])('a threshold of %i closes an alarm at 85 percent, which keeps its words', async (threshold) => {
  const [rig, posts] = await heard();
  load(rig)(85);
  await pass(20_000);
  await rig.land(set('settings:network,load_threshold', threshold));
  expect(messages(rig)).toEqual(threshold ? [LOADED] : []);
  await pass(20_000);
  expect(messages(rig)).toEqual([]);
  expect(posts.map(({ text }) => text)).toEqual([
    `Warning: ${LOADED}`,
    `Closed, since its threshold was changed: ${LOADED}`,
  ]);
});

test('a load above the raised threshold too keeps its alarm, and recovers when it falls', async () => {
  const [rig, posts] = await heard();
  const setLoad = load(rig);
  setLoad(99);
  await pass(20_000);
  await rig.land(set('settings:network,load_threshold', 95));
  await pass(30_000);
  expect(messages(rig)).toEqual([LOADED]);
  setLoad(10);
  await pass(20_000);
  expect(posts.map(({ text }) => text)).toEqual([`Warning: ${LOADED}`, `Recovered: ${LOADED}`]);
});

test('a forgotten switch has not recovered, and is known to have been there, also after a restart', async () => {
  const [rig, posts] = await heard();
  await rig.land(tenant('red', [1, 1], [3, 1]));
  rig.net.switch(3).stop();
  await pass(20_000);
  const dead = rig.controller.network.switches.get(dpidOf(3));
  if (dead) rig.controller.observer.forgetSwitch(dead);
  await pass(5000);
  const left = 'vExternal x2 of red: switch s3 has been forgotten';
  expect(posts.slice(1)).toMatchObject([
    {
      type: 'recovered',
      closedBecause: 'the switch was forgotten',
      text: 'Closed, since the switch was forgotten: Switch s3 is away',
    },
    { type: 'occurred', text: `Warning: ${left}` },
  ]);
  rig.crash();
  await rig.boot();
  expect(messages(rig)).toEqual([left]);
  await rig.land(remove('vtn:red'));
  await pass(35_000);
  expect(posts.at(-1)?.text).toBe(`Closed, since the tenant was deleted: ${left}`);
});

test('a forgotten link has not recovered', async () => {
  const [rig, posts] = await heard();
  rig.net.cut(end(1, 2));
  await pass(5000);
  const link = rig.controller.network.linkAt(end(1, 2));
  if (link) rig.controller.observer.forgetLink(link);
  await pass(5000);
  expect(posts.map(({ closedBecause }) => closedBecause)).toEqual([undefined, 'the link was forgotten']);
});

async function monitored(): Promise<Rig> {
  const rig = await Rig.start(leafSpine(1, 2));
  await rig.land(
    vtn('red', bridge('x', [1, 1], [2, 1])),
    set('vtn:red,vbridge:x,address', '10.0.0.250/8'),
    add('vtn:red,vbridge:x,monitor:box', { enabled: true, 'target:10.0.0.2': {} }),
  );
  await pass(15_000);
  return rig;
}

async function outage(rig: Rig, dpid: number): Promise<void> {
  rig.net.switch(dpid).stop();
  await pass(60_000);
  expect(rig.controller.network.troubled.size).toBe(1);
  rig.net.switch(dpid).start();
  rig.net.switch(dpid).connect((channel) => rig.controller.accept(channel));
}

test('a monitor group raises nothing while it recovers from the death of its switch', async () => {
  const rig = await monitored();
  await outage(rig, 2);
  await pass(90_000);
  expect(rig.controller.network.troubled.size).toBe(0);
  const told = rig.controller.alarms.history().map(({ type, alarm }) => `${type} ${alarm.subject.type}`);
  expect(told).toEqual(['occurred switch', 'recovered switch']);
});

test.each([22, 24, 26, 28, 30, 32])(
  'nor if it is repaired after %i s, as the group gets into trouble',
  async (seconds) => {
    const rig = await monitored();
    rig.net.switch(2).stop();
    await pass(seconds * 1000);
    rig.net.switch(2).start();
    rig.net.switch(2).connect((channel) => rig.controller.accept(channel));
    await pass(60_000);
    expect(rig.controller.alarms.history().filter(({ alarm }) => alarm.message.startsWith('Monitor'))).toEqual([]);
  },
);

test('a target that stays silent after the repair gets its alarm', async () => {
  const rig = await monitored();
  await outage(rig, 2);
  await rig.land(set('vtn:red,vexternal:x2,vlan', 7));
  await pass(40_000);
  expect(messages(rig)).toEqual(['Monitor group box of red is in trouble']);
});

test('the history keeps who acknowledged, over a restart', async () => {
  const rig = await Rig.start(ring(3));
  rig.net.cut(end(1, 2));
  await pass(5000);
  const acknowledged = { by: 'ann', at: Date.now(), note: 'Splicing' };
  const ids = rig.controller.alarms.current().map(({ id }) => id);
  await settled(rig.controller.alarms.acknowledge(ids, acknowledged));
  rig.net.restore(end(1, 2));
  await pass(10_000);
  rig.crash();
  await rig.boot();
  expect(rig.controller.alarms.history()).toMatchObject([
    { type: 'occurred', alarm: { acknowledged } },
    { type: 'recovered', alarm: { acknowledged } },
  ]);
});

test('an alarm and its acknowledgement outlast a rename of its tenant and its vExternal', async () => {
  const [rig, posts] = await heard();
  await rig.land(tenant('red', [1, 1], [2, 1]));
  rig.net.cut(end(1, 1));
  await pass(5000);
  const acknowledged = { by: 'ann', at: Date.now() };
  await settled(rig.controller.alarms.acknowledge(['tenant red x1'], acknowledged));
  await rig.land({ method: 'rename', params: { path: 'vtn:red,vexternal:x1', to: 'uplink' } });
  await rig.land({ method: 'rename', params: { path: 'vtn:red', to: 'acme-prod' } });
  await pass(5000);
  const message = 'vExternal uplink of acme-prod: port eth1 of switch s1 is down';
  expect(rig.controller.alarms.current()).toMatchObject([{ id: 'tenant red x1', message, acknowledged }]);
  rig.net.restore(end(1, 1));
  await pass(10_000);
  expect(posts.slice(1).map(({ text }) => text)).toEqual([`Recovered: ${message}`]);
});

test('a switch that is replaced has not recovered', async () => {
  const plan = ring(3);
  const spare = { dpid: dpidOf(9), name: 'spare', ports: 5 };
  const [rig, posts] = await heard({ ...plan, switches: [...plan.switches, spare] });
  rig.net.switch(3).stop();
  await pass(20_000);
  await rig.land({ method: 'replace_switch', params: { path: 'switch:3', to: 9 } });
  await pass(5000);
  expect(posts.slice(1).map(({ text }) => text)).toEqual(['Closed, since the switch was forgotten: Switch s3 is away']);
});
