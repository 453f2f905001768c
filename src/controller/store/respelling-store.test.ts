import { expect, test } from 'vitest';
import { add, set } from '../../config/request.testkit.ts';
import type { Change } from '../../config/tree.ts';
import { dpidOf, ring } from '../../simulator/index.ts';
import { pass, Rig, runOnFakeTime, settled } from '../rig.testkit.ts';

runOnFakeTime();

const DPID = dpidOf(1);
const FLOWS = `switch:${DPID},flows`;
const RULES = [
  'priority=5,reg16=0x1,in_port=1 actions=set_field:0x2->reg31,output:2',
  'priority=6,reg18=0,reg19=0x3 actions=drop',
  'priority=7 actions=sample(probability=5,collector_set_id=6,obs_domain_id=7,obs_point_id=NXM_NX_CT_LABEL[96..127])',
];

/** How a Weft that lacked these fields and this action spelled them. */
const OUTDATED = [
  ['reg16=0x1,in_port=1', 'in_port=1,oxm_ffff_17_4_00002320=0x1'],
  ['reg31', 'oxm_ffff_32_4_00002320'],
  ['reg18=0,reg19=0x3', 'oxm_8001_9_8=0x3'],
  [
    /sample\(.*?\)/g,
    'unknown_action(ffff002800002320003300050000000600000000000000070001d810181f0000ffff000000000000)',
  ],
] as const;

function outdated<T>(value: T): T {
  return JSON.parse(OUTDATED.reduce((text, [today, old]) => text.replaceAll(today, old), JSON.stringify(value)));
}

/** Has all that is written until the next start stored in the old spelling. */
async function startOutdated(): Promise<Rig> {
  const rig = await Rig.start(ring(1));
  rig.beforeWrite = (write) => void Object.assign(write, outdated({ ...write, jobs: [] }), { jobs: write.jobs });
  return rig;
}

async function restart(rig: Rig): Promise<void> {
  await settled(rig.controller.stop());
  rig.crash();
  rig.beforeWrite = undefined;
  await rig.boot();
}

const configured = (rig: Rig): unknown[] => Array.from(rig.controller.config.list(FLOWS), ([, text]) => text);
const stored = async (rig: Rig): Promise<string> => JSON.stringify([...(await rig.store.load()).entries]);

test('rules in an old spelling are the same rules: nothing drifts, and nothing is sent', async () => {
  const rig = await startOutdated();
  await rig.land(add(FLOWS, RULES));
  await restart(rig);
  await pass(25_000);
  expect(await stored(rig)).not.toMatch(/reg\d|sample/);
  expect(configured(rig)).toEqual(RULES);
  const { revision } = rig.controller.config;
  await rig.land(set(FLOWS, outdated(RULES)));
  expect(rig.controller.config.revision).toBe(revision);
  const messages = rig.controller.network.switches.get(DPID)?.live.log.after(0);
  const types = messages?.map(({ envelope }) => envelope.message.type);
  expect(types).toContain('hello');
  expect(types?.filter((type) => type === 'flow_mod' || type === 'bundle_add')).toEqual([]);
  expect(rig.flows(1)).toEqual(RULES);
});

test('such a rule can be changed and deleted for good, and has one history', async () => {
  const rig = await startOutdated();
  await rig.land(add(FLOWS, RULES));
  await restart(rig);
  const changed = 'priority=5,reg16=0x1,in_port=1 actions=drop';
  await rig.land(set(FLOWS, [changed]));
  await restart(rig);
  expect([configured(rig), rig.flows(1)]).toEqual([[changed], [changed]]);
  const history: Change[] = [];
  const path = `${FLOWS},table=0,priority=5,reg16=0x1,in_port=1`;
  for await (const { changes } of rig.controller.store.commits({ after: 0, upTo: 9, path })) history.push(...changes);
  expect(history.map(({ after }) => after)).toEqual([RULES[0], changed]);
});

test('a job in an old spelling can be reverted', async () => {
  const rig = await startOutdated();
  const { id } = await rig.land(add(FLOWS, RULES));
  await restart(rig);
  await rig.land({ method: 'revert', params: { job: id } });
  await restart(rig);
  expect([configured(rig), rig.flows(1)]).toEqual([[], []]);
});

test('an undo in an old spelling is played', async () => {
  const rig = await startOutdated();
  const { beforeWrite } = rig;
  rig.beforeWrite = (write) => (write.commits?.length ? rig.crash() : beforeWrite?.(write));
  void rig.controller.jobs.run({ request: add(FLOWS, RULES), user: 'test', source: 'v1' });
  await pass(500);
  expect(rig.flows(1)).toEqual(RULES);
  rig.beforeWrite = undefined;
  await rig.boot();
  expect(rig.flows(1)).toEqual([]);
});
