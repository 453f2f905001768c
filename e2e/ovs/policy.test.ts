import { expect, onTestFinished, test } from 'vitest';
import type { Dataflow } from '../../src/api/v1/contract/network.ts';
import type { Monitor, PolicyUse } from '../../src/api/v1/contract/policy.ts';
import type { Preview } from '../../src/api/v1/contract/preview.ts';
import type { Matrix } from '../../src/api/v1/contract/services.ts';
import { add, bridge, remove, router, set, vtn } from '../../src/config/request.testkit.ts';
import { eventuallyPasses } from '../support/eventually.ts';
import { addRing, land, linksUp, startLab } from '../support/stage.ts';
import { offer, ping, received, transfer } from '../support/traffic.ts';
import { Weft } from '../support/weft.ts';

const STATIONS = { a: ['s1', 1, 11], b: ['s2', 1, 12], middle: ['s4', 1, 13], far: ['s3', 2, 14] } as const;
const face = (name: string) => `vtn:red,vexternal:${name},interface:${name}`;

/** On a ring of four: `a`, `b` and `middle` are vExternals lan1 to lan3, and `far` is dmz1, behind a vRouter. */
async function network(env?: Record<string, string>) {
  const lab = await startLab('netdev');
  const bridges = await addRing(lab, 4);
  for (const [name, [on, subnet, last]] of Object.entries(STATIONS)) {
    await lab.addStation(name, on, 10, `10.0.${subnet}.${last}/24`, `02:00:00:00:00:${last}`);
    await lab.onStation(name, 'ip', 'route', 'add', 'default', 'via', `10.0.${subnet}.1`);
  }
  const weft = await Weft.start({ args: bridges.flatMap((name) => ['--connect', lab.target(name)]), env });
  onTestFinished(() => weft.stop());
  await linksUp(weft, 4);
  await land(
    weft,
    add('flowlist:icmp', { 'match:1': { protocol: 1 } }),
    add('flowlist:web', { 'match:1': { protocol: 6, dst_port: 8000, dst_port_end: 8099 } }),
    vtn(
      'red',
      bridge('lan', [1, 10], [2, 10], [4, 10]),
      bridge('dmz', [3, 10]),
      router('r', { lan: '10.0.1.1/24', dmz: '10.0.2.1/24' }),
    ),
  );
  for (const address of ['10.0.1.12', '10.0.1.13', '10.0.2.14']) await ping(lab, 'a', address);
  const opens = async (from: string, to: keyof typeof STATIONS, port: number) =>
    (await transfer(lab, from, to, `10.0.${STATIONS[to][1]}.${STATIONS[to][2]}`, port, 1000, 1000)) === 1000;
  return { lab, weft, opens };
}

test('each kind of filter drops what it names, counts it, and passes the rest', async () => {
  const { lab, weft, opens } = await network();
  const entry = { 'entry:1': { flowlist: 'web', action: 'drop' } };
  for (const place of [
    `${face('lan1')},safe_filter:1`,
    `${face('lan1')},filter:in`,
    'vtn:red,vbridge:lan,interface:lan1,filter:in',
    'vtn:red,vbridge:lan,filter:in',
    'vtn:red,vbridge:lan,interface:r_lan,filter:out',
    'vtn:red,vrouter:r,interface:lan,filter:in',
    'vtn:red,vrouter:r,interface:dmz,filter:out',
    'vtn:red,vbridge:dmz,interface:dmz1,filter:out',
    `${face('dmz1')},filter:out`,
  ]) {
    await land(weft, add(place, place.includes('safe') ? { restrict: ['ipproto', 'dstport'], ...entry } : entry));
    await eventuallyPasses(async () => expect([place, await opens('a', 'far', 8050)]).toEqual([place, false]));
    expect(await opens('a', 'far', 8100)).toBe(true);
    await eventuallyPasses(async () =>
      expect(Number((await weft.get<PolicyUse[]>('/api/v1/tenants/red/policy'))[0]?.hits.packets)).toBeGreaterThan(0),
    );
    await land(weft, remove(place));
  }

  await land(
    weft,
    add('vtn:red,filter:in', { 'entry:1': { flowlist: 'icmp', dscp: 46 } }),
    add(`${face('lan2')},filter:out`, { 'entry:1': { flowlist: 'icmp', action: 'drop' } }),
  );
  await weft.kill();
  const seen = lab.onStation('far', 'timeout', '10', 'tcpdump', '-c1', '-nvi', 'eth0', 'icmp');
  const pinging = ping(lab, 'a', '10.0.2.14', 100);
  expect(await seen).toContain('tos 0xb8');
  await pinging;
  const before = [await received(lab, 'b'), await received(lab, 'middle')];
  await lab.onStation('a', 'ping', '-b', '-c5', '-i0.05', '-W0.2', '10.0.1.255').catch(() => {});
  expect((await received(lab, 'middle')) - (before[1] ?? 0)).toBeGreaterThanOrEqual(5);
  expect((await received(lab, 'b')) - (before[0] ?? 0)).toBeLessThan(3);
});

