import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Effect } from '../../api/v1/contract/preview.ts';
import { outlookView } from '../../api/v1/views/preview.ts';
import { add, flowsOf, remove, set } from '../../config/request.testkit.ts';
import { dpidOf, ring } from '../../simulator/index.ts';
import { pass, Rig, runOnFakeTime, settled } from '../rig.testkit.ts';
import type { Supposition } from './future.ts';
import { claimAddress, filter, office, pairsOf, preview, RED } from './office.testkit.ts';

runOnFakeTime();

const SWITCHES = [1, 2, 3, 4, 5];

async function failingPings(rig: Rig): Promise<string[]> {
  const pairs = Object.entries(RED).flatMap(([name, from]) =>
    Object.values(RED).flatMap((to) => (to === from ? [] : { name, from, to })),
  );
  const answers = await settled(Promise.all(pairs.map(({ name, to }) => rig.net.station(name).ping(to))));
  return pairs.flatMap(({ from, to }, index) => (answers[index] ? [] : `${from}>${to}`)).sort();
}

const whatIf = async ({ controller }: Rig, supposed: Supposition) =>
  outlookView(controller, supposed, await settled(controller.analyst.outlook(supposed)));

test('a preview names exactly the pairs whose pings then fail, and the rules that then change', async () => {
  const address = fc.option(fc.constantFrom(...Object.values(RED), '10.0.1.0/24'), { nil: undefined, freq: 3 });
  const match = fc.record({ src: address, dst: address, protocol: fc.constantFrom(1, 1, 6) });
  const entry = fc.tuple(fc.constantFrom('drop', 'drop', 'pass'), match);
  const places = [
    ',vbridge:b,filter:in',
    ',vbridge:a,filter:in',
    ',vexternal:a2,interface:a2,filter:out',
    ',vrouter:r,interface:b,filter:out',
  ];
  const filters = fc.tuple(fc.constantFrom(...places), fc.array(entry, { minLength: 1, maxLength: 3 }));
  const flows = fc.tuple(
    fc.constantFrom(...SWITCHES),
    fc.constantFrom(...Object.values(RED)),
    fc.constantFrom('nw_src', 'nw_dst'),
  );
  const edits = fc.oneof(
    filters.map(([place, entries]) => filter(place, ...entries)),
    flows.map(([dpid, station, field]) => [add(flowsOf(dpid), `priority=100,icmp,${field}=${station},actions=drop`)]),
  );
  let cut = 0;
  await fc.assert(
    fc.asyncProperty(edits, async (jobs) => {
      const rig = await office();
      expect(await failingPings(rig)).toEqual([]);
      const before = SWITCHES.map((dpid) => rig.everything(dpid));
      const { effect, rules, error } = await preview(rig, ...jobs);
      await pass(300);
      expect(error).toBeUndefined();
      expect(SWITCHES.map((dpid) => rig.everything(dpid))).toEqual(before);
      await rig.land(...jobs);
      for (const [index, dpid] of SWITCHES.entries()) {
        const listed = rules.find((diff) => diff.dpid === dpidOf(dpid))?.rules ?? [];
        const added = rig.everything(dpid).filter((rule) => !before[index]?.includes(rule));
        expect(listed.flatMap(({ after }) => after ?? []).sort()).toEqual(added);
      }
      expect(pairsOf(effect, 'cut')).toEqual(await failingPings(rig));
      cut += effect?.totals.cut.pairs ?? 0;
      rig.crash();
      rig.net.stop();
    }),
    { seed: 6, numRuns: 14 },
  );
  expect(cut).toBeGreaterThan(20);
}, 60_000);

