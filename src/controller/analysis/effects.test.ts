import fc from 'fast-check';
import { expect, test } from 'vitest';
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
