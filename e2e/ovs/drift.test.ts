import { expect, test } from 'vitest';
import type { Adoption, DriftReport } from '../../src/api/v1/contract/drift.ts';
import type { Lint } from '../../src/api/v1/contract/lint.ts';
import { add, tenant } from '../../src/config/request.testkit.ts';
import { eventuallyPasses } from '../support/eventually.ts';
import { land, startLab, startWeft } from '../support/stage.ts';

async function started() {
  const lab = await startLab();
  await lab.addBridge('s1', { dpid: 1, ports: 3 });
  const weft = await startWeft(lab, ['s1']);
  const post = async <Answer>(path: string, body = {}): Promise<Answer> =>
    (await weft.fetch(`/api/v1${path}`, { method: 'POST', body: JSON.stringify(body) })).json() as Promise<Answer>;
  return { lab, weft, post, ofctl: (...args: string[]) => lab.ofctl('-O', 'OpenFlow13', ...args) };
}

test("a tenant's rules neither drift nor fail lint; what ovs-ofctl changes is recorded and put back", async () => {
  const { lab, weft, post, ofctl } = await started();
  await land(weft, tenant('red', [1, 1], [1, 2]), add('switch:1,meters', 'meter=1,kbps,band=type=drop,rate=500'));
  expect(await post<DriftReport>('/drift/check')).toMatchObject({ open: [], ended: [] });
  expect((await post<Lint>('/switches/1/lint')).findings).toEqual([]);
  const before = await lab.flows('s1');
  await ofctl('mod-flows', 's1', 'table=0,dl_type=0x88cc,actions=drop');
  await ofctl('mod-meter', 's1', 'meter=1,kbps,band=type=drop,rate=7');
  const { open, ended } = await post<DriftReport>('/drift/check');
  expect([open, ended.map(({ kind, owner, state }) => `${kind} ${owner} ${state}`).sort()]).toEqual([
    [],
    ['flow weft repaired', 'meter operator repaired'],
  ]);
  expect(await lab.flows('s1')).toEqual(expect.arrayContaining(before));
});

test('adoption by filter takes the meter along, and leaves the counters running', async () => {
  const { lab, post, ofctl } = await started();
  await ofctl('add-meter', 's1', 'meter=2,kbps,band=type=drop,rate=900');
  await ofctl('add-flow', 's1', 'priority=20,udp,actions=meter:2,output:2');
  await lab.ofctl('add-flow', 's1', 'priority=21,in_port=1,actions=output:2');
  await lab.ofctl('add-flow', 's1', 'priority=1,actions=drop');
  await lab.appctl('netdev-dummy/receive', 's1p1', 'eth(src=02:00:00:00:00:01,dst=02:00:00:00:00:02),eth_type(0x1234)');
  const counted = async () => expect(await ofctl('dump-flows', 's1', 'in_port=1')).toContain('n_packets=1,');
  await eventuallyPasses(counted);
  expect(await post<Adoption>('/switches/1/adopt', { filter: 'priority>1' })).toMatchObject({
    adopted: { flows: 2, groups: 0, meters: 1 },
    skipped: [],
    job: { status: 'FINISHED' },
  });
  expect(await post<DriftReport>('/drift/check')).toMatchObject({
    ended: [],
    switches: [{ foreign: { flows: 1, meters: 0 } }],
  });
  await counted();
  expect(await post('/switches/1/adopt')).toEqual({
    error: expect.stringContaining('give one of keys, filter and all'),
  });
});
