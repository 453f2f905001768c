/** What Weft knows against a rule reaches its author by every way in, also when the switch refuses the rule. */
import { afterAll, beforeAll, expect, test } from 'vitest';
import { eventually } from '../support/eventually.ts';
import { Lab } from '../support/lab.ts';
import { Weft } from '../support/weft.ts';

const HINT = /OFPBAC_BAD_SET_ARGUMENT.*lacks the tag bit; for VLAN 7 write 4103/;
const TAGGING = 'push_vlan:0x8100,set_field:7->vlan_vid,output:2';
const actions = [
  { type: 'PUSH_VLAN', ethertype: 0x8100 },
  { type: 'SET_FIELD', field: 'vlan_vid', value: 7 },
  { type: 'OUTPUT', port: 2 },
];
const packet = `${'ff'.repeat(6)}02000000000188b5${'00'.repeat(46)}`;
const PACKET_OUT = '/api/v1/switches/1/packet-out';

let lab: Lab;
let weft: Weft;

const post = (path: string, body: object): Promise<Response> =>
  weft.fetch(path, { method: 'POST', body: JSON.stringify(body), headers: { 'content-type': 'application/json' } });

beforeAll(async () => {
  [lab, weft] = await Promise.all([Lab.start(), Weft.start({ args: ['--discovery', 'off'] })]);
  await lab.addBridge('b', { dpid: 1, protocols: 'OpenFlow13', ports: 2 });
  await lab.vsctl('set-controller', 'b', weft.openflow);
  await eventually(
    async () =>
      (await weft.job('add', { path: 'switch:1,groups', value: 'group_id=9,type=all' })).status === 'FINISHED',
  );
});

afterAll(() => Promise.all([weft?.stop(), lab?.stop()]));

test.each([
  { path: 'switch:1,flows', value: `actions=${TAGGING}` },
  { path: 'switch:1,groups', value: `group_id=2,type=all,bucket=output:1,bucket=${TAGGING}` },
  { path: 'switch:1,groups', value: `group_id=9,bucket=${TAGGING}`, position: 'last' },
])('a job that adds $value', async (params) => {
  expect(await weft.job('add', params)).toMatchObject({
    status: 'ERROR',
    message: expect.stringMatching(HINT),
    warnings: [expect.stringContaining('write 4103')],
  });
});

test.each([
  ['/stats/flowentry/add', { dpid: 1, actions }],
  ['/stats/groupentry/add', { dpid: 1, group_id: 2, buckets: [{ actions }] }],
  ['/stats/groupentry/modify', { dpid: 1, group_id: 9, buckets: [{ actions }] }],
  [PACKET_OUT, { actions: TAGGING, packet }],
])('a refused request to %s', async (path, body) => {
  const response = await post(path, body);
  expect([response.status, await response.text()]).toEqual([422, expect.stringMatching(HINT)]);
});

test.each([
  ['/stats/groupentry/add', { dpid: 1, group_id: 3, buckets: [{ actions: actions.slice(0, 1) }] }, 'reaches no port'],
  [PACKET_OUT, { inPort: '1', actions: 'output:1', packet }, 'use in_port'],
])('a request to %s that the switch takes', async (path, body, warning) => {
  const { ok, headers } = await post(path, body);
  expect([ok, headers.get('weft-warning')]).toEqual([true, expect.stringContaining(warning)]);
});
