import { expect, test } from 'vitest';
import { outlookView } from '../../api/v1/views/preview.ts';
import { sweepView } from '../../api/v1/views/sweep.ts';
import { add, flowsOf, remove, set, tenant } from '../../config/request.testkit.ts';
import { dpidOf, ring } from '../../simulator/index.ts';
import { pass, Rig, runOnFakeTime, settled } from '../rig.testkit.ts';
import type { Supposition } from './future.ts';
import { office, preview, RED } from './office.testkit.ts';

runOnFakeTime();

const whatIf = async ({ controller }: Rig, supposed: Supposition) =>
  outlookView(controller, supposed, await settled(controller.analyst.outlook(supposed))).effect;
const linkAfter = (rig: Rig, dpid: number) => rig.controller.network.linkAt({ dpid: dpidOf(dpid), port: 2 })?.id ?? '';

test('what if: links would carry what they then do, and those over their threshold come first', async () => {
  const streams = [
    { from: 'h1', to: 'h2', protocol: 'udp', port: 9, megabits: 400 },
    { from: 'h3', to: 'h2', protocol: 'udp', port: 9, megabits: 300 },
  ] as const;
  const rig = await Rig.start({ ...ring(3), streams });
  await rig.land(tenant('red', [1, 1], [2, 1], [3, 1]));
  const narrow = { dpid: dpidOf(3), port: 3 };
  const speed = 1000 * (rig.controller.network.portAt(narrow)?.speedKbps ?? 0);
  await rig.land(set('switch:3,port:3,load_threshold', Math.round((100 * 500e6) / speed)));
  rig.net.startTraffic();
  await pass(8000);
  const effect = await whatIf(rig, { failedLinks: [linkAfter(rig, 1)] });
  expect(effect).toMatchObject({
    unjudged: [],
    loads: [
      { from: narrow, over: true },
      { from: { dpid: dpidOf(1), port: 3 }, over: false },
    ],
  });
  expect((await settled(sweepView(rig.controller, 0))).failures).toContainEqual(
    expect.objectContaining({ id: linkAfter(rig, 1), pairs: 0, overloads: 1 }),
  );

  rig.net.cut({ dpid: dpidOf(1), port: 2 });
  await pass(6000);
  for (const { from, after } of effect?.loads ?? []) {
    const carried = rig.controller.network.switches.get(from.dpid)?.portTraffic.get(from.port)?.sent.bitRate ?? 0;
    // The simulator varies its rates.
    expect(Math.abs(carried / after - 1)).toBeLessThan(0.3);
  }
});

test('every single failure is tried, and those that hurt are ranked', async () => {
  const rig = await office();
  await rig.land(add('guard:web', { vtn: 'red', from: RED.h3, expect: 'reaches', to: RED.h4 }));
  const { failures, total, next } = await settled(sweepView(rig.controller, 0));
  expect([total, next]).toEqual([10, undefined]);
  expect(failures.map(({ name, guards, pairs }) => [name, guards, pairs])).toEqual([
    ['s3', ['web'], 6],
    ['s4', ['web'], 6],
    ['s1', [], 8],
    ['s2', [], 8],
  ]);
  expect((await settled(sweepView(rig.controller, 3))).failures.map(({ name }) => name)).toEqual(['s4']);
});

/** The slice has the stations of s1 and s3, and the links between them through s2. */
async function sliced(): Promise<Rig> {
  const rig = await Rig.start(ring(4));
  const ports = [
    [1, 1],
    [1, 2],
    [2, 3],
    [2, 2],
    [3, 3],
    [3, 1],
  ];
  const flowspace = ports.map(([dpid, port]) => [
    `flowspace:s${dpid}p${port}`,
    { switch: dpid, priority: 100, match: `in_port=${port}`, permission: ['write'] },
  ]);
  await rig.land(add('slice:lab', { controller: 'tcp:127.0.0.1:9', ...Object.fromEntries(flowspace) }));
  return rig;
}

test('what if: a slice is cut by what joins its switches, and by nothing else', async () => {
  const rig = await sliced();
  const cut = [{ name: 'lab', kind: 'cut', reason: expect.stringContaining('none of its links would join s1 and s3') }];
  expect((await whatIf(rig, { failedSwitches: [dpidOf(2)] }))?.slices).toEqual(cut);
  expect((await whatIf(rig, { failedLinks: [linkAfter(rig, 1)] }))?.slices).toEqual(cut);
  expect((await whatIf(rig, { failedSwitches: [dpidOf(4)] }))?.slices).toEqual([]);
});

test.each<[string, string, object]>([
  ['cut', 'it loses s1 eth1', remove('slice:lab,flowspace:s1p1')],
  ['cut', 'it loses in_port=1 on s1', set('slice:lab,flowspace:s1p1,match', 'in_port=1,ip')],
  ['cut', 'would join s1 and s3', set('switch:2,port:2,down', true)],
  ['cut', 'it loses s1 eth1', set('slice:lab,disabled', true)],
  [
    'cut',
    'on s2, the flow table=0,priority=40000,udp comes before',
    add(flowsOf(2), 'priority=40000,udp,actions=drop'),
  ],
  [
    'opened',
    'it gains s4 eth1',
    add('slice:lab,flowspace:more', { switch: 4, priority: 1, match: 'in_port=1', permission: ['write'] }),
  ],
])('a preview finds a slice %s: %s', async (kind, reason, job) => {
  const { effect } = await preview(await sliced(), job);
  expect(effect?.slices).toEqual([{ name: 'lab', kind, reason: expect.stringContaining(reason) }]);
});
