import { expect, test } from 'vitest';
import { previewView } from '../api/v1/views/preview.ts';
import { add, bridge, flowsOf, remove, router, set, vtn } from '../config/request.testkit.ts';
import { pass, Rig, runOnFakeTime, settled } from '../controller/rig.testkit.ts';
import { dpidOf, ring } from '../simulator/index.ts';
import type { RuleLimits } from './budget.ts';

runOnFakeTime();

const numbered = (kind: string, count: number, make: (number: number) => object) =>
  Object.fromEntries(Array.from({ length: count }, (_, at) => [`${kind}:${at + 1}`, make(at + 1)]));
const ports = (name: string, count: number) =>
  add(
    `flowlist:${name}`,
    numbered('match', count, (dst_port) => ({ protocol: 6, dst_port })),
  );
const filter = (tenant: string, flowlist: string) =>
  add(`vtn:${tenant},vbridge:a,filter:in`, { 'entry:1': { flowlist, action: 'drop' } });

async function network(limits: Partial<RuleLimits> = {}): Promise<Rig> {
  const stations = [1, 2].map((n) => ({
    name: `h${n}`,
    dpid: dpidOf(n),
    port: 1,
    mac: `02:00:00:00:00:0${n}`,
    address: `10.0.1.${n + 1}/24`,
  }));
  const rig = await Rig.start({ ...ring(3), stations }, { limits });
  await rig.land(vtn('red', bridge('a', [1, 1], [2, 1])), vtn('blue', bridge('a', [1, 1, 7], [2, 1, 7])));
  expect(await rig.ping('h1', '10.0.1.3')).toBe(true);
  return rig;
}

test('a filter of 1,000 matches with two port ranges each is refused with its count, by job and preview', async () => {
  const rig = await network();
  const ranges = { protocol: 6, src_port: 1, src_port_end: 65534, dst_port: 1, dst_port_end: 65534 };
  const matches = numbered('match', 1000, (n) => ({ ...ranges, dst: `10.9.${n >> 8}.${n & 255}` }));
  const jobs = [add('flowlist:wide', matches), filter('red', 'wide')];
  const before = rig.everything(1);
  const refusal =
    'vtn:red,vbridge:a,filter:in,entry:1: it would take 1,800,000 generated rules, and all VTNs 1,800,000; ' +
    'the limit is 200,000 rules of policy (--limit policy)';
  const preview = await settled(previewView(rig.controller, { method: 'multi_job', params: { jobs } }, false, true));
  expect([preview.error, (await rig.job(...jobs)).message]).toEqual([refusal, refusal]);
  await pass(100);
  expect(rig.everything(1)).toEqual(before);
  expect(await rig.ping('h1', '10.0.1.3')).toBe(true);
  expect(rig.controller.alarms.current()).toEqual([]);
});

test('the limit is for all tenants together, and a flow list cannot grow past it', async () => {
  const rig = await network({ policy: 100 });
  await rig.land(ports('some', 25), filter('red', 'some'), filter('blue', 'some'));
  expect((await rig.job(add('flowlist:some,match:99', { protocol: 17 }))).message).toMatch(/all VTNs 102; the limit/);
  await rig.land(remove('vtn:blue,vbridge:a,filter:in'));
  await rig.land(add('flowlist:some,match:99', { protocol: 17 }));
});

test('two jobs that are compiled side by side cannot pass the limit together', async () => {
  const rig = await Rig.start({ ...ring(3), links: [] }, { limits: { policy: 100 } });
  const guard = add('guard:any', { vtn: 'red', from: '10.0.0.1', expect: 'never', to: '10.0.0.9' });
  await rig.land(vtn('red', bridge('a', [1, 1])), vtn('blue', bridge('a', [2, 1])), ports('some', 60), guard);
  // For a guard's sake, the first job reads s3 between compiling and landing.
  rig.net.switch(3).stall();
  const slow = { method: 'multi_job', params: { jobs: [filter('red', 'some'), add(flowsOf(3), 'actions=drop')] } };
  const jobs = [slow, filter('blue', 'some')].map((request) =>
    rig.controller.jobs.run({ request, user: 'test', source: 'v1' }),
  );
  await pass(1000);
  rig.net.switch(3).resume();
  const ends = await settled(Promise.all(jobs));
  expect(ends.map(({ message }) => message).sort()).toEqual([
    expect.stringContaining('all VTNs 120; the limit'),
    undefined,
  ]);
});

test('routes, VLAN maps and floods on a shared port count too', async () => {
  const rig = await network({ forwarding: 400 });
  // VLAN maps take a port only once no link has shown on it.
  await pass(5000);
  const routes = numbered('route', 200, (n) => ({ destination: `10.9.${n}.0/24`, via: '10.0.3.9' }));
  const vlans = Array.from({ length: 30 }, (_, at): [number, number, number] => [2, 1, 100 + at]);
  const refusals = [
    [
      [
        vtn('x', bridge('a', [1, 1, 8], [2, 1, 8]), router('r', { a: '10.0.3.1/24' })),
        ...Object.entries(routes).map(([name, route]) => add(`vtn:x,vrouter:r,${name}`, route)),
      ],
      'vtn:x,vrouter:r: it would take',
    ],
    [[vtn('x', bridge('a', ...vlans))], 'vtn:x,vbridge:a: it would take'],
    [
      [
        add(
          'vtn:x',
          numbered('vbridge', 100, (n) => ({ 'vlanmap:m': { vlan: 100 + n } })),
        ),
      ],
      'vtn:x: its VLAN maps',
    ],
  ] as const;
  for (const [edits, words] of refusals) {
    const { message } = await rig.job(...edits);
    expect(message).toContain(words);
    expect(message).toContain('400 rules of forwarding (--limit forwarding)');
  }
});

test('stored policy over the limit stays in force, and may shrink but not grow', async () => {
  const rig = await network();
  await rig.land(ports('some', 80), filter('red', 'some'));
  const filtering = () => rig.everything(1).filter((text) => text.includes('tp_dst'));
  const before = filtering();
  expect(before.length).toBeGreaterThan(80);
  rig.crash();
  await rig.boot({ limits: { policy: 100 } });
  expect(filtering()).toEqual(before);
  expect((await rig.job(add('flowlist:some,match:99', { protocol: 17 }))).status).toBe('ERROR');
  await rig.land(remove('flowlist:some,match:1'), set('vtn:red,description', 'smaller'));
});

test('a stored tenant far over the limit is shut with an alarm, spares the others, and opens once it fits', async () => {
  const rig = await network();
  await rig.land(ports('many', 150), ports('few', 2), filter('red', 'many'));
  rig.crash();
  await rig.boot({ limits: { policy: 100 } });
  expect(await rig.ping('h1', '10.0.1.3')).toBe(false);
  expect(rig.everything(1)).toContainEqual(expect.stringMatching(/priority=4,in_port=1\b.*actions=drop/));
  expect(rig.controller.alarms.current().map(({ message }) => message)).toContainEqual(
    expect.stringMatching(/^vtn:red is not in force: it is shut.*--limit policy/),
  );
  await rig.land(filter('blue', 'few'));
  await rig.land(remove('flowlist:many,match:1'));
  await rig.land(set('vtn:red,vbridge:a,filter:in,entry:1,flowlist', 'few'));
  expect(await rig.ping('h1', '10.0.1.3')).toBe(true);
});
