/** Safe filters, monitors, path maps, policing and services, on the simulator. */
import { expect, test, vi } from 'vitest';
import { monitorViews, policyUses } from '../../api/v1/views/policy.ts';
import { dataflowViews } from '../../api/v1/views/stations.ts';
import { tenantCounters } from '../../api/v1/views/tenant-tables.ts';
import { add, bridge, remove, router, set, vtn } from '../../config/request.testkit.ts';
import { pass, Rig, runOnFakeTime, settled } from '../../controller/rig.testkit.ts';
import { parseIpv4 } from '../../openflow/addresses.ts';
import { BROADCAST_MAC, buildUdp } from '../../packet/index.ts';
import { dpidOf, ring } from '../../simulator/index.ts';
import { frameTo, TEST_TYPE } from '../frames.testkit.ts';

runOnFakeTime();

const NAMES = ['h1', 'h2', 'h3', 'h4'];
const face = (name: string) => `vtn:red,vexternal:${name},interface:${name}`;
const DNS = add('flowlist:dns', { 'match:1': { protocol: 17, dst_port: 53 } });

/** h1 to h3 on vBridge `a`, and h4 on `b`, on a ring of five. */
async function network(): Promise<Rig> {
  const stations = NAMES.map((name, index) => {
    const subnet = name === 'h4' ? 2 : 1;
    const address = { address: `10.0.${subnet}.${index + 11}/24`, gateway: `10.0.${subnet}.1` };
    return { name, dpid: dpidOf(index + 1), port: 1, mac: `02:00:00:00:00:0${index + 1}`, ...address };
  });
  const rig = await Rig.start({ ...ring(5), stations });
  await rig.land(
    DNS,
    vtn(
      'red',
      bridge('a', [1, 1], [2, 1], [3, 1]),
      bridge('b', [4, 1]),
      router('r', { a: '10.0.1.1/24', b: '10.0.2.1/24' }),
    ),
  );
  for (const address of ['10.0.1.12', '10.0.1.13', '10.0.2.14']) expect(await rig.ping('h1', address)).toBe(true);
  return rig;
}

/** Who gets a UDP packet. */
async function udp(
  rig: Rig,
  from: string,
  address: string,
  destinationPort: number,
  sourcePort = 999,
): Promise<string[]> {
  const headersOf = () => rig.net.station(from).headersTo(parseIpv4(address) ?? 0n, 0);
  headersOf();
  await pass(5);
  for (const name of NAMES) rig.net.station(name).received.length = 0;
  const headers = headersOf();
  if (headers) rig.net.station(from).send(buildUdp(headers.ethernet, headers.ip, { sourcePort, destinationPort }));
  await pass(5);
  return NAMES.filter((name) => rig.net.station(name).received.some(({ transport }) => transport));
}

const uses = (rig: Rig) => settled(policyUses(rig.controller, 'red'));

test('safe filters come first, the highest first; hits are counted, and hidden entries marked', async () => {
  const rig = await network();
  await rig.land(
    add(`${face('a1')},safe_filter:1`, { restrict: ['allany'], 'entry:1': { action: 'drop' } }),
    add(`${face('a1')},safe_filter:3`, {
      restrict: ['ipproto', 'dstport'],
      'entry:3000': { flowlist: 'dns', action: 'pass' },
    }),
    add('vtn:red,vbridge:a,filter:in', { 'entry:1': {}, 'entry:65535': { flowlist: 'dns', action: 'drop' } }),
  );
  expect([await udp(rig, 'h1', '10.0.1.12', 53), await udp(rig, 'h1', '10.0.1.12', 54)]).toEqual([['h2'], []]);
  const found = Object.fromEntries((await uses(rig)).map((use) => [use.path.replace(/.*filter:/, ''), use]));
  expect(found['3,entry:3000']).toMatchObject({
    hits: { packets: '1' },
    byMatch: { 1: { packets: '1' } },
    hiddenBy: undefined,
  });
  expect(found['in,entry:65535']?.hiddenBy).toMatch(/entry:1$/);
  expect((await settled(tenantCounters(rig.controller, 'red'))).total.drop.filter.packets).toBe('1');
  expect((await rig.job(set('flowlist:dns,match:1,src', '10.0.0.1'))).message).toMatch(
    /restricted to ipproto, dstport/,
  );
  expect(await rig.job(remove('flowlist:dns'))).toMatchObject({
    cause: 'used',
    message: expect.stringContaining('entry:65535'),
  });
  await rig.land(set('flowlist:dns,match:1,dst_port', 54));
  expect(await udp(rig, 'h1', '10.0.1.12', 53)).toEqual([]);
});