test('a redirect leads through a middle host, and around it once that stops answering', async () => {
  const { lab, weft } = await network();
  await lab.onStation(
    'middle',
    'sysctl',
    '-qw',
    'net.ipv4.ip_forward=1',
    'net.ipv4.conf.all.send_redirects=0',
    'net.ipv4.conf.eth0.send_redirects=0',
  );
  const redirect = { node: 'lan3', interface: 'lan3', dst_mac: '02:00:00:00:00:13' };
  await land(
    weft,
    set('vtn:red,vbridge:lan,address', '10.0.1.250/24'),
    add('vtn:red,vbridge:lan,monitor:box', {
      enabled: true,
      'target:10.0.1.13': { health_interval: 5, wait_time: 1, failure_counts: 1 },
    }),
    add(`${face('lan2')},filter:in`, { 'entry:1': { flowlist: 'icmp', action: 'redirect', redirect, monitor: 'box' } }),
  );
  await eventuallyPasses(async () => expect(await ping(lab, 'a', '10.0.1.12')).toContain('ttl=63'));
  await eventuallyPasses(async () =>
    expect(await weft.get<Monitor[]>('/api/v1/monitors')).toMatchObject([
      { status: 'health', targets: [{ received: 1 }] },
    ]),
  );
  await lab.onStation('middle', 'ip', 'address', 'flush', 'eth0');
  await eventuallyPasses(async () => expect(await ping(lab, 'a', '10.0.1.12')).toContain('ttl=64'));
  expect(await weft.get<Monitor[]>('/api/v1/monitors')).toMatchObject([{ status: 'trouble' }]);
});

test('a path map moves one TCP port to the long way round', async () => {
  const { lab, weft, opens } = await network();
  await land(
    weft,
    add('path_policy:1', { weights: [{ switch: 1, port: 's1p2', weight: 100 }] }),
    add('vtn:red,path_map:1', { flowlist: 'web', policy: 1 }),
  );
  const longWay = async () =>
    Number(
      /n_packets=(\d+)/.exec(
        await lab.ofctl('-O', 'OpenFlow13', 'dump-flows', 's3', 'table=0,in_port=2,vlan_tci=0x1e00/0x1e00'),
      )?.[1],
    );
  expect(await opens('a', 'b', 9000)).toBe(true);
  await lab.appctl('revalidator/wait');
  const before = await longWay();
  expect(await opens('a', 'b', 9000)).toBe(true);
  await lab.appctl('revalidator/wait');
  expect(await longWay()).toBe(before);
  expect(await opens('a', 'b', 8000)).toBe(true);
  await eventuallyPasses(async () => expect(await longWay()).toBeGreaterThan(before));
  const dataflows = await weft.get<Dataflow[]>('/api/v1/dataflows');
  expect(dataflows.find(({ firstPacket }) => firstPacket === 'tcp 8000')?.path.map(({ dpid }) => Number(dpid))).toEqual(
    [1, 4, 3, 2],
  );
});

test('a profile of 10 Mbit/s holds a stream near that rate; one that needs another band is refused', async () => {
  const { lab, weft } = await network();
  await land(
    weft,
    add('profile:ten', { 'rate:1': { unit: 'kbps', pir: 10_000, pbs: 1000 } }),
    set('vtn:red,vexternal:lan2,policing', 'ten'),
  );
  const megabits = await offer(lab, 'b', 'a', '10.0.1.11', 25);
  expect(megabits).toBeGreaterThan(7);
  expect(megabits).toBeLessThan(11.5);
  const job = await weft.job('set', { path: 'profile:ten,rate:1,red', value: { action: 'penalty', precedence: 1 } });
  expect(job.message).toMatch(/dscp_remark band, and switch 0+2 has only drop bands/);
});

