/** VLAN maps, domains, gateways, draining and trunks, on the simulator. */
import { expect, test } from 'vitest';
import { domainViews } from '../api/v1/views/domains.ts';
import { tenantView } from '../api/v1/views/tenants.ts';
import { add, bridge, remove, set, tenant, vtn } from '../config/request.testkit.ts';
import { pass, Rig, runOnFakeTime } from '../controller/rig.testkit.ts';
import { BROADCAST_MAC } from '../packet/index.ts';
import { dpidOf, leafSpine, ring, type StationPlan, torus } from '../simulator/index.ts';
import { copies, frameTo } from './frames.testkit.ts';

runOnFakeTime();

const end = (dpid: number, port: number) => ({ dpid: dpidOf(dpid), port });
const mac = (number: number) => 0x0200_0000_0000n + BigInt(number);
const alarms = (rig: Rig) => rig.controller.alarms.current().map(({ message }) => message);
const station = (name: string, dpid: number, port: number): StationPlan => ({
  name,
  ...end(dpid, port),
  mac: '02:00:00:00:00:99',
  address: '10.9.9.9',
});

/** The switches, as `s1`, and the ports, as `s1:2`, that a frame is taken in by. */
async function trail(rig: Rig, send: () => Promise<unknown>): Promise<string[]> {
  const ports = [...rig.controller.network.links.values()].flatMap(({ a, b }) => [a, b]);
  const read = () => ports.map(({ dpid, port }) => rig.net.switch(dpid).portStats(port)?.rxBytes ?? 0n);
  const before = read();
  await send();
  return read()
    .flatMap((bytes, index) =>
      bytes - (before[index] ?? 0n) > 10_000n ? `s${Number(ports[index]?.dpid)}:${ports[index]?.port}` : [],
    )
    .sort();
}

const burst = (rig: Rig, from: string, frame: Uint8Array) => () => {
  rig.net.station(from).send(frame, 1000);
  return pass(20);
};

test('an untagged VLAN map takes every host port of a torus, and no link, also of one added later', async () => {
  const plan = torus(3, 3);
  const names = plan.stations.map(({ name }) => name);
  const rig = await Rig.start(plan);
  await rig.land(vtn('red', { 'vbridge:all': { 'vlanmap:m': {} } }));
  await pass(1000);
  rig.net.addLink({ a: end(1, 9), b: end(5, 9) });
  for (let turn = 0; turn < 10; turn++) {
    expect(await copies(rig, names, 'h1', frameTo(BROADCAST_MAC))).toEqual([0, 1, 1, 1, 1, 1, 1, 1, 1]);
    await pass(200);
  }
  expect(await rig.ping('h1', '10.0.0.9')).toBe(true);
  expect([rig.net.loops, rig.controller.network.links.size]).toEqual([0, 19]);
  expect(tenantView(rig.controller, 'red')?.generated).toMatchObject([
    { name: '?1_1', port: 'eth1' },
    { name: '?9_1' },
  ]);
});

test('the narrowest claim on a port wins, and gives it back', async () => {
  const rig = await Rig.start(ring(5));
  const reached = async (from: number) =>
    copies(rig, ['h1', 'h2', 'h3', 'h4', 'h5'], `h${from}`, frameTo(BROADCAST_MAC, mac(from), 7));
  await pass(1000);
  await rig.land(
    add('domain:d', { switches: [2, 3, 4], 'subdomain:sub': { switches: [2, 3, 4] } }),
    vtn('wide', { 'vbridge:b': { 'vlanmap:m': { vlan: 7 } } }),
    vtn('sub', { 'vbridge:b': { 'vlanmap:m': { vlan: 7, subdomain: 'sub' } } }),
  );
  expect([await reached(1), await reached(2)]).toEqual([
    [0, 0, 0, 0, 1],
    [0, 0, 1, 1, 0],
  ]);
  await rig.land(vtn('one', { 'vbridge:b': { 'vlanmap:m': { vlan: 7, switch: 3 } } }, {}), tenant('port', [4, 1, 7]));
  expect(await reached(2)).toEqual([0, 0, 0, 0, 0]);
  await rig.land(remove('vtn:sub'), remove('vtn:one'), remove('vtn:port'));
  expect(await reached(2)).toEqual([1, 0, 1, 1, 1]);
});

test('a VTN bound to a domain takes the long way inside it, and no way outside', async () => {
  const rig = await Rig.start(ring(5));
  await rig.land(add('domain:d', { switches: [1, 2, 3, 4] }), tenant('red', [1, 1], [4, 1]));
  await rig.ping('h1', '10.0.0.4');
  expect(await trail(rig, burst(rig, 'h1', frameTo(mac(4))))).toEqual(['s4:2', 's5:2']);
  await rig.land(set('vtn:red,domain', 'd'));
  for (const destination of [mac(4), BROADCAST_MAC]) {
    expect(await trail(rig, burst(rig, 'h1', frameTo(destination)))).toEqual(['s2:3', 's3:3', 's4:3']);
  }
  rig.net.cut(end(2, 2));
  await pass(100);
  expect(await rig.ping('h1', '10.0.0.4')).toBe(false);
  expect((await rig.job(set('vtn:red,vexternal:x2,switch', 5))).message).toMatch(/not in domain:d/);
  expect((await rig.job(remove('domain:d'))).message).toMatch(/still used by vtn:red/);
});