test('redirects between vExternals are no loop, since the packet leaves', async () => {
  const rig = await network();
  const redirect = (from: string, to: string) =>
    add(`${face(from)},filter:in`, {
      'entry:1': { flowlist: 'dns', action: 'redirect', redirect: { node: to, interface: to } },
    });
  await rig.land(redirect('a1', 'a3'), redirect('a3', 'a1'));
  expect([await udp(rig, 'h1', '10.0.1.12', 53), await udp(rig, 'h3', '10.0.1.12', 53)]).toEqual([['h3'], ['h1']]);
});

const onRouter = (name: string, direction: string) => `vtn:red,vrouter:r,interface:${name},filter:${direction}`;
const into = (name: string, flowlist?: string, more = {}) => ({
  flowlist,
  action: 'redirect',
  redirect: { node: 'r', interface: name },
  ...more,
});
const list = (name: string, ...matches: object[]) =>
  add(`flowlist:${name}`, Object.fromEntries(matches.map((match, index) => [`match:${index + 1}`, match])));
const SECOND_ROUTER = Object.entries({
  'vbridge:c': {},
  ...router('q', { b: '10.0.2.2/24', c: '10.0.3.1/24' }),
  'vrouter:r,route:far': { destination: '10.0.3.0/24', via: '10.0.2.2' },
}).map(([path, value]) => add(`vtn:red,${path}`, value));

test.each<[string, object[]]>([
  ['a route leads back to it', [add(onRouter('b', 'out'), { 'entry:1': into('a', 'dns') })]],
  ["it is in the next vBridge's filter", [add('vtn:red,vbridge:b,filter:in', { 'entry:1': into('a', 'dns') })]],
  [
    'two lists overlap, and neither lies within the other',
    [
      list('h1', { src: '10.0.1.11' }),
      add(onRouter('a', 'in'), { 'entry:1': into('b', 'dns') }),
      add(onRouter('b', 'in'), { 'entry:1': into('a', 'h1') }),
    ],
  ],
  [
    'a mark makes the packet match',
    [
      list('plain', { dscp: 0 }),
      list('marked', { dscp: 46 }),
      add(onRouter('a', 'in'), { 'entry:1': into('b', 'plain', { dscp: 46 }) }),
      add(onRouter('b', 'in'), { 'entry:1': into('a', 'marked', { dscp: 0 }) }),
    ],
  ],
  [
    'the way back is through a second vRouter',
    [...SECOND_ROUTER, add('vtn:red,vrouter:q,interface:c,filter:out', { 'entry:1': into('a', 'dns') })],
  ],
])('a redirect into a vRouter is refused as a loop if %s', async (_, edits) => {
  const rig = await network();
  const before = rig.everything(1);
  expect((await rig.job(...edits)).message).toMatch(/form a loop: (\S+entry:1) to (.* to )?\1/);
  expect(rig.everything(1)).toEqual(before);
});

test.each<[string, object[]]>([
  [
    'the routes lead elsewhere',
    [list('far', { dst: '10.0.2.0/24' }), add(onRouter('a', 'out'), { 'entry:1': into('b', 'far') })],
  ],
  [
    'the filter is not on the way',
    [add('vtn:red,vbridge:a,interface:r_a,filter:out', { 'entry:1': into('a', 'dns') })],
  ],
  [
    'its mark keeps the packet from matching again',
    [list('plain', { dscp: 0 }), add(onRouter('a', 'in'), { 'entry:1': into('a', 'plain', { dscp: 46 }) })],
  ],
  [
    'earlier entries take, between them, all that comes back',
    [
      list('halves', { src: '0.0.0.0/1' }, { src: '128.0.0.0/1' }),
      add(onRouter('a', 'in'), { 'entry:1': into('b', 'dns') }),
      add(onRouter('b', 'in'), { 'entry:1': { flowlist: 'halves', action: 'pass' }, 'entry:2': into('a', 'dns') }),
    ],
  ],
])('a redirect into a vRouter lands, and packets arrive, if %s', async (_, edits) => {
  const rig = await network();
  await rig.land(...edits);
  expect(await udp(rig, 'h1', '10.0.2.14', 53)).toEqual(['h4']);
});

