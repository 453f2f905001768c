import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import type { Alarm, Dataflow, Link, Station } from '../../src/api/v1/contract/network.ts';
import { add, bridge, remove, router, set, tenant, vtn } from '../../src/config/request.testkit.ts';
import { eventually, eventuallyPasses } from '../support/eventually.ts';
import { addRing, land, linksUp, startLab, startWeft, switchesUp } from '../support/stage.ts';
import { ping, received, transfer } from '../support/traffic.ts';

test('on a ring, tenants with the same addresses work, stay apart, and outlive cables and the controller', async () => {
  const lab = await startLab('netdev');
  const bridges = await addRing(lab, 4);
  for (const [name, port] of [
    ['red', 10],
    ['blue', 11],
  ] as const) {
    await lab.addStation(`${name}1`, 's1', port, '10.0.0.1/24', '02:00:00:00:00:01');
    await lab.addStation(`${name}2`, 's3', port, '10.0.0.2/24', '02:00:00:00:00:02');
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
  for (const name of bridges) expect(await lab.flows(name)).toEqual(bare);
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
  await eventuallyPasses(async () =>
    expect(await weft.get<Alarm[]>('/api/v1/alarms')).toMatchObject([
      { message: expect.stringMatching(/another switch/) },
    ]),
  );
  expect(await weft.get<Link[]>('/api/v1/links')).toEqual([]);
});

/** A ring of four with `a` (10.0.1.2) on s1 and `b` (10.0.2.2) on s3, two vRouters between them, and a spare port on s4. */
async function routedRing() {
  const lab = await startLab('netdev');
  const bridges = await addRing(lab, 4);
  for (const [name, on, subnet] of [
    ['a', 's1', 1],
    ['b', 's3', 2],
    ['c', 's4', 1],
  ] as const) {
    await lab.addStation(name, on, 10, `10.0.${subnet}.${name === 'c' ? 3 : 2}/24`);
    await lab.onStation(name, 'ip', 'route', 'add', 'default', 'via', `10.0.${subnet}.1`);
  }
  const weft = await startWeft(lab, bridges);
  await linksUp(weft, 4);
  await land(
    weft,
    vtn(
      'red',
      bridge('left', [1, 10], [4, 10]),
      bridge('right', [3, 10]),
      bridge('between'),
      router('r1', { left: '10.0.1.1/24', between: '172.16.0.1/30' }, { '0.0.0.0/0': '172.16.0.2' }),
      router('r2', { right: '10.0.2.1/24', between: '172.16.0.2/30' }, { '10.0.1.0/24': '172.16.0.1' }),
    ),
  );
  return { lab, weft };
}

test('ping and TCP cross a chain of vRouters, which count TTL and go on without the controller', async () => {
  const { lab, weft } = await routedRing();
  expect(await ping(lab, 'a', '10.0.2.2')).toContain('ttl=62');
  await ping(lab, 'a', '10.0.2.1');
  const failure = (...args: string[]) =>
    lab.onStation('a', 'ping', '-c1', '-W1', ...args).catch((error) => error.stdout);
  expect(await failure('-t2', '10.0.2.2')).toMatch(/From 172.16.0.2 .*Time to live exceeded/);
  expect(await failure('10.0.9.9')).toMatch(/From 172.16.0.2 .*Net Unreachable/);

  await weft.kill();
  for (const station of ['a', 'b']) await lab.onStation(station, 'ip', 'neighbour', 'flush', 'all');
  expect(await transfer(lab, 'a', 'b', '10.0.2.2', 8080, 2_000_000)).toBe(2_000_000);
});

test('a real DHCP client gets a lease through the relay', async () => {
  const { lab, weft } = await routedRing();
  await land(
    weft,
    set('vtn:red,vrouter:r1,dhcp_relay', true),
    add('vtn:red,vrouter:r1,dhcp_interfaces', 'left'),
    add('vtn:red,vrouter:r1,dhcp_servers', '10.0.2.2'),
  );
  const range = '--dhcp-range=10.0.1.77,10.0.1.77,255.255.255.0';
  lab.startOnStation(
    'b',
    'dnsmasq',
    '--no-daemon',
    '--conf-file=/dev/null',
    '--port=0',
    '--no-ping',
    '--leasefile-ro',
    range,
  );
  await lab.onStation('c', 'ip', 'address', 'flush', 'eth0');
  const lease = await lab.onStation('c', 'sh', '-c', 'busybox udhcpc -i eth0 -f -q -n -t 10 -T 1 -s /bin/true 2>&1');
  expect(lease).toMatch(/lease of 10\.0\.1\.77 obtained/);
});

test('a broadcast arrives once, a moved host is reached again, and draining loses nothing', async () => {
  const { lab, weft } = await routedRing();
  const before = await received(lab, 'c');
  await lab.onStation('a', 'ping', '-b', '-c5', '-i0.05', '-W0.2', '10.0.1.255').catch(() => {});
  expect((await received(lab, 'c')) - before).toBe(5);

  await ping(lab, 'b', '10.0.1.2');
  const during = lab.onStation('a', 'ping', '-q', '-c1500', '-i0.002', '10.0.2.2');
  for (const dpid of [2, 4, 2, 4]) {
    await land(weft, set(`switch:${dpid},avoid`, true), set(`switch:${6 - dpid},avoid`, false));
    await sleep(200);
  }
  expect(await during).toMatch(/1500 received, 0% packet loss/);

  const mac = (await lab.onStation('a', 'cat', '/sys/class/net/eth0/address')).trim();
  await lab.onStation('a', 'ip', 'address', 'flush', 'eth0');
  await lab.onStation('c', 'ip', 'link', 'set', 'eth0', 'address', mac);
  await lab.onStation('c', 'ip', 'address', 'add', '10.0.1.2/24', 'dev', 'eth0');
  await ping(lab, 'c', '10.0.1.1');
  await eventually(() => ping(lab, 'b', '10.0.1.2'));
  const stations = await weft.get<Station[]>('/api/v1/stations');
  expect(stations.filter((station) => station.mac === mac)).toMatchObject([{ at: { portName: 's4p10' } }]);
});

test('a VLAN map and a trunk on two switches carry real frames, once, also after a member fails', async () => {
  const lab = await startLab('netdev');
  const bridges = await addRing(lab, 3);
  await lab.addStation('a', 's1', 10, '10.0.0.1/24');
  // The far end of the trunk is a static link aggregation, on a bridge that Weft does not manage.
  await lab.addBridge('far', { dpid: 9 });
  for (const name of ['s2', 's3']) await lab.addLink(name, 10, 'far', Number(name[1]));
  await lab.ofctl(
    '-O',
    'OpenFlow13',
    'add-group',
    'far',
    'group_id=1,type=select,bucket=watch_port:2,output:2,bucket=watch_port:3,output:3',
  );
  for (const flow of ['priority=1,actions=output:10', 'in_port=10,actions=group:1'])
    await lab.ofctl('-O', 'OpenFlow13', 'add-flow', 'far', flow);
  await lab.addStation('b', 'far', 10, '10.0.0.2/24');
  const weft = await startWeft(lab, bridges);
  await linksUp(weft, 3);
  await land(
    weft,
    add('trunk:t', { members: [2, 3].map((dpid) => ({ switch: dpid, port: 10 })) }),
    vtn('red', { 'vbridge:all': { 'vlanmap:untagged': {} } }),
  );
  await eventually(() => ping(lab, 'a', '10.0.0.2'));
  expect(await ping(lab, 'b', '10.0.0.1', 10)).toMatch(/10 received, 0% packet loss/);
  for (const member of ['s2p10', 's3p10']) {
    await lab.ip('link', 'set', member, 'down');
    await eventually(() => ping(lab, 'a', '10.0.0.2'));
    await lab.ip('link', 'set', member, 'up');
  }
  expect(await weft.get<Station[]>('/api/v1/stations')).toContainEqual(
    expect.objectContaining({ trunk: 't', ipv4: ['10.0.0.2'] }),
  );
});
