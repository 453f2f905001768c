/** What previews and guards say of changes of hosts' databases, against what real pings then do. */
import { expect, test } from 'vitest';
import type { Preview } from '../../src/api/v1/contract/preview.ts';
import { add, remove, set } from '../../src/config/request.testkit.ts';
import { eventuallyPasses } from '../support/eventually.ts';
import { land } from '../support/stage.ts';
import { received } from '../support/traffic.ts';
import {
  ADDRESSES,
  type Hypervisors,
  landOverriding,
  preview,
  startHypervisors,
  unreached,
} from './preview-hosts.testkit.ts';

const S1 = 'ovs:hv1,bridge:s1';
const OF_B = ['a>b', 'b>a', 'b>c', 'c>b'];
const OF_C = ['a>c', 'b>c', 'c>a', 'c>b'];

const reaches = (name: 'b' | 'c') =>
  add(`guard:${name}`, { vtn: 'red', from: ADDRESSES.a, expect: 'reaches', to: ADDRESSES[name] });
const onTunnels = (host: string, option: string, value: (number: number) => unknown) =>
  [1, 2].map((number) => set(`ovs:${host},interface:vx${number},options,${option}`, value(number)));

function cutPairs({ effect }: Preview): string[] {
  const nameOf = ({ name }: { name: string }) => Object.entries(ADDRESSES).find(([, address]) => address === name)?.[0];
  const cut = (effect?.pairs ?? []).filter(({ kind }) => kind === 'cut');
  return cut.map(({ from, to }) => `${nameOf(from)}>${nameOf(to)}`).sort();
}

/** The preview cuts these pairs, the guards of these stations refuse the job, and an override cuts them off. */
async function expectCut(stage: Hypervisors, jobs: object[], pairs: string[], lost: string[]): Promise<Preview> {
  const { weft } = stage;
  const foreseen = await preview(weft, ...jobs);
  expect(cutPairs(foreseen)).toEqual(pairs);
  expect(foreseen.violations.map(({ guard }) => guard).sort()).toEqual(lost);
  expect(await weft.job('multi_job', { jobs })).toMatchObject({ status: 'ERROR', cause: 'guard' });
  expect(await unreached(stage)).toEqual([]);
  await landOverriding(weft, ...jobs);
  expect(await unreached(stage)).toEqual(lost);
  return foreseen;
}

async function guarded(): Promise<Hypervisors> {
  const stage = await startHypervisors();
  await land(stage.weft, reaches('b'), reaches('c'));
  return stage;
}

test('one tunnel may go, but deleting both cuts a hypervisor off', async () => {
  const stage = await guarded();
  const both = [remove(`${S1},port:vx1`), remove(`${S1},port:vx2`)];
  for (const one of both) {
    const foreseen = await preview(stage.weft, one);
    expect([cutPairs(foreseen), foreseen.violations, foreseen.effect?.unjudged]).toEqual([[], [], []]);
  }
  const { effect } = await expectCut(stage, both, OF_B, ['b']);
  expect(effect?.unjudged).toEqual([]);
});

test('tunnels may get new keys at both ends, but not point elsewhere', async () => {
  const stage = await guarded();
  const keys = (host: string) => onTunnels(host, 'key', (number) => 10 + number);
  expect(cutPairs(await preview(stage.weft, ...keys('hv1')))).toEqual(OF_B);
  const { effect } = await preview(stage.weft, ...keys('hv1'), ...keys('hv2'));
  expect(effect).toMatchObject({ pairs: [], unjudged: [] });
  await land(stage.weft, ...keys('hv1'), ...keys('hv2'));
  const elsewhere = onTunnels('hv1', 'remote_ip', () => '192.0.2.9');
  const foreseen = await expectCut(stage, elsewhere, OF_B, ['b']);
  expect(foreseen.effect?.unjudged).toContainEqual(expect.stringContaining('where tunnel vx1 of hv1 leads'));
});

