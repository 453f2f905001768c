import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import type { FlowPage, LoggedMessage, TableFeatures, TableRow } from '../../src/api/v1/contract/rules.ts';
import type { Job } from '../../src/config/job.ts';
import { add, flowsOf, remove, set } from '../../src/config/request.testkit.ts';
import { eventually, eventuallyPasses } from '../support/eventually.ts';
import type { Lab } from '../support/lab.ts';
import { land, startLab, startWeft, switchesUp } from '../support/stage.ts';

const VERSIONS = ['OpenFlow10', 'OpenFlow11', 'OpenFlow12', 'OpenFlow13', 'OpenFlow14', 'OpenFlow15'];

async function twoBridges(protocols?: string) {
  const lab = await startLab();
  await lab.addBridge('a', { dpid: 1, protocols, ports: 3 });
  await lab.addBridge('b', { dpid: 2, protocols, ports: 3 });
  return { lab, weft: await startWeft(lab, ['a', 'b'], '--discovery', 'off') };
}

function limitTable(lab: Lab, bridge: string, table: number, limit: number) {
  const create = ['--id=@t', 'create', 'Flow_Table', `flow_limit=${limit}`, 'overflow_policy=refuse'];
  return lab.vsctl('--', ...create, '--', 'set', 'bridge', bridge, `flow_tables:${table}=@t`);
}

const numbered = (count: number, table: number) =>
  Array.from(
    { length: count },
    (_, index) => `table=${table},ip,nw_dst=10.0.${index >> 8}.${index & 255},actions=output:1`,
  );

test.each(VERSIONS)('%s: a full table on the second switch leaves both as they were', async (protocol) => {
  const { lab, weft } = await twoBridges(protocol);
  await limitTable(lab, 'b', 1, 2);
  await land(weft, add(flowsOf(1), 'cookie=4611686018427387909,priority=7,in_port=ap1,actions=output:2'));
  await lab.ofctl('-O', protocol, 'add-flow', 'a', 'table=1,ip,nw_dst=10.0.0.0,cookie=9,actions=resubmit(,4)');
  const dump = async () => [await lab.flows('a', protocol), await lab.flows('b', protocol)];
  const before = await dump();
  expect(before[0]?.[0]).toContain('cookie=0x4000000000000005');

  const jobs = [
    remove(flowsOf(1), 'priority=7,in_port=1'),
    add(flowsOf(1), numbered(3, 1)),
    add(flowsOf(2), numbered(3, 1)),
  ];
  expect(await weft.job('multi_job', { jobs })).toMatchObject({
    status: 'ERROR',
    message: expect.stringMatching(/switch:0+2: .*full/),
  });
  expect(await dump()).toEqual(before);
});

test('on a switch that dials Weft, a flow that only OpenFlow 1.0 takes outlasts a failed job, and allows no deadline', async () => {
  const lab = await startLab();
  await lab.addBridge('a', { dpid: 1, ports: 3 });
  await lab.addBridge('b', { dpid: 2, ports: 3 });
  const weft = await startWeft(lab, ['b'], '--discovery', 'off');
  await lab.vsctl('set-controller', 'a', weft.openflow);
  await switchesUp(weft, 2);
  await limitTable(lab, 'b', 1, 2);
  await lab.ofctl('-O', 'OpenFlow10', 'add-flow', 'a', 'priority=47,in_port=1,actions=strip_vlan,dec_ttl,output:2');
  const before = await lab.flows('a');
  const removal = remove(flowsOf(1), 'priority=47,in_port=1');

  const failed = await weft.job('multi_job', { jobs: [removal, add(flowsOf(2), numbered(3, 1))] });
  expect(failed).toMatchObject({ status: 'ERROR', message: expect.stringMatching(/switch:0+2: .*full/) });
  const body = JSON.stringify({ ...removal, confirm_within: 60 });
  const onTrial = await (await weft.fetch('/api/v1/jobs?wait=true', { method: 'POST', body })).json();
  expect(onTrial).toMatchObject({ status: 'ERROR', message: expect.stringContaining('give no deadline') });
  expect(await lab.flows('a')).toEqual(before);

  const { warnings } = await land(weft, removal, add(flowsOf(2), numbered(2, 1)));
  expect(warnings).toEqual([expect.stringContaining('only OpenFlow 1.0 takes')]);
  expect((await lab.flows('a')).join()).not.toContain('priority=47');
});