test('it finds the ports that a filter names, and what only an older entry let through', async () => {
  const rig = await office();
  const edits = filter(
    ',vbridge:a,filter:in',
    ['pass', { protocol: 6, dst: RED.h2, dst_port: 443 }],
    ['pass', { protocol: 6, src_port: 443 }],
    ['drop', { src: '10.0.0.0/8' }],
  );
  await rig.land(...edits);
  const { effect } = await preview(
    rig,
    add('flowlist:h1', { 'match:1': { src: RED.h1 } }),
    add('vtn:red,vexternal:a1,interface:a1,filter:in', { 'entry:1': { flowlist: 'h1', action: 'drop' } }),
  );
  expect(pairsOf(effect, 'cut', 'tcp 443')).toEqual([`${RED.h1}>${RED.h2}`]);
  expect(pairsOf(effect, 'cut')).toEqual([]);
  expect(effect?.pairs[0]?.reason).toContain('interface:a1,filter:in,entry:1 drops it');

  const lifted = await preview(rig, remove('vtn:red,vbridge:a,filter:in'));
  expect(pairsOf(lifted.effect, 'opened')).toHaveLength(12);
});

test('a running dataflow is cut only by what stops its own traffic', async () => {
  const rig = await office();
  const dropping = async (protocol: number) =>
    (await preview(rig, ...filter(',vbridge:a,filter:in', ['drop', { protocol }]))).effect?.totals.cut;
  const pings = [...rig.controller.learning.dataflows.values()].filter(({ from }) => from.bridge.startsWith('vtn:red'));
  expect(pings.length).toBeGreaterThan(0);
  expect(await dropping(1)).toEqual({ pairs: 12, dataflows: pings.length });
  expect(await dropping(17)).toEqual({ pairs: 12, dataflows: 0 });
});

test('moving a port to another tenant cuts the old pairs and opens new ones', async () => {
  const rig = await office();
  const { effect } = await preview(
    rig,
    remove('vtn:red,vexternal:a3'),
    add('vtn:blue,vexternal:new', { switch: 3, port: 1 }),
    add('vtn:blue,vlink:new', { vbridge: 'x', node: 'new' }),
  );
  expect(pairsOf(effect, 'cut')).toHaveLength(6);
  expect(pairsOf(effect, 'opened')).toContain(`${RED.h3}>10.0.1.21`);
  expect(effect?.leaks).toEqual([]);
});

test('a rule of the operator that makes a loop or a leak is found', async () => {
  const rig = await office();
  const round = SWITCHES.map((dpid) => add(flowsOf(dpid), 'priority=99,udp,tp_dst=7,actions=dec_ttl,output:2'));
  const looped = await preview(rig, ...round);
  expect(looped.effect?.loops.map(({ switches }) => switches.toSorted())).toEqual([SWITCHES.map(dpidOf)]);
  expect((await preview(rig, ...round.slice(1, 2))).effect?.loops).toEqual([]);

  const { effect } = await preview(rig, add(flowsOf(1), 'priority=99,in_port=1,udp,tp_dst=7,actions=output:4'));
  expect(effect?.leaks).toMatchObject([{ from: 'red', to: 'blue', exit: { dpid: dpidOf(1), port: 4 } }]);
});

test('it says what it cannot judge, and what the compiler refuses', async () => {
  const rig = await office();
  const { effect } = await preview(rig, add(flowsOf(2), 'priority=99,icmp,in_port=1,actions=NORMAL'));
  expect(effect?.pairs.find(({ from }) => from.name === RED.h2)).toMatchObject({
    kind: 'doubtful',
    reason: expect.stringContaining('cannot judge'),
  });
  expect(effect?.totals.cut.pairs).toBe(0);
  expect((await preview(rig, set('switch:1,port:1,no_receive', true))).effect?.totals.cut.pairs).toBe(6);
});

