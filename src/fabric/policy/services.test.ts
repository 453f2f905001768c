/** Services with large sets, on the simulator. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { policyUses } from '../../api/v1/views/policy.ts';
import { add, bridge, remove, router, set, vtn } from '../../config/request.testkit.ts';
import { pass, Rig, runOnFakeTime, settled } from '../../controller/rig.testkit.ts';
import { formatIpv4 } from '../../openflow/addresses.ts';
import { buildTcp, buildUdp } from '../../packet/index.ts';
import { dpidOf, ring } from '../../simulator/index.ts';
import { macOf } from '../tenant/routers.ts';

runOnFakeTime();

const addressOf = (host: number) => 0xac10_0000n + BigInt(host);
const upTo = (count: number) => Array.from({ length: count }, (_, at) => at);
const hostsOf = (hosts: readonly number[]) => hosts.map((host) => `host:h${host}`);
const networkOf = (hosts: readonly number[]) =>
  add('network:all', {
    ip: '172.16.0.0/16',
    ...Object.fromEntries(hosts.map((host) => [`host:h${host}`, { ip: formatIpv4(addressOf(host)) }])),
  });

const WAY_OUT = { destination: '0.0.0.0/0', via: '10.0.2.2' };
const LANS = [bridge('a', [1, 1]), bridge('b', [2, 1])];
const ONE_ROUTER = [
  vtn('red', ...LANS, router('r', { a: '10.0.1.1/24', b: '10.0.2.1/24' })),
  add('vtn:red,vrouter:r,route:out', WAY_OUT),
];
const redirect = (node: string, face: string) => ({
  'entry:1': { action: 'redirect', flowlist: 'udp', redirect: { node, interface: face } },
});
const TWO_ROUTERS = [
  vtn(
    'red',
    ...LANS,
    bridge('m'),
    router('r', { a: '10.0.1.1/24', m: '10.0.9.1/24' }),
    router('q', { m: '10.0.9.2/24', b: '10.0.2.1/24' }),
  ),
  add('vtn:red,vrouter:r,route:out', { ...WAY_OUT, via: '10.0.9.2' }),
  add('vtn:red,vrouter:q,route:out', WAY_OUT),
];
const UDP = add('flowlist:udp', { 'match:1': { protocol: 17 } });

/** Whatever `in` sends to its gateway leads to `out`, if services let it. */
const SHAPES = {
  'one vRouter': ONE_ROUTER,
  'two vRouters in a row': TWO_ROUTERS,
  'a redirect into a vRouter': [UDP, ...ONE_ROUTER, add('vtn:red,vrouter:r,interface:a,filter:in', redirect('r', 'b'))],
  'filters around the vRouter': [
    ...ONE_ROUTER,
    ...['a,filter:in', 'b,filter:out'].map((end) => add(`vtn:red,vrouter:r,interface:${end}`, { 'entry:1': {} })),
  ],
};

async function network(shape: readonly object[] = ONE_ROUTER): Promise<Rig> {
  const stations = ['in', 'out'].map((name, at) => ({
    name,
    dpid: dpidOf(at + 1),
    port: 1,
    mac: `02:00:00:00:00:0${at + 1}`,
    address: `10.0.${at + 1}.2/24`,
    gateway: `10.0.${at + 1}.1`,
  }));
  const rig = await Rig.start({ ...ring(3), stations });
  await rig.land(...shape, set('vtn:red,enforce_services', true));
  expect([await rig.ping('in', '10.0.1.1'), await rig.ping('out', '10.0.2.1')]).toEqual([true, true]);
  return rig;
}

interface Sent {
  from: number;
  to: number;
  protocol: 'tcp' | 'udp';
  sourcePort: number;
  destinationPort: number;
}

async function arrives(rig: Rig, { from, to, protocol, ...ports }: Sent): Promise<boolean> {
  const ethernet = { source: 0x0200_0000_0001n, destination: macOf('vtn:red,vrouter:r,interface:a') };
  const ip = { version: 4, source: addressOf(from), destination: addressOf(to) } as const;
  const { received } = rig.net.station('out');
  received.length = 0;
  rig.net.station('in').send((protocol === 'tcp' ? buildTcp : buildUdp)(ethernet, ip, ports));
  await pass(1);
  return received.some(({ transport }) => transport);
}

const PORTS = [53, 80, 1000, 1003, 1500];
const HOSTS = 400;
const port = fc.constantFrom(...PORTS);
/** Scattered hosts within some stretch, so that some sets overlap and some do not; or all, which is one prefix. */
const hostSet = fc.oneof(
  { weight: 1, arbitrary: fc.constant(undefined) },
  {
    weight: 12,
    arbitrary: fc
      .record({ first: fc.nat(HOSTS - 1), step: fc.constantFrom(1, 2, 2, 3, 5), count: fc.constantFrom(2, 30, 30, 45) })
      .map(({ first, step, count }) => upTo(count).map((at) => (first + at * step) % HOSTS)),
  },
);
const rule = fc.record({
  action: fc.constantFrom('permit', 'permit', 'deny'),
  src: hostSet,
  dst: hostSet,
  protocol: fc.constantFrom('ip', 'tcp', 'udp', 'udp'),
  ports: fc.constantFrom<[number, number]>([53, 53], [80, 80], [1000, 1003]),
});
type Rule = typeof rule extends fc.Arbitrary<infer T> ? T : never;

