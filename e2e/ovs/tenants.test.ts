import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import type { Alarm, Dataflow, Link, Station } from '../../src/api/v1/contract/network.ts';
import { remove, tenant } from '../../src/config/request.testkit.ts';
import { eventually } from '../support/eventually.ts';
import type { Lab } from '../support/lab.ts';
import { addRing, land, linksUp, startLab, startWeft, switchesUp } from '../support/stage.ts';

const ping = (lab: Lab, host: string, address: string, count = 1) =>
  lab.onHost(host, 'ping', '-c', String(count), '-i', '0.02', '-W', '1', address);

async function received(lab: Lab, host: string): Promise<number> {
  return Number(await lab.onHost(host, 'cat', '/sys/class/net/eth0/statistics/rx_packets'));
}

test('on a ring, tenants with the same addresses work, stay apart, and outlive cables and the controller', async () => {
  const lab = await startLab('netdev');
  const bridges = await addRing(lab, 4);
  for (const [name, port] of [
    ['red', 10],
    ['blue', 11],
  ] as const) {
    await lab.addHost(`${name}1`, 's1', port, '10.0.0.1/24', '02:00:00:00:00:01');
    await lab.addHost(`${name}2`, 's3', port, '10.0.0.2/24', '02:00:00:00:00:02');
  }
  const weft = await startWeft(lab, bridges);
  await linksUp(weft, 4);
  const bare = await lab.flows('s2');
  await land(weft, tenant('red', [1, 10], [3, 10]), tenant('blue', [1, 11], [3, 11]));

  const blueBefore = [await received(lab, 'blue1'), await received(lab, 'blue2')];
  expect(await ping(lab, 'red1', '10.0.0.2', 20)).toMatch(/20 received, 0% packet loss/);
  expect([await received(lab, 'blue1'), await received(lab, 'blue2')]).toEqual(blueBefore);
  await ping(lab, 'blue1', '10.0.0.2');
  const stations = await weft.get<Station[]>('/api/v1/stations');
  expect(stations.map(({ vtn, ipv4 }) => `${vtn} ${ipv4}`).sort()).toEqual([
    'blue 10.0.0.1',
    'blue 10.0.0.2',
    'red 10.0.0.1',
    'red 10.0.0.2',
  ]);

  const dataflow = await eventually(async () => {
    const found = (await weft.get<Dataflow[]>('/api/v1/dataflows')).find(
      ({ vtn, path }) => vtn === 'red' && Number(path[0]?.dpid) === 1,
    );
    expect(Number(found?.packets)).toBeGreaterThan(10);
    return found;
  });
  expect(dataflow?.path).toHaveLength(3);

  const used = `s1p${dataflow?.path[0]?.outPort}`;
  await lab.ip('link', 'set', used, 'down');
  await linksUp(weft, 3);
  await eventually(() => ping(lab, 'red1', '10.0.0.2'));
  await lab.ip('link', 'set', used, 'up');
  await linksUp(weft, 4);
  await sleep(300);

  const throughRestart = ping(lab, 'red1', '10.0.0.2', 250);
  await weft.kill();
  await weft.restart();
  await switchesUp(weft, 4);
  expect(await throughRestart).toMatch(/250 received, 0% packet loss/);
  expect(await weft.get<Station[]>('/api/v1/stations')).toHaveLength(4);
  expect(await weft.get<Alarm[]>('/api/v1/alarms')).toEqual([]);

  await land(weft, remove('vtn:red'), remove('vtn:blue'));
  for (const bridge of bridges) expect(await lab.flows(bridge)).toEqual(bare);
});

test('a second tag does not carry a frame into another tenant', async () => {
  const lab = await startLab();
  await lab.addBridge('a', { dpid: 1, ports: 3 });
  const weft = await startWeft(lab, ['a']);
  await land(weft, tenant('red', [1, 1, 10], [1, 2]), tenant('blue', [1, 2, 20], [1, 3]));
  const trace = async (tags: string) =>
    /Datapath actions: (.*)/.exec(
      await lab.appctl('ofproto/trace', 'a', 'in_port=1', `ffffffffffff020000000001${tags}88b5${'00'.repeat(46)}`),
    )?.[1];
  expect(await trace('8100000a')).toMatch(/pop_vlan/);
  expect(await trace('8100000a81000014')).toBe('drop');
  expect(await trace('81000014')).toBe('drop');
});

test('a learning switch that passes LLDP between two ports makes no link', async () => {
  const lab = await startLab();
  for (const [index, name] of ['a', 'b', 'plain'].entries()) await lab.addBridge(name, { dpid: index + 1 });
  await lab.vsctl('set', 'bridge', 'plain', 'fail_mode=standalone', 'other-config:forward-bpdu=true');
  await lab.addLink('a', 1, 'plain', 1);
  await lab.addLink('b', 1, 'plain', 2);
  const weft = await startWeft(lab, ['a', 'b']);
  await eventually(async () =>
    expect(await weft.get<Alarm[]>('/api/v1/alarms')).toMatchObject([
      { message: expect.stringMatching(/another switch/) },
    ]),
  );
  expect(await weft.get<Link[]>('/api/v1/links')).toEqual([]);
});