test('what if: a link moves traffic, and two links or a switch cut it, as they then do', async () => {
  const rig = await office();
  const linkAfter = (dpid: number) => rig.controller.network.linkAt({ dpid: dpidOf(dpid), port: 2 })?.id ?? '';
  const one = await whatIf(rig, { failedLinks: [linkAfter(1)] });
  expect(one.effect?.totals.cut.pairs).toBe(0);
  expect(one.effect?.pairs.find(({ from, to }) => from.name === RED.h1 && to.name === RED.h2)).toMatchObject({
    kind: 'moved',
    before: [1, 2].map(dpidOf),
    after: [1, 5, 4, 3, 2].map(dpidOf),
  });
  const lost = await whatIf(rig, { failedSwitches: [dpidOf(3)] });
  expect(pairsOf(lost.effect, 'cut')?.filter((pair) => pair.includes(RED.h3))).toEqual(pairsOf(lost.effect, 'cut'));
  expect(lost.effect?.totals.cut.pairs).toBe(6);

  const two = await whatIf(rig, { failedLinks: [linkAfter(1), linkAfter(3)] });
  expect(await failingPings(rig)).toEqual([]);
  for (const dpid of [1, 3]) rig.net.cut({ dpid: dpidOf(dpid), port: 2 });
  await pass(500);
  expect(pairsOf(two.effect, 'cut')?.filter((pair) => !pair.includes('10.0.1.2'))).toEqual(await failingPings(rig));
});

test('a station that has changed its address is tried with the new one too', async () => {
  const rig = await office();
  await claimAddress(rig, 'h1', '10.0.1.99');
  const { effect } = await preview(rig, add(flowsOf(1), 'priority=99,udp,nw_src=10.0.1.99,actions=drop'));
  expect(pairsOf(effect, 'cut', 'udp')).toEqual([RED.h2, RED.h3, RED.h4].map((to) => `${RED.h1}>${to}`));
  expect(effect?.pairs[0]?.reason).toMatch(/^from 10.0.1.99 to 10.0.1.1\d, at s1/);
});

test('a rule that was added by hand a moment ago counts', async () => {
  const rig = await office();
  rig.tamper(1, `priority=200,icmp,nw_dst=${RED.h2},actions=drop`);
  const { effect } = await preview(rig, add(flowsOf(1), 'priority=99,icmp,in_port=1,actions=drop'));
  expect(pairsOf(effect, 'cut')).toHaveLength(4);
});

test('a preview says that it has no stations to try, and names the ports whose traffic it cannot follow', async () => {
  const rig = await Rig.start(ring(3));
  const { effect } = await preview(rig, add(flowsOf(1), 'priority=99,in_port=1,actions=output:2'));
  expect(effect?.checked[0]).toBe('No traffic: Weft has learned no pair of stations.');
  expect(effect?.unjudged).toEqual(["The traffic of s1 eth1, which is no tenant's and would go another way."]);
});

test('a preview while a change of the same tenant lands shows only its own effect', async () => {
  const rig = await office();
  const edit = add('vtn:red,vbridge:a,filter:in', { 'entry:1': { action: 'drop' } });
  const release = await rig.controller.network.switches.get(dpidOf(1))?.claim.acquire();
  const landing = rig.controller.jobs.run({ request: edit, user: 'test', source: 'v1' });
  await pass(10);
  setTimeout(() => release?.(), 50);
  const { rules, effect } = await preview(rig, add('vtn:red,vbridge:spare', {}));
  expect((await settled(landing)).status).toBe('FINISHED');
  expect(rules.flatMap((diff) => diff.rules).filter(({ after }) => !after)).toEqual([]);
  expect(effect?.pairs).toEqual([]);
});

const reasonsOf = (effect: Effect | undefined, from: string, to: string) =>
  effect?.pairs.find((pair) => pair.from.name === from && pair.to.name === to);