test('a subdomain uses its best gateway, then the next, and is split without any', async () => {
  const rig = await Rig.start(leafSpine(3, 2));
  const gateways = {
    'gateway:a': { switch: 1, port: 2, priority: 10 },
    'gateway:b': { switch: 1, port: 3, priority: 20 },
  };
  await rig.land(
    add('domain:d', { switches: [1, 2, 3, 4, 5], 'subdomain:s': { switches: [1], ...gateways } }),
    tenant('red', [1, 1], [2, 1]),
  );
  const states = () => domainViews(rig.controller)[0]?.subdomains[0]?.gateways.map(({ state }) => state);
  const wayIn = async () =>
    (await trail(rig, burst(rig, 'h2', frameTo(mac(1), mac(2))))).filter((port) => port.startsWith('s1:'));
  await rig.ping('h1', '10.0.0.2');
  expect([states(), await wayIn()]).toEqual([['standby', 'active'], ['s1:3']]);
  rig.net.cut(end(1, 3));
  await pass(100);
  expect([states(), await wayIn()]).toEqual([['active', 'down'], ['s1:2']]);
  rig.net.cut(end(1, 2));
  await pass(100);
  expect(await wayIn()).toEqual([]);
  expect(alarms(rig)).toContain('Subdomain s is split: no gateway is reached from leaf1');
  rig.net.restore(end(1, 2));
  await pass(3000);
  const history = rig.controller.alarms.history().filter(({ alarm }) => alarm.id.includes('split'));
  expect(history.map(({ type }) => type)).toEqual(['occurred', 'recovered']);
});

test.each(['switch:2,avoid', 'switch:1,port:2,avoid'])(
  '%s moves traffic off, unless there is no other way',
  async (path) => {
    const rig = await Rig.start(ring(5));
    await rig.land(tenant('red', [1, 1], [3, 1]));
    await rig.ping('h1', '10.0.0.3');
    const taken = () => trail(rig, burst(rig, 'h1', frameTo(mac(3))));
    expect(await taken()).toEqual(['s2:3', 's3:3']);
    await rig.land(set(path, true));
    expect(await taken()).toEqual(['s3:2', 's4:2', 's5:2']);
    rig.net.cut(end(4, 2));
    await pass(100);
    expect(await taken()).toEqual(['s2:3', 's3:3']);
  },
);

test.each([
  ['one switch', 2, 'hash'],
  ['two switches', 3, 'hash'],
  ['one switch', 2, 'round-robin'],
])('a trunk on %s (%i, %s) gets one copy, none of its own, and survives a member', async (_, second, load_balance) => {
  const stations = [station('h1', 1, 1), station('m1', 2, 7), station('m2', second, 8)];
  const rig = await Rig.start({ ...ring(3), stations });
  const members = [
    { switch: 2, port: 7 },
    { switch: second, port: 8 },
  ];
  await rig.land(add('trunk:t', { members, load_balance }), vtn('red', bridge('x', [1, 1], 't')));
  const send = async (sender: string, destination: bigint, source: bigint) => {
    const [h1 = 0, m1 = 0, m2 = 0] = await copies(rig, ['h1', 'm1', 'm2'], sender, frameTo(destination, source));
    return [h1, m1 + m2];
  };
  for (const member of ['m1', 'm2', 'm1']) expect(await send(member, BROADCAST_MAC, mac(5))).toEqual([1, 0]);
  expect(await send('m2', mac(5), mac(6))).toEqual([0, 0]);
  for (const destination of [BROADCAST_MAC, mac(5), mac(6)])
    expect(await send('h1', destination, mac(1))).toEqual([0, 1]);
  expect(rig.controller.network.stations.byId.size).toBe(3);
  for (const member of [end(2, 7), end(second, 8)]) {
    rig.net.cut(member);
    await pass(50);
    for (const destination of [BROADCAST_MAC, mac(5), mac(6)])
      expect(await send('h1', destination, mac(1))).toEqual([0, 1]);
    expect([rig.controller.network.stations.byId.size, alarms(rig)]).toEqual([3, [expect.stringMatching(/^Trunk t/)]]);
    rig.net.restore(member);
    await pass(50);
  }
});

test('a checkpoint names the revision before it', async () => {
  const rig = await Rig.start(ring(1));
  await rig.land(add('vtn:red'));
  await rig.land(set('checkpoint:startup', {}));
  expect(rig.controller.config.get('', 'checkpoint:startup')).toEqual({ revision: 1 });
});