test('kill -9 at any moment leaves a two-switch job whole or absent', async () => {
  const { lab, weft } = await twoBridges();
  const started = Date.now();
  await land(weft, add(flowsOf(1), numbered(2000, 100)), add(flowsOf(2), numbered(2000, 100)));
  const duration = Date.now() - started;
  for (const table of [1, 2, 3, 4, 5, 6]) {
    const jobs = [add(flowsOf(1), numbered(2000, table)), add(flowsOf(2), numbered(2000, table))];
    const body = JSON.stringify({ method: 'multi_job', params: { jobs } });
    const { id }: Job = await (await weft.fetch('/api/v1/jobs', { method: 'POST', body })).json();
    await sleep((duration * (table - 1)) / 5);
    await weft.kill();
    await weft.restart();
    const { status } = await eventually(async () => {
      const job = await weft.get<Job>(`/api/v1/jobs/${id}`);
      expect(['FINISHED', 'ERROR']).toContain(job.status);
      return job;
    });
    await switchesUp(weft, 2);
    const count = (flows: string[]) => flows.filter((flow) => flow.startsWith(`table=${table},`)).length;
    const configured = await weft.get<{ value: string[] }>(`/api/v1/config?path=${flowsOf(2)}`);
    const counts = [await lab.flows('a'), await lab.flows('b'), configured.value].map(count);
    expect(counts).toEqual(Array(3).fill(status === 'FINISHED' ? 2000 : 0));
  }
});

test('a bridge that dials in and restarts empty gets its rules back, and garbage hurts only its sender', async () => {
  const lab = await startLab();
  await lab.addBridge('a', { dpid: 0xfffffffffffffffen, protocols: 'OpenFlow13', ports: 2 });
  const weft = await startWeft(lab, []);
  await lab.vsctl('set-controller', 'a', weft.openflow);
  await switchesUp(weft, 1);
  await land(
    weft,
    add('switch:fffffffffffffffe', {
      flows: ['tcp,tp_dst=0x400/0xfc00,actions=meter:1,group:1', ...numbered(5000, 1)],
      groups: 'group_id=1,type=select,bucket=output:1,bucket=output:2',
      meters: 'meter=1,kbps,band=type=drop,rate=1000',
    }),
  );
  const before = await lab.flows('a');

  for (const garbage of [
    'GET / HTTP/1.1\r\n\r\n',
    '\x04\x00\x00\x02\x00\x00\x00\x00',
    '\x04\x00\x00\x08\0\0\0\0\x04\x0a\x00\x09\0\0\0\0\0',
  ]) {
    const socket = connect(Number(weft.openflow.split(':')[2]), '127.0.0.1').resume();
    socket.on('error', () => {}).write(garbage, 'latin1');
    await once(socket, 'close');
  }
  await lab.restartSwitches();
  await eventuallyPasses(async () => expect(await lab.flows('a')).toEqual(before));
  expect((await weft.get<FlowPage>('/api/v1/switches/fffffffffffffffe/flows')).total).toBe(5002);
});

test('what a version or a switch cannot do is ERROR with the cause', async () => {
  const lab = await startLab();
  await lab.addBridge('old', { dpid: 1, protocols: 'OpenFlow10' });
  await lab.addBridge('new', { dpid: 2 });
  const weft = await startWeft(lab, ['old', 'new'], '--discovery', 'off');
  for (const [edit, cause] of [
    [add(flowsOf(1), 'actions=group:1'), /OpenFlow 1\.0.*group/],
    [add('switch:1,meters', 'meter=1,kbps,band=type=drop,rate=1'), /OpenFlow 1\.0.*meter/],
    [add('switch:2,meters', 'meter=1,kbps,band=type=dscp_remark,rate=1,prec_level=1'), /band/i],
    [add('vtn:red', { 'vexternal:x': { switch: 1, port: 'p' } }), /OpenFlow 1\.3/],
  ] as const) {
    expect((await weft.job('multi_job', { jobs: [add(flowsOf(2), 'actions=drop'), edit] })).message).toMatch(cause);
    expect(await lab.flows('new')).toEqual([]);
  }
});