test.each<[string[], object[]]>([
  [['tcp 6000-6063'], filter(',vbridge:a,filter:in', ['drop', { protocol: 6, dst_port: 6000, dst_port_end: 6063 }])],
  [
    ['ping fragments', 'tcp fragments', 'udp fragments', 'other icmp fragments', 'other protocols fragments'],
    [add(flowsOf(1), 'priority=99,ip,ip_frag=yes,actions=drop')],
  ],
  [
    ['tcp 1-442,444-65535'],
    filter(
      ',vbridge:a,filter:in',
      ['pass', { protocol: 6, dst_port: 443 }],
      ['pass', { protocol: 6, src_port: 443 }],
      ['drop', { protocol: 6 }],
    ),
  ],
  [['udp 53 ttl 1'], [add(flowsOf(2), 'priority=99,udp,tp_dst=53,nw_ttl=1,actions=drop')]],
  [['tcp 22'], [add(flowsOf(2), 'priority=99,in_port=1,tcp,tp_src=22,actions=drop')]],
  [['ethernet'], [add(flowsOf(2), 'priority=99,dl_type=0x88b6,actions=drop')]],
])('a cut is told as the set %j', async (traffic, jobs) => {
  const { effect } = await preview(await office(), ...jobs);
  expect(reasonsOf(effect, RED.h1, RED.h2)).toMatchObject({ kind: 'cut', traffic, all: false });
  expect(effect?.unjudged).toEqual([]);
});

const SERVICES = [
  add('network:a', { ip: '10.0.1.0/24' }),
  add('network:b', { ip: '10.0.2.0/24' }),
  add('service:all', { user: 'network:a', rules: [{ action: 'permit', src: 'user', dst: 'network:b', prt: 'ip' }] }),
  set('vtn:red,enforce_services', true),
];

test.each<[path: string, reason: string, jobs: object[]]>([
  ['vtn:red,enforce_services', 'no service permits it', [remove('service:all')]],
  [
    'service:no,rules,1',
    'service:no,rules,1 denies it',
    [
      add('service:no', {
        user: 'network:a',
        rules: [{ action: 'deny', src: 'user', dst: 'network:b', prt: 'udp 9' }],
      }),
    ],
  ],
  ['vtn:red,vrouter:r', `vtn:red,vrouter:r has no route to ${RED.h4}`, [remove('vtn:red,vlink:r_b')]],
  ['vtn:red,vbridge:a', 'vtn:red,vbridge:a has no vRouter', [remove('vtn:red,vlink:r_a')]],
  [
    'vtn:red,vbridge:a,filter:in,entry:1',
    'leaves by s3 eth1 instead, as vtn:red,vbridge:a,filter:in,entry:1 redirects it',
    [
      add('vtn:red,vbridge:a,filter:in', {
        'entry:1': { action: 'redirect', redirect: { node: 'a3', interface: 'a3' } },
      }),
    ],
  ],
])('a reason names %s', async (path, reason, jobs) => {
  const rig = await office();
  await rig.land(...SERVICES);
  const { effect } = await preview(rig, ...jobs);
  expect(reasonsOf(effect, RED.h1, RED.h4)).toMatchObject({
    reason: expect.stringContaining(reason),
    culprit: { path },
  });
});

test.each(['a2', 'b1'])('deleting the filtered vExternal %s opens nothing', async (name) => {
  const rig = await office();
  const place = `vtn:red,vexternal:${name},interface:${name}`;
  await rig.land(
    ...SERVICES,
    ...['in', 'out'].map((way) => add(`${place},filter:${way}`, { 'entry:1': { action: 'drop' } })),
  );
  const { effect, error } = await preview(rig, remove(`vtn:red,vexternal:${name}`));
  expect([error, effect?.totals.opened.pairs]).toEqual([undefined, 0]);
});

test('the loop or leak that a preview finds is a warning on the job, also among jobs that wait together', async () => {
  const rig = await office();
  const round = SWITCHES.map((dpid) => add(flowsOf(dpid), 'priority=99,udp,tp_dst=7,actions=output:2'));
  expect((await rig.land(...round)).warnings).toEqual([
    expect.stringMatching(/^it makes a loop through s\d(, s\d){4}, for /),
  ]);
  const jobs = ['tcp,actions=drop', 'in_port=1,arp,actions=output:4', 'sctp,actions=drop'].map((rule) =>
    rig.controller.jobs.run({ request: add(flowsOf(1), `priority=98,${rule}`), user: 'test', source: 'ofctl' }),
  );
  expect((await settled(Promise.all(jobs))).map(({ warnings }) => warnings)).toEqual([
    [],
    [
      expect.stringContaining(
        'vtn:red: it makes a leak into tenant blue at s1 eth4, for packets such as in_port=1,arp',
      ),
    ],
    [],
  ]);
});

