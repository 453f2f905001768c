import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { runTrace } from './flows-trace.testkit.ts';

const folder = mkdtempSync(join(tmpdir(), 'weft-trace-'));
afterAll(() => rmSync(folder, { recursive: true }));

function trace(rules: string, ...args: string[]): ReturnType<typeof runTrace> {
  writeFileSync(join(folder, 'rules'), rules);
  return runTrace(join(folder, 'rules'), ...args);
}

const FIREWALL = `$ ovs-ofctl dump-flows br0\r
NXST_FLOW reply (xid=0x4):\r
 cookie=0x0, duration=5.1s, table=0, n_packets=1, n_bytes=60, ip,in_port="vm-1" actions=ct(table=1,zone=7)\r
 table=1, ct_state=+trk+est actions=mod_vlan_vid:5,group:1\r
group_id=1,type=select,bucket=actions=output:2,bucket=actions=output:2`;

test('a packet that is handed to NORMAL has passed the rules, on its VLAN, and goes on to later actions', async () => {
  const { code, out } = await trace('actions=mod_vlan_vid:5,NORMAL,output:2', 'in_port=1,ip', '--json');
  expect(code).toBe(2);
  expect(JSON.parse(out)).toMatchObject({
    outcome: 'unknown',
    outputs: [2],
    normal: { vlan: 5 },
    summary: expect.stringContaining('to NORMAL in table 0, on VLAN 5'),
  });
});

test('prints the steps, and what leaves', async () => {
  const { code, out } = await trace(FIREWALL, 'in_port=vm-1,tcp,tp_dst=22', '--ct-next', 'est', '--ports', 'vm-1=1,2');
  expect(code).toBe(0);
  expect(out).toContain('  ct(table=1,zone=7), as est\n    table 1: priority=32768,ct_state=+est+trk actions=');
  expect(out).toContain('[dl_vlan 0 -> 5]');
  expect(out).toContain(
    'Port 2: tcp,dl_vlan=5,dl_vlan_pcp=0,tp_dst=22\nIt leaves by port 2.\nSelect group 1 has 2 live buckets',
  );
});

test.each<[string, string[], number, object]>([
  [FIREWALL, ['in_port=vm-1,ip'], 2, { outputs: [], needs: 'state' }],
  [
    FIREWALL,
    ['in_port=vm-1,ip', '--ct-next', 'new'],
    0,
    { outputs: [], summary: 'It is dropped in table 1: no rule matches.' },
  ],
  ['actions=output:eth0,LOCAL,3,controller', ['in_port=1'], 0, { outputs: ['eth0', 65534, 3], controller: true }],
  ['actions=output:2,group:4', ['in_port=1'], 2, { outputs: [2], needs: 'group' }],
  ['', ['ip'], 0, { outputs: [], notes: ['The file has no flows.'] }],
  ['actions=flood', ['in_port=1'], 2, { needs: 'ports' }],
  ['actions=flood', ['in_port=1', '--ports', '1,2', '--ports', '3'], 0, { outputs: [65534, 2, 3] }],
  ['actions=flood', ['in_port=1', '--ports', '1,2,3'], 0, { outputs: [65534, 2, 3] }],
  ['arp,actions=2', ['in_port=1', 'ffffffffffff0200000000010806'], 0, { outputs: [2] }],
  [
    'actions=2\nip,nw_dts=1,actions=3',
    ['ip', '--skip-errors'],
    0,
    { outputs: [2], notes: [expect.stringContaining(':2:4:')] },
  ],
])('--json on %j with %j', async (rules, args, code, answer) => {
  const run = await trace(rules, ...args, '--json');
  expect({ code: run.code, ...JSON.parse(run.out) }).toMatchObject({ code, ...answer });
});

test.each<[string, string[], RegExp]>([
  ['actions=2\nip,nw_dts=1,actions=3', ['ip'], /rules:2:4: .*\n.*--skip-errors/],
  ['delete ip', ['ip'], /rules:1:1: .*delete command/],
  [FIREWALL, ['in_port=vm-2'], /^packet: column 9: no port is named "vm-2"; did you mean "vm-1"/],
  [FIREWALL, ['ip', '--ports', '1,2'], /no number for vm-1/],
  ['actions=flood', ['in_port=7', '--ports', '1,2'], /lacks port 7/],
  ['actions=flood', ['ip', '--ports', 'a=1,a=2'], /a has two numbers/],
  ['actions=flood', ['ip', '--ports', 'a=1,b=1'], /1 is both a and b/],
  [FIREWALL, ['ip', '--ct-next', 'new,est'], /^--ct-next: .*both new and est/],
])('refuses %j with %j', async (rules, args, message) => {
  expect(await trace(rules, ...args)).toEqual({ code: 1, out: '', err: expect.stringMatching(message) });
});

test.each([
  [['in_port=1,udp'], [2]],
  [['in_port=1,udp', '-generate'], [3]],
  [['--generate', 'br0', 'in_port=1,udp'], [3]],
  [['ovs-appctl', 'ofproto/trace', 'br0', 'in_port=1, udp', '-generate', '--l7-len', '8'], [2]],
  [['in_port(1),eth(),eth_type(0x0800),ipv4(proto=17)', '-generate'], [3]],
])('takes the arguments of ofproto/trace: %j', async (args, outputs) => {
  const rules =
    'actions=check_pkt_larger(100)->reg0[0],resubmit(,1)\ntable=1,reg0=0,actions=2\ntable=1,reg0=1,actions=3';
  expect(JSON.parse((await trace(rules, ...args, '--json')).out)).toMatchObject({ outputs });
});

test('follows an established connection through nat, and names the state that its reply needs', async () => {
  const rules = 'ip,actions=ct(commit,table=1,nat(src=203.0.113.4))\ntable=1,ip,nw_src=203.0.113.4,actions=2';
  const there = await trace(rules, 'in_port(1),eth_type(0x0800)', '--ct-next', 'est');
  expect(there.out).toMatch(/It leaves by port 2.\nThe datapath's in_port\(1\) is taken as/);
  const back = await trace(rules, 'in_port=2,ip,nw_dst=203.0.113.4', '--ct-next', 'est,rpl');
  expect(back).toMatchObject({ code: 2, out: expect.stringContaining('as in est,rpl,dnat,nw_dst=ADDRESS.') });
});