function plainReading(rules: readonly Rule[], sent: Sent): boolean {
  const takes = ({ src, dst, protocol, ports: [first, last] }: Rule, from: number, to: number, port: number) =>
    (src?.includes(from) ?? true) &&
    (dst?.includes(to) ?? true) &&
    (protocol === 'ip' || (protocol === sent.protocol && port >= first && port <= last));
  const there = rules.filter((one) => takes(one, sent.from, sent.to, sent.destinationPort));
  const back = rules.filter((one) => takes(one, sent.to, sent.from, sent.sourcePort));
  return (
    !there.some(({ action }) => action === 'deny') && [...there, ...back].some(({ action }) => action === 'permit')
  );
}

test.each(Object.entries(SHAPES))('with %s, random services pass what a plain reading permits', async (_, shape) => {
  const rig = await network(shape);
  await rig.land(networkOf(upTo(HOSTS)));
  const seen = { passed: 0, dropped: 0, classed: 0 };
  const probe = fc.record({
    near: fc.nat(),
    ends: fc.tuple(fc.nat(), fc.nat()),
    /** Beside a host of the set. */
    slips: fc.tuple(fc.constantFrom(0, 0, 0, 1), fc.constantFrom(0, 0, 0, 1)),
    isReply: fc.boolean(),
    protocol: fc.constantFrom('tcp' as const, 'udp' as const),
    sourcePort: port,
    destinationPort: port,
  });
  const property = fc.asyncProperty(
    fc.array(rule, { minLength: 2, maxLength: 14, size: 'max' }),
    fc.array(probe, { minLength: 120, maxLength: 120 }),
    async (rules, probes) => {
      const written = rules.map(({ action, src, dst, protocol, ports }) => ({
        action,
        src: src ? hostsOf(src) : 'network:all',
        dst: dst ? hostsOf(dst) : 'network:all',
        prt: protocol === 'ip' ? 'ip' : `${protocol} ${ports.join('-')}`,
      }));
      await rig.land(set('service:s', { user: [], rules: written }));
      seen.classed += Number(rig.controller.fabric.policies().get('red')?.policy.classes !== undefined);
      for (const { near, ends, slips, isReply, ...rest } of probes) {
        const { src = upTo(HOSTS), dst = upTo(HOSTS) } = rules[near % rules.length] ?? {};
        const [a = 0, b = 0] = [src, dst].map(
          (hosts, at) => (hosts[(ends[at] ?? 0) % hosts.length] ?? 0) + (slips[at] ?? 0),
        );
        const sent = { ...rest, from: isReply ? b : a, to: isReply ? a : b };
        const expected = plainReading(rules, sent);
        expect([sent, await arrives(rig, sent)]).toEqual([sent, expected]);
        seen[expected ? 'passed' : 'dropped']++;
      }
    },
  );
  await fc.assert(property, { seed: 5748, numRuns: 6, endOnFailure: true });
  expect(Math.min(seen.passed, seen.dropped)).toBeGreaterThan(100);
  expect(seen.classed).toBeGreaterThan(3);
  // What the vRouter says itself still finds its way.
  expect(await rig.ping('in', '10.0.1.1')).toBe(true);
});

function largeService(size: number): object[] {
  const [clients, servers] = [0, 20_000].map((first) => upTo(size).map((at) => first + 2 * at)) as [number[], number[]];
  const rules = ['tcp 80', 'tcp 443', 'udp 53', 'udp 123'].map((prt) => ({
    action: 'permit',
    src: 'user',
    dst: hostsOf(servers),
    prt,
  }));
  return [networkOf([...clients, ...servers]), add('service:big', { user: hostsOf(clients), rules })];
}

const DNS = { from: 598, to: 20_598, protocol: 'udp', sourcePort: 999, destinationPort: 53 } as const;

test('the rules of a service grow with the sum of its sets, count its hits, and go with it', async () => {
  const rig = await network();
  const before = rig.everything(1);
  await rig.land(...largeService(300));
  expect(rig.everything(1).length - before.length).toBeLessThan(2 * (300 + 300) + 50);
  expect([await arrives(rig, DNS), await arrives(rig, { ...DNS, from: 599 })]).toEqual([true, false]);
  const uses = await settled(policyUses(rig.controller, 'red'));
  expect(uses.filter(({ hits }) => hits.packets === '1').map(({ path }) => path)).toEqual(
    expect.arrayContaining(['service:big,rules,3', 'vtn:red,enforce_services']),
  );
  await rig.land(remove('service:big'));
  expect(rig.everything(1).filter((text) => !text.includes('table=252'))).toEqual(
    before.filter((text) => !text.includes('table=252')),
  );
});