test('a route that closes a loop is refused', async () => {
  const rig = await network();
  await rig.land(list('far', { dst: '10.9.0.0/16' }), add(onRouter('b', 'out'), { 'entry:1': into('a', 'far') }));
  const route = (via: string) => set('vtn:red,vrouter:r,route:far', { destination: '10.9.9.0/24', via });
  await rig.land(route('10.0.1.13'));
  expect(await udp(rig, 'h1', '10.9.9.9', 53)).toEqual(['h3']);
  expect((await rig.job(route('10.0.2.14'))).message).toMatch(/form a loop/);
});

test('a redirect can lead into a vRouter', async () => {
  const rig = await network();
  const redirect = { node: 'r', interface: 'a' };
  await rig.land(add(`${face('a1')},filter:in`, { 'entry:1': { flowlist: 'dns', action: 'redirect', redirect } }));
  expect(await udp(rig, 'h1', '10.0.1.12', 53)).toEqual(['h2']);
  expect(rig.net.station('h2').received[0]?.ip?.ttl).toBe(63);
});

test('a monitor group switches its entry and its route, after the counts, and stays in trouble over a restart', async () => {
  const rig = await network();
  const timing = { health_interval: 5, recovery_interval: 6, wait_time: 1, failure_counts: 2, recovery_counts: 2 };
  const redirect = { node: 'a3', interface: 'a3', dst_mac: '02:00:00:00:00:03' };
  await rig.land(
    set('vtn:red,vbridge:a,address', '10.0.1.250/24'),
    add('vtn:red,vbridge:a,monitor:box', { enabled: true, 'target:10.0.1.13': timing }),
    add(`${face('a1')},filter:in`, { 'entry:1': { flowlist: 'dns', action: 'redirect', redirect, monitor: 'box' } }),
    add('vtn:red,vrouter:r,route:main', { destination: '0.0.0.0/0', via: '10.0.1.13', monitor: 'box', metric: 10 }),
    add('vtn:red,vrouter:r,route:spare', { destination: '0.0.0.0/0', via: '10.0.1.12' }),
  );
  const ways = async () => [...(await udp(rig, 'h1', '10.0.1.12', 53)), ...(await udp(rig, 'h4', '192.0.2.1', 9))];
  await pass(1000);
  expect(await ways()).toEqual(['h3', 'h3']);
  rig.net.cut({ dpid: dpidOf(3), port: 1 });
  await pass(8000);
  expect(monitorViews(rig.controller)[0]?.status).toBe('health');
  await pass(4000);
  expect(monitorViews(rig.controller)[0]).toMatchObject({
    status: 'trouble',
    targets: [{ sent: 3, received: 1, lost: 2, troubles: 1 }],
  });
  expect(await ways()).toEqual(['h2', 'h2']);
  rig.crash();
  await rig.boot();
  rig.net.restore({ dpid: dpidOf(3), port: 1 });
  expect(await ways()).toEqual(['h2', 'h2']);
  await pass(14_000);
  expect(await ways()).toEqual(['h3', 'h3']);
});

test("a path map sends only its traffic the weighted way, and a VTN's comes before a global one", async () => {
  const rig = await network();
  const paths = async () => {
    await pass(70_000);
    for (const port of [53, 54]) await udp(rig, 'h1', '10.0.1.12', port);
    const own = dataflowViews(rig.controller).filter(({ firstPacket }) => firstPacket.startsWith('udp'));
    return own.map(({ firstPacket, path }) => `${firstPacket}: ${path.map(({ dpid }) => Number(dpid)).join('')}`);
  };
  const longWayPackets = () => rig.net.switch(4).portStats(2)?.rxBytes ?? 0n;
  await rig.land(
    add('path_policy:2', { weights: [{ switch: 1, port: 'eth2', weight: 100 }] }),
    add('path_map:1', { flowlist: 'dns', policy: 2 }),
  );
  expect(await paths()).toEqual(['udp 53: 15432', 'udp 54: 12']);
  const before = longWayPackets();
  expect([await udp(rig, 'h1', '10.0.1.12', 53), longWayPackets() > before]).toEqual([['h2'], true]);
  await rig.land(add('vtn:red,path_map:9', { flowlist: 'dns', policy: 0 }));
  expect(await paths()).toEqual(['udp 53: 12']);
  expect((await rig.job(remove('path_policy:2'))).cause).toBe('used');
});

