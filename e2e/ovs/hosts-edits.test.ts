/** Edits as a script would send them; secrets; and a row's history. */
import { expect, test } from 'vitest';
import type { JobChange } from '../../src/api/v1/contract/changes.ts';
import type { Job } from '../../src/config/job.ts';
import { add, flowsOf, remove, set } from '../../src/config/request.testkit.ts';
import { eventuallyPasses } from '../support/eventually.ts';
import { land, startLab, startWeft, switchesUp } from '../support/stage.ts';
import type { Weft } from '../support/weft.ts';
import { BRIDGE, read, refused, settings, socketOf, startHost, valueAt } from './hosts.testkit.ts';

const port = (name: string) => `${BRIDGE},port:${name}`;
const device = (name: string) => `${port(name)},interface:${name}`;

async function post<T>(weft: Weft, path: string, body: object): Promise<T> {
  return (await (await weft.fetch(path, { method: 'POST', body: JSON.stringify(body) })).json()) as T;
}

test("Netspoc's API makes a port in each way of spelling it, and a bad job leaves nothing", async () => {
  const lab = await startLab();
  const weft = await startWeft(lab, [], '--discovery', 'off');
  const run = async (...jobs: object[]): Promise<string> => {
    const request = jobs.length > 1 ? { method: 'multi_job', params: { jobs } } : jobs[0];
    const { id } = await post<{ id: string }>(weft, '/add-job', { ...request });
    let outcome = '';
    await eventuallyPasses(async () => {
      const { status, message } = await post<Job>(weft, '/job-status', { id });
      expect(status).toMatch(/FINISHED|ERROR/);
      outcome = message ?? status;
    });
    return outcome;
  };
  expect(await run(add('ovs:h1', { target: socketOf(lab) }))).toBe('FINISHED');
  expect(await run(add(BRIDGE, { datapath_type: 'dummy' }))).toBe('FINISHED');
  const ways = [
    [add(port('p0'), { tag: 10 }), set(`${device('p0')},type`, 'dummy')],
    [add(port('p1'), { tag: '10' }), add(`${device('p1')},type`, 'internal')],
    [add(port('p2'), { tag: [10] }), add(device('p2'), { type: 'dummy' })],
    [set(port('p3'), { tag: 10 }), set(device('p3'), { type: 'dummy', ofport_request: '7' })],
    [add(port('p4'), { tag: 10, trunks: 20, interfaces: [{ name: 'p4', type: 'dummy' }] })],
    [add(port('p5')), add(`${port('p5')},tag`, '10'), set('ovs:h1,interface:p5,type', 'dummy')],
    [set(port('p0'), { tag: 10, trunks: ['1', 2] })],
  ];
  for (const jobs of ways) expect(await run(...jobs)).toBe('FINISHED');
  expect((await read(lab, '--columns=name find port tag=10')).split(' ')).toHaveLength(6);
  expect(await read(lab, 'get interface p0 type -- get interface p3 ofport')).toBe('dummy 7');

  const before = await settings(lab);
  expect(await run(add(port('p9'), { tag: 5000 }))).toMatch(/port:p9,tag: .*0 to 4095/);
  expect(await run(set(`${port('p1')},tag`, 11), add(port('nosuchdevice0'), { tag: 10 }))).toMatch(/nosuchdevice0/);
  expect(await settings(lab)).toEqual(before);
  expect(await run(remove(BRIDGE))).toBe('FINISHED');
  expect(await read(lab, 'list-br -- --columns=name list interface')).toBe('');
});

test('a flow that the switch refuses takes the rows of its job with it', async () => {
  const { lab, weft } = await startHost();
  await land(weft, add('ovs:h1,dial', 'br1'), set(`${BRIDGE},flow_tables,5`, { flow_limit: 1 }));
  await switchesUp(weft, 1);
  const before = await settings(lab);
  const flows = add(flowsOf(1), ['table=5,priority=1,actions=drop', 'table=5,priority=2,actions=drop']);
  await refused(weft, /the switch refused/, set(`${port('p1')},tag`, 7), remove(port('p2')), flows);
  expect(await settings(lab)).toEqual(before);
});