test.each<[string, object[], object[]]>([
  ['a flow on a link', [], [add(flowsOf(2), 'priority=99,in_port=3,udp,actions=pop_vlan,output:4')]],
  [
    'a drop that is lifted',
    [add(flowsOf(2), ['priority=99,udp,actions=drop', 'priority=98,in_port=3,udp,actions=output:4'])],
    [remove(flowsOf(2), 'priority=99,udp')],
  ],
  [
    'a port that is mapped',
    [remove('vtn:blue,vexternal:x2'), add(flowsOf(2), 'priority=99,in_port=1,udp,actions=output:4')],
    [add('vtn:blue,vexternal:new', { switch: 2, port: 4 }), add('vtn:blue,vlink:new', { vbridge: 'x', node: 'new' })],
  ],
  [
    'a table that now goes on',
    [add(flowsOf(2), ['priority=99,in_port=1,udp,actions=goto_table:5', 'table=6,actions=output:4'])],
    [set('switch:2,table:5,miss', 'continue')],
  ],
  [
    'a frame that another flow has put on the link',
    [add(flowsOf(1), 'priority=99,in_port=1,udp,actions=output:2')],
    [add(flowsOf(2), 'priority=99,in_port=3,vlan_tci=0,actions=output:4')],
  ],
])('a leak by %s is found', async (_, first, jobs) => {
  const rig = await office();
  if (first.length > 0) await rig.land(...first);
  expect((await preview(rig, ...jobs)).effect?.leaks).toMatchObject([{ from: 'red', to: 'blue', exit: { port: 4 } }]);
});

test.each<[string, object[]]>([
  ['What meters drop', [add('switch:1,meters', 'meter=1,kbps,band=type=drop,rate=1')]],
  ['Weft cannot judge NORMAL', [add(flowsOf(1), 'priority=99,in_port=1,udp,actions=NORMAL')]],
  ['ports that send it no packets', [set('switch:1,port:1,no_packet_in', true)]],
  ['The hosts behind s2 eth4', [set('switch:2,port:4,down', true)]],
  ['The hosts behind s2 eth4', [remove('vtn:blue,vexternal:x2')]],
])('what stays unjudged is named: %s', async (words, jobs) => {
  const rig = await office();
  rig.controller.forgetStations(({ dpid, port }) => dpid === dpidOf(2) && port === 4);
  await pass(100);
  expect((await preview(rig, ...jobs)).effect?.unjudged).toContainEqual(expect.stringContaining(words));
});

test('what if: it says that a switch is away already, or a link down', async () => {
  const rig = await office();
  const link = rig.controller.network.linkAt({ dpid: dpidOf(1), port: 2 })?.id ?? '';
  rig.net.cut({ dpid: dpidOf(1), port: 2 });
  rig.net.switch(5).disconnect();
  await pass(500);
  expect((await whatIf(rig, { failedSwitches: [dpidOf(5)], failedLinks: [link] })).effect?.notes).toEqual([
    expect.stringMatching(/^s5 is away already/),
    'The link s1 eth2 – s2 eth3 is down already.',
  ]);
});

test('a job says so if its search for loops and leaks was cut short', async () => {
  const job = await (await office()).land(add(flowsOf(1), 'priority=99,in_port=1,ip,actions=output:NXM_OF_IP_DST[]'));
  expect(job.warnings).toEqual([expect.stringContaining('the search for loops and leaks was cut short')]);
});