test('a service opens one port and no other', async () => {
  const { lab, weft, opens } = await network();
  await land(
    weft,
    add('network:lan', { ip: '10.0.1.0/24', 'host:a': { ip: '10.0.1.11' } }),
    add('network:dmz', { ip: '10.0.2.0/24' }),
    add('service:web', {
      user: 'host:a',
      rules: [{ action: 'permit', src: 'user', dst: 'network:dmz', prt: 'tcp 8080' }],
    }),
    set('vtn:red,enforce_services', true),
  );
  expect([
    await opens('a', 'far', 8080),
    await opens('a', 'far', 8081),
    await opens('b', 'far', 8080),
    await opens('far', 'a', 8080),
  ]).toEqual([true, false, false, false]);
  await expect(ping(lab, 'a', '10.0.2.14')).rejects.toThrow();
});

test('in a heap of 1 GiB, a service of 300 × 300 scattered hosts lands, and a filter of 900,000 rules is refused', async () => {
  const { lab, weft, opens } = await network({ NODE_OPTIONS: '--max-old-space-size=1024' });
  const post = (path: string, body: object) => weft.fetch(path, { method: 'POST', body: JSON.stringify(body) });
  const flows = async () =>
    Number(/flow_count=(\d+)/.exec(await lab.ofctl('-O', 'OpenFlow13', 'dump-aggregate', 's1'))?.[1]);
  const scattered = (name: string, own: string, elsewhere: number) => {
    const others = Array.from({ length: 299 }, (_, n) => `10.${elsewhere}.${n >> 6}.${(n & 63) * 2}`);
    const hosts = [own, ...others].map((ip, n) => [`host:${name}${n}`, { ip }]);
    return add(`network:${name}`, { ip: '10.0.0.0/8', ...Object.fromEntries(hosts) });
  };
  const rule = (action: string, prt: string) => ({ action, src: 'user', dst: 'host:[network:servers]', prt });
  const rules = [
    rule('permit', 'tcp 8080-8090'),
    rule('permit', 'udp 53'),
    rule('permit', 'icmp 8'),
    rule('deny', 'tcp 8085'),
  ];
  const jobs = [
    scattered('clients', '10.0.1.11', 8),
    scattered('servers', '10.0.2.14', 9),
    add('service:big', { user: 'host:[network:clients]', rules }),
    set('vtn:red,enforce_services', true),
  ];
  const before = await flows();
  const preview: Preview = await (await post('/api/v1/jobs/preview', { method: 'multi_job', params: { jobs } })).json();
  expect(preview.error).toBeUndefined();
  expect(JSON.stringify(preview.effect)).toContain('vtn:red,enforce_services');
  await land(weft, ...jobs);
  expect((await flows()) - before).toBeLessThan(1400);
  await ping(lab, 'a', '10.0.2.14');
  expect([
    await opens('a', 'far', 8080),
    await opens('a', 'far', 8085),
    await opens('b', 'far', 8080),
    await opens('far', 'a', 8080),
  ]).toEqual([true, false, false, false]);
  const uses = await weft.get<PolicyUse[]>('/api/v1/tenants/red/policy');
  expect(uses.find(({ path }) => path === 'service:big,rules,1')?.hits.packets).toMatch(/^[1-9]/);
  expect((await weft.get<Matrix>('/api/v1/services/matrix')).totals).toMatchObject({ sources: 300, destinations: 300 });

  const ranges = { protocol: 6, src_port: 1, src_port_end: 65534, dst_port: 1, dst_port_end: 65534 };
  const matches = Array.from({ length: 1000 }, (_, n) => [
    `match:${n + 1}`,
    { ...ranges, dst: `10.7.${n >> 8}.${n & 255}` },
  ]);
  const wide = [
    add('flowlist:wide', Object.fromEntries(matches)),
    add(`${face('lan1')},filter:in`, { 'entry:1': { flowlist: 'wide', action: 'drop' } }),
  ];
  expect((await weft.job('multi_job', { jobs: wide })).message).toMatch(
    /entry:1: it would take 900,000 .*--limit policy/,
  );
  const lint = await post('/api/v1/switches/1/lint', { rules: `actions=${'1,'.repeat(10 * 2 ** 20)}1` });
  expect([lint.status, await lint.text()]).toEqual([413, expect.stringContaining('A line has at most')]);
});