test.each([
  ['vtn:red,policing', 0x0200_0000_0002n],
  ['vtn:red,vbridge:a,policing', 0x0200_0000_0002n],
  ['vtn:red,vexternal:a1,policing', 0x0200_0000_0002n],
  ['', BROADCAST_MAC],
])('a profile at %j polices', async (path, destination) => {
  const rig = await network();
  const name = path ? 'slow' : 'flood';
  await rig.land(
    add(`profile:${name}`, { 'rate:1': { unit: 'pps', pir: 100, pbs: 100 } }),
    ...(path ? [set(path, name)] : []),
  );
  await pass(2000);
  rig.net.station('h1').send(frameTo(destination), 1000);
  await pass(5);
  const arrived = rig.net.station('h2').received.filter(({ ethertype }) => ethertype === TEST_TYPE);
  expect(arrived.map(({ count }) => count)).toEqual([100]);
  expect((await uses(rig))[0]?.meters?.[0]).toMatchObject({ all: { packets: '1000' }, red: { packets: '900' } });
  expect((await settled(tenantCounters(rig.controller, 'red'))).total.drop.policing.packets).toBe('900');
});

test.each([
  [{ yellow: { action: 'penalty', precedence: 1 } }, /needs a dscp_remark band, and switch 0+1 has only drop bands/],
  [{ red: { action: 'penalty', dscp: 8 } }, /red needs a band that marks/],
  [{ yellow: { action: 'drop' }, red: { action: 'pass' } }, /faster traffic better/],
  [{ green: { action: 'penalty', dscp: 8 } }, /other colours would be marked too/],
])('a profile with %j is refused where it is attached', async (colours, reason) => {
  const rig = await network();
  await rig.land(add('profile:p', { 'rate:1': { cir: 10, pir: 20, ...colours } }));
  expect((await rig.job(set('vtn:red,policing', 'p'))).message).toMatch(reason);
  expect(rig.controller.alarms.current()).toEqual([]);
});

test('a VTN that enforces services routes only what they permit, with the replies, until they end', async () => {
  const rig = await network();
  const tomorrow = new Date(Date.now() + 86_400_000).toISOString().slice(0, 10);
  const rules = [{ action: 'permit', src: 'user', dst: 'network:b', prt: 'udp 53' }];
  await rig.land(
    add('network:a', { ip: '10.0.1.0/24', 'host:h1': { ip: '10.0.1.11' } }),
    add('network:b', { ip: '10.0.2.0/24' }),
    add('service:dns', { user: 'host:h1', rules, disable_at: tomorrow }),
    set('vtn:red,enforce_services', true),
  );
  expect([
    await udp(rig, 'h1', '10.0.2.14', 53),
    await udp(rig, 'h4', '10.0.1.11', 999, 53),
    await udp(rig, 'h1', '10.0.1.12', 9),
  ]).toEqual([['h4'], ['h1'], ['h2']]);
  expect([await udp(rig, 'h1', '10.0.2.14', 54), await udp(rig, 'h2', '10.0.2.14', 53)]).toEqual([[], []]);
  expect([await rig.ping('h1', '10.0.1.1'), await rig.ping('h1', '10.0.2.14')]).toEqual([true, false]);
  vi.setSystemTime(Date.now() + 2 * 86_400_000);
  await pass(3000);
  expect([await rig.ping('h1', '10.0.1.1'), await udp(rig, 'h1', '10.0.2.14', 53)]).toEqual([true, []]);
});

test('rules grow with the entries, and not with entries times stations', async () => {
  const rig = await network();
  const sizeWith = async (stations: number) => {
    for (let index = 0; index < stations; index++)
      rig.net.station('h2').send(frameTo(BROADCAST_MAC, 0x0200_0001_0000n + BigInt(index)));
    await pass(300);
    const before = rig.everything(1).length;
    const entries = Array.from({ length: 20 }, (_, index) => [
      `entry:${index + 2}`,
      { flowlist: 'dns', action: 'drop' },
    ]);
    await rig.land(
      set('vtn:red,vbridge:a,interface:a2,filter:out', {
        'entry:1': { action: 'drop' },
        ...Object.fromEntries(entries),
      }),
    );
    const grown = rig.everything(1).length;
    await rig.land(set('vtn:red,vbridge:a,interface:a2,filter:out', { 'entry:1': { action: 'drop' } }));
    return before < grown ? grown - rig.everything(1).length : 0;
  };
  expect([await sizeWith(1), await sizeWith(100)]).toEqual([20, 20]);
});