test('a secret is written and kept, and never shown', async () => {
  const { lab, weft } = await startHost();
  const psk = `${device('p1')},options,psk`;
  const first = await land(weft, set(psk, 'swordfish1'));
  const second = await land(weft, set(psk, 'swordfish2'));
  const changes = await weft.get<JobChange[]>(`/api/v1/jobs/${second.id}/changes`);
  expect(changes).toMatchObject([
    { before: { options: { psk: '(hidden)' } }, after: { options: { psk: '(hidden, changed)' } } },
  ]);
  const shown = [
    await weft.get('/api/v1/hosts/h1/rows'),
    await valueAt(weft, BRIDGE),
    await valueAt(weft, psk),
    await weft.get('/api/v1/diff?from=0'),
    await post(weft, '/api/v1/jobs/preview', remove(port('p1'))),
    await refused(weft, /already has/, add(psk, 'other')),
    await refused(weft, /meanwhile/, { method: 'revert', params: { job: first.id } }),
  ];
  for (const reply of shown) {
    expect(JSON.stringify(reply)).toContain('(hidden');
    expect(JSON.stringify(reply)).not.toContain('swordfish');
  }
  await land(weft, set(BRIDGE, await valueAt(weft, BRIDGE)));
  expect(await read(lab, 'get interface p1 options:psk')).toBe('swordfish2');
  await refused(weft, /no secret here/, set(`${device('p2')},options,psk`, '(hidden)'));
  await land(weft, { method: 'revert', params: { job: second.id } });
  expect(await read(lab, 'get interface p1 options:psk')).toBe('swordfish1');
});

test('a row has a history, and a job tells what it loses and what will be passed over', async () => {
  const { weft } = await startHost();
  const { id } = await land(weft, set(`${port('p1')},qos`, { type: 'linux-noop' }));
  const theirs = await land(weft, set(`${port('p1')},tag`, 5), set(`${port('p1')},external_ids,a`, 1));
  const historyOf = async (path: string) =>
    (await weft.get<Job[]>(`/api/v1/revisions?path=${path}`)).map((job) => job.id);
  for (const path of [port('p1'), 'ovs:h1,port:p1', `${port('p1')},tag`])
    expect(await historyOf(path)).toEqual([theirs.id, id, '1']);
  expect(await historyOf(`${port('p1')},qos`)).toEqual([id]);
  const [change] = await weft.get<JobChange[]>(`/api/v1/jobs/${id}/changes`);
  expect(change?.after).toMatchObject({ qos: expect.stringMatching(/^QoS \w{8}$/) });

  await land(weft, remove(port('p2')));
  expect(await historyOf(port('p2'))).toHaveLength(2);

  const { warnings } = await post<Job>(weft, '/api/v1/jobs/preview', set(BRIDGE, { datapath_type: 'dummy' }));
  expect(warnings).toEqual([expect.stringMatching(/replaces the whole row, so it loses .*port:p[13]/)]);
  const both = await land(weft, set(`${BRIDGE},stp_enable`, true), set(`${BRIDGE},rstp_enable`, true));
  expect(both.warnings).toEqual([expect.stringMatching(/runs only RSTP/)]);
});

test('an edit with a `base` does not overwrite what a later job wrote', async () => {
  const { weft } = await startHost();
  const { revision: base } = await land(weft, set(`${port('p1')},tag`, 4));
  const theirs = await land(weft, set(`${port('p1')},tag`, 5), set(`${port('p1')},external_ids,a`, 1));
  const since = (...jobs: object[]) => weft.job('multi_job', { jobs, base });
  for (const edit of [set('ovs:h1,port:p1,tag', 6), remove(`${port('p1')},external_ids,a`), remove(BRIDGE)])
    expect((await since(remove(port('p3')), edit)).conflicts).toMatchObject([
      { step: 1, path: port('p1'), job: theirs.id },
    ]);
  const apart = [set(`${port('p1')},tag`, 5), set(`${port('p1')},external_ids,b`, 2), remove(port('p2'))];
  expect((await since(...apart)).status).toBe('FINISHED');
});

test('a `base` also guards the rows that a column holds, and a row that has gone', async () => {
  const { weft } = await startHost();
  const { revision: base } = await land(weft, set(`${port('p1')},tag`, 4));
  await land(weft, add(`${BRIDGE},mirror:m1`, { select_all: true, output_port: 'p3' }), remove(port('p2')));
  for (const [edit, path] of [
    [remove(`${BRIDGE},mirrors`), `${BRIDGE},mirror:m1`],
    [set(port('p2'), { tag: 1 }), port('p2')],
  ] as const)
    expect((await weft.job('multi_job', { jobs: [edit], base })).conflicts?.[0]).toMatchObject({ path });
  expect((await weft.job('multi_job', { jobs: [remove(`${BRIDGE},controller`)], base })).cause).not.toBe('conflict');
});