test('settings, TLV maps and buckets reach the switch, and go back when they leave config', async () => {
  const { lab, weft } = await twoBridges();
  const show = async (command: string) =>
    lab.ofctl('-O', command === 'get-frags' ? 'OpenFlow13' : 'OpenFlow15', command, 'a');
  await land(
    weft,
    set('switch:1', { fragments: 'drop', role: 'master' }),
    set('switch:1,port:2', { down: true, no_forward: true }),
    set('switch:1,table:3', { name: 'acl', eviction: true, vacancy: { down: 20, up: 80 } }),
    add('switch:1,tlv:0', { class: 0xffff, type: 1, length: 4 }),
    add(flowsOf(1), 'table=acl,tun_metadata0=0x12,actions=drop'),
    add('switch:1,groups', 'group_id=1,type=all,bucket=bucket_id:10,output:1,bucket=bucket_id:20,output:2'),
  );
  await land(
    weft,
    add('switch:1,groups', 'group_id=1,bucket=output:3', { position: 20 }),
    remove('switch:1,groups', 'group_id=1', { position: 10 }),
  );
  expect(await show('get-frags')).toBe('drop\n');
  expect(await show('dump-ports-desc')).toMatch(/ap2.*\n.*PORT_DOWN NO_FWD/);
  expect(await show('dump-table-desc')).toMatch(
    /table 3:\s+eviction=on.*\s+vacancy=on vacancy_down=20% vacancy_up=80%/,
  );
  expect(await show('dump-tlv-map')).toMatch(/0xffff\s+0x1\s+4\s+tun_metadata0/);
  expect(await show('dump-groups')).toContain(
    'bucket=bucket_id:21,actions=output:3,bucket=bucket_id:20,actions=output:2',
  );
  expect(await weft.get('/api/v1/switches/1/settings')).toMatchObject({
    fragments: 'drop',
    role: 'master',
    tlvMaps: [{ index: 0 }],
  });
  expect((await weft.get<TableRow[]>('/api/v1/switches/1/tables'))[3]).toMatchObject({
    name: 'acl',
    flows: 1,
    eviction: true,
  });
  expect((await weft.get<TableFeatures>('/api/v1/switches/1/tables/3/features')).properties.match).toContain('eth_dst');

  await land(weft, remove('switch:1'));
  expect(await show('get-frags')).toBe('normal\n');
  expect(await show('dump-ports-desc')).not.toMatch(/ap2.*\n.*(PORT_DOWN|NO_FWD)/);
  expect(await show('dump-table-desc')).not.toMatch(/=on/);
  expect(await show('dump-tlv-map')).not.toContain('tun_metadata0');
});

test('a TLV map goes with the last flow that uses it, also one that has just had packets; but not before', async () => {
  const { lab, weft } = await twoBridges();
  const tlv = 'switch:1,tlv:0';
  const flow = 'in_port=1,actions=set_field:1->tun_metadata0,output:2';
  const mapping = add(tlv, { class: 0xffff, type: 1, length: 4 });
  for (let round = 0; round < 10; round++) {
    await land(weft, mapping, add(flowsOf(1), flow));
    await lab.appctl(
      'netdev-dummy/receive',
      'ap1',
      'eth(src=02:00:00:00:00:01,dst=02:00:00:00:00:02),eth_type(0x88b5)',
    );
    await land(weft, remove(flowsOf(1), flow), remove(tlv));
  }
  await land(weft, mapping, add(flowsOf(1), flow));
  expect((await weft.job('delete', { path: tlv })).message).toContain('flows still use this tunnel option');
});

test('table-miss is a setting in OpenFlow 1.2', async () => {
  const { lab, weft } = await twoBridges('OpenFlow12');
  await land(weft, set('switch:1,table:0,miss', 'drop'));
  expect(await lab.ofctl('-O', 'OpenFlow12', 'dump-tables', 'a')).toMatch(/table 0.*\n.*\n(.*\n)?.*config=drop/);
});

test('a packet-out leaves its port, and shows in the message log', async () => {
  const { lab, weft } = await twoBridges();
  const body = JSON.stringify({ actions: 'output:ap3', packet: `ffffffffffff 020000000001 88b5 ${'00'.repeat(46)}` });
  expect((await weft.fetch('/api/v1/switches/1/packet-out', { method: 'POST', body })).status).toBe(204);
  expect(await lab.ofctl('dump-ports', 'a', '3')).toMatch(/tx pkts=1,/);
  const log = await weft.get<LoggedMessage[]>('/api/v1/switches/1/messages');
  expect(log).toContainEqual(
    expect.objectContaining({ type: 'packet_out', text: expect.stringContaining('output:3') }),
  );
});

test('read-only shows a bridge in service and changes nothing on it', async () => {
  const lab = await startLab();
  await lab.addBridge('a', { dpid: 1, ports: 1 });
  await lab.ofctl('add-flow', 'a', 'cookie=0x5746000000000000,actions=normal');
  const before = await lab.flows('a');
  const weft = await startWeft(lab, ['a'], '--read-only');
  expect((await weft.get<FlowPage>('/api/v1/switches/1/flows')).flows).toMatchObject([{ actions: 'NORMAL' }]);
  const sent = (await weft.get<LoggedMessage[]>('/api/v1/switches/1/messages')).filter(
    ({ direction }) => direction === 'sent',
  );
  expect(sent.filter(({ type }) => !/hello|_request|echo_reply/.test(type))).toEqual([]);
  expect(await lab.flows('a')).toEqual(before);
});
