/** What ovs-vswitchd does beside what the database says: default flows, port numbers, MTUs, and bridges that it drops. */
import { expect, test } from 'vitest';
import { add, flowsOf, remove, set } from '../../src/config/request.testkit.ts';
import { land } from '../support/stage.ts';
import { BRIDGE, dummy, read, refused, startHost } from './hosts.testkit.ts';

const port = (name: string) => `${BRIDGE},port:${name}`;
const device = (name: string, column: string) => `${port(name)},interface:${name},${column}`;
const BAD_PORT = add(port('bad'), { 'interface:bad': { type: 'nosuch' } });

test('a failed job does not leave a bridge with the default flow in place of its own', async () => {
  const { lab, weft } = await startHost();
  for (const flow of ['priority=0,actions=drop', 'priority=5,ip,actions=drop', 'priority=0,actions=normal']) {
    await lab.ofctl('del-flows', 'br1');
    await lab.ofctl('add-flow', 'br1', flow);
    const before = await lab.flows('br1');
    await refused(weft, /could not open/, add(`${BRIDGE},controller:${weft.openflow}`), BAD_PORT);
    expect(await lab.flows('br1')).toEqual(before);
  }
});

test('an undo and a revert give an interface its port number and MTU back', async () => {
  const { lab, weft } = await startHost();
  const state = () => read(lab, 'get interface p1 ofport mtu ofport_request mtu_request');
  const before = await state();
  const requests = [set(device('p1', 'ofport_request'), 10), set(device('p1', 'mtu_request'), 600)];
  await refused(weft, /could not open/, ...requests, BAD_PORT);
  expect(await state()).toBe(before);
  const { id } = await land(weft, ...requests);
  expect(await state()).toBe('10 600 10 600');
  await land(weft, { method: 'revert', params: { job: id } });
  expect(await state()).toBe(before);

  const number = Number.parseInt(before, 10);
  const again = await land(weft, ...requests);
  await land(weft, set(device('p2', 'ofport_request'), number));
  const { warnings } = await land(weft, { method: 'revert', params: { job: again.id } });
  expect(warnings).toEqual([expect.stringContaining(`p2 now has its port number ${number}`)]);
  expect(await read(lab, 'get interface p2 ofport')).toBe(String(number));
});

test("a port's name in a flow is its number after the job, and no job takes another port's number", async () => {
  const { lab, weft } = await startHost();
  await land(weft, add('ovs:h1,dial', 'br1'));
  const named = () => lab.ofctl('--names', 'dump-flows', 'br1');
  await land(weft, set(device('p2', 'ofport_request'), 20), add(flowsOf(1), 'table=1,arp,actions=output:p2'));
  expect(await named()).toContain('arp actions=output:p2');
  await land(weft, remove(port('p3')), add(port('p3'), dummy('p3')), add(flowsOf(1), 'table=1,ip,actions=output:p3'));
  expect(await named()).toContain('ip actions=output:p3');

  const number = await read(lab, 'get interface p1 ofport');
  const usurper = add(port('p9'), { 'interface:p9': { type: 'dummy', ofport_request: number } });
  await refused(weft, /p1 has port number/, usurper);
  await refused(weft, /p2 has port number 20/, set(device('p1', 'ofport_request'), 20));
  await land(weft, set(device('p1', 'ofport_request'), 20), set(device('p2', 'ofport_request'), number));
  expect(await read(lab, 'get interface p1 ofport -- get interface p2 ofport')).toBe(`20 ${number}`);
});

test('a bridge survives a datapath type that cannot work', async () => {
  const { lab, weft } = await startHost();
  await lab.ofctl('add-flow', 'br1', 'priority=5,ip,actions=drop');
  const before = await lab.flows('br1');
  await refused(weft, /unknown datapath type 'nosuch'/, set(`${BRIDGE},datapath_type`, 'nosuch'));
  expect(await lab.flows('br1')).toEqual(before);

  // None means the kernel's, which the lab cannot open.
  await refused(weft, /could not make the bridge/, remove(`${BRIDGE},datapath_type`));
  expect(await lab.flows('br1')).toEqual(before);
  expect(await read(lab, 'get bridge br1 datapath_id')).toBe('"0000000000000001"');
});

test('flows that only OpenFlow 1.0 can say outlast a failed job and `keep_flows`', async () => {
  const { lab, weft } = await startHost();
  const flows = [
    'priority=1,actions=strip_vlan,output:2',
    'priority=2,actions=mod_vlan_vid:3,output:2',
    'priority=3,actions=mod_nw_src:192.0.2.1,mod_tp_dst:80,output:2',
    'table=4,cookie=7,reg0=1,actions=dec_ttl,output:2',
  ];
  for (const flow of flows) await lab.run('ovs-ofctl', ['-O', 'OpenFlow10', 'add-flow', 'br1', flow]);
  await lab.ofctl('-O', 'OpenFlow13', 'add-flow', 'br1', 'priority=4,actions=push_vlan:0x8100,mod_vlan_vid:3,output:2');
  const held = async () =>
    (await lab.appctl('bridge/dump-flows', 'br1'))
      .replace(/duration=\w+/g, '')
      .split('\n')
      .sort();
  const before = await held();
  const path = `${BRIDGE},controller:${weft.openflow}`;
  expect((await refused(weft, /could not open/, add(path), BAD_PORT)).warnings).toEqual([]);
  expect(await held()).toEqual(before);
  await land(weft, { method: 'add', params: { path, keep_flows: true } });
  expect(await held()).toEqual(before);
});

test('a bridge that a failed job had deleted has its TLV map again, and the flows that need it', async () => {
  const { lab, weft } = await startHost();
  await lab.ofctl('add-tlv-map', 'br1', '{class=0xffff,type=0x80,len=4}->tun_metadata3');
  await lab.ofctl('add-flow', 'br1', 'tun_metadata3=5,actions=drop');
  const held = async () => [await lab.ofctl('dump-tlv-map', 'br1'), await lab.flows('br1')];
  const before = await held();
  const job = await refused(weft, /could not make/, remove(BRIDGE), add('ovs:h1,bridge:br2', { datapath_type: 'no' }));
  expect(job.warnings).toEqual([]);
  expect(await held()).toEqual(before);
});