test('a patch may get another peer, but without one it cuts as a deleted bridge does', async () => {
  const stage = await guarded();
  const { weft, hv1 } = stage;
  expect(cutPairs(await preview(weft, remove('ovs:hv1,bridge:s3')))).toEqual(OF_C);
  await hv1.vsctl('add-port', 's3', 'spare', '--', 'set', 'interface', 'spare', 'type=patch', 'options:peer=to3');
  const peer = (name: string) => set('ovs:hv1,interface:to3,options,peer', name);
  const { effect, violations } = await preview(weft, peer('spare'));
  expect([new Set(effect?.pairs.map(({ kind }) => kind)), violations]).toEqual([new Set(['moved']), []]);
  expect(effect?.unjudged).toContainEqual(expect.stringContaining('until Weft finds the new link of patch port to3'));
  await land(weft, peer('spare'));
  // The old link must first miss three probes.
  await eventuallyPasses(async () => expect(await unreached(stage)).toEqual([]), 40_000);
  await expectCut(stage, [peer('nobody')], OF_C, ['c']);
});

test('a bridge that loses its controller forwards nothing', async () => {
  const stage = await guarded();
  expect(cutPairs(await preview(stage.weft, remove('ovs:hv2,bridge:s2')))).toEqual(OF_B);
  await expectCut(stage, [remove('ovs:hv2,bridge:s2,controller')], OF_B, ['b']);
});

test("a mirror to another tenant's port is a leak", async () => {
  const stage = await startHypervisors();
  const { weft, hv1 } = stage;
  const mirror = add(`${S1},mirror:m`, { select_src_port: 's1p1', output_port: 's1p2' });
  const copies = async (): Promise<number> => {
    const before = await received(hv1, 'x');
    expect(await unreached(stage)).toEqual([]);
    return (await received(hv1, 'x')) - before;
  };
  await land(
    weft,
    add('guard:apart', { vtn: 'red', from: ADDRESSES.a, expect: 'never', to_vtn: 'blue', to: 'tenant' }),
  );
  const { effect, violations } = await preview(weft, mirror);
  expect(effect?.leaks).toContainEqual(
    expect.objectContaining({ from: 'red', to: 'blue', exit: { dpid: '0000000000000001', port: 2, portName: 's1p2' } }),
  );
  expect(violations.map(({ guard }) => guard)).toEqual(['apart']);
  expect(await weft.job('multi_job', { jobs: [mirror] })).toMatchObject({ status: 'ERROR', cause: 'guard' });
  expect(await copies()).toBe(0);
  await land(weft, remove('guard:apart'));
  expect((await land(weft, mirror)).warnings).toContainEqual(expect.stringMatching(/red.*blue/));
  expect(await copies()).toBeGreaterThanOrEqual(4);
});

test("a mirror's output port takes nothing in", async () => {
  const stage = await guarded();
  const mirror = add('ovs:hv1,bridge:s3,mirror:m', { select_src_port: 's3', output_port: 's3p1' });
  const foreseen = await preview(stage.weft, mirror);
  await landOverriding(stage.weft, mirror);
  expect(await unreached(stage)).toEqual(['c']);
  expect(cutPairs(foreseen)).toEqual(expect.arrayContaining(['c>a', 'c>b']));
});

test('a harmless change has nothing unjudged, and an MTU and the underlay are named', async () => {
  const stage = await guarded();
  const { weft } = stage;
  const harmless = [
    set(`${S1},external_ids,owner`, 'lab'),
    set(`${S1},port:s1p1,tag`, 5),
    add(`${S1},port:spare`, { 'interface:spare': { type: 'internal' } }),
    ...onTunnels('hv1', 'csum', () => true),
  ];
  expect(await preview(weft, ...harmless)).toMatchObject({ effect: { pairs: [], unjudged: [] }, violations: [] });
  await land(weft, ...harmless);
  expect(await unreached(stage)).toEqual([]);
  const unjudged = async (job: object) => (await preview(weft, job)).effect?.unjudged;
  expect(await unjudged(set('ovs:hv1,interface:s1p1,mtu_request', 1400))).toContainEqual(
    expect.stringContaining('the MTU of interface s1p1 on hv1'),
  );
  expect(await unjudged(remove('ovs:hv1,bridge:phy,port:wire'))).toContainEqual(
    expect.stringContaining('the ports of bridge phy of hv1'),
  );
});
