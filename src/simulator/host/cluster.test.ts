import { afterEach, describe, expect, test } from 'vitest';
import { type PageWeft, startPageWeft } from '../../../mocks/weft.ts';
import { add, set } from '../../config/request.testkit.ts';
import { pass, runOnFakeTime, settled } from '../../controller/rig.testkit.ts';
import { readDatagram } from '../../controller/sampling/datagram.ts';
import { Client } from '../../ovsdb/client.ts';
import { NO_SOCKETS } from '../../ovsdb/sockets.ts';
import { parseFrame } from '../../packet/index.ts';
import { systemClock } from '../../runtime/clock.ts';
import { flowMod } from '../client.testkit.ts';
import { demoNetwork } from '../networks/named.ts';
import { dpidOf } from '../plan.ts';
import { SimulatedCluster } from './cluster.ts';
import { SFLOW_ADDRESS, WEFT_ADDRESS, WEFT_CONTROLLER } from './plan.ts';
import { RowEdit, textsOf } from './rows.ts';

runOnFakeTime();

describe('without a controller', () => {
  async function start(name = 'cluster') {
    const { plan, hosts = [] } = demoNetwork(name);
    const cluster = new SimulatedCluster({ ...plan, hosts }, systemClock);
    const sockets = cluster.management.sockets(NO_SOCKETS);
    await pass(10);
    const rowOf = (host: string, table: string, row: string) => cluster.host(host).database.graph.named(table, row)[0];
    const dial = async (host: string) =>
      new Client(await sockets.dial({ target: `unix:/simulated/${host}/db.sock` }), () => {});
    const update = async (host: string, table: string, name: string, row: object) => {
      await settled((await dial(host)).transact([{ op: 'update', table, where: [['name', '==', name]], row }]));
      await pass(10);
    };
    const ping = (from: string, address: string) => settled(cluster.station(from).ping(address));
    return { cluster, sockets, hosts, rowOf, dial, update, ping };
  }
  const map = (pairs: object) => ['map', Object.entries(pairs)];
  const toHv2 = { remote_ip: '192.0.2.2', key: '5000' };

  test("NORMAL keeps VLANs apart across patches and tunnels, and follows a port's tag", async () => {
    const { cluster, ping, update } = await start();
    expect(await ping('web-1', '10.0.3.3')).toBe(true);
    expect(cluster.station('web-2').received.map(({ vlans, arp }) => [vlans, arp?.operation])).toEqual([[[], 1]]);
    expect(cluster.station('db-2').received).toEqual([]);
    await update('hv3', 'Port', 'tap-web-3', { tag: 20 });
    expect(await ping('web-1', '10.0.3.3')).toBe(false);
    await update('hv1', 'Port', 'patch-tun', { trunks: 20 });
    expect([await ping('web-1', '10.0.3.2'), await ping('db-1', '10.0.4.2')]).toEqual([false, true]);
    expect(cluster.loops).toBe(0);
  });

  test('a mesh without protected ports loops, and the storm ends', async () => {
    const { cluster, ping, update } = await start();
    for (const host of ['hv1', 'hv2', 'hv3'])
      for (const far of ['hv1', 'hv2', 'hv3']) await update(host, 'Port', `vxlan-${far}`, { protected: false });
    await ping('web-1', '10.0.3.9');
    expect(cluster.loops).toBeGreaterThan(0);
  });

  test('a tunnel needs its key, its port and the underlay, and BFD tells when it lacks one', async () => {
    const { cluster, ping, update, rowOf } = await start();
    const state = async () => {
      await pass(5000);
      const bfd = textsOf(rowOf('hv2', 'Interface', 'vxlan-hv1')?.row.bfd_status).get('state');
      return [bfd, cluster.switch(0x203).port(101)?.state, await ping('web-1', '10.0.3.2')];
    };
    const [up, down] = [
      ['up', 4, true],
      ['down', 0, false],
    ];
    expect(await state()).toEqual(up);
    for (const change of [{ key: '5001' }, { dst_port: '4790' }, { remote_ip: '192.0.2.77' }]) {
      await update('hv1', 'Interface', 'vxlan-hv2', { options: map({ ...toHv2, ...change }) });
      expect(await state(), JSON.stringify(change)).toEqual(down);
      await update('hv1', 'Interface', 'vxlan-hv2', { options: map(toHv2) });
      expect(await state()).toEqual(up);
    }
    for (const end of [
      { dpid: dpidOf(0x104), port: 1 },
      { dpid: dpidOf(0x103), port: 102 },
    ]) {
      cluster.cut(end);
      expect(await state()).toEqual(down);
      cluster.restore(end);
      expect(await state()).toEqual(up);
    }
    await update('hv1', 'Interface', 'eth0', { mtu_request: 100 });
    expect(await ping('web-1', '10.0.3.2')).toBe(false);
  });

  test('flows set and match the key and the far end of a tunnel', async () => {
    const { cluster, ping, update } = await start('cluster:2');
    for (const [near, far] of [
      [1, 2],
      [2, 1],
    ] as const) {
      await update(`hv${near}`, 'Interface', `geneve-hv${far}`, { options: map({ remote_ip: 'flow', key: 'flow' }) });
      const bridge = cluster.switch(0x100 * near + 1);
      bridge.tamper(
        flowMod(`in_port=1,actions=set_field:7->tun_id,set_field:192.0.2.${far}->tun_dst,output:${100 + far}`),
      );
      bridge.tamper(flowMod(`tun_id=7,tun_src=192.0.2.${far},in_port=${100 + far},actions=output:1`));
    }
    expect(await ping('red-1', '10.0.1.2')).toBe(true);
    cluster
      .switch(0x101)
      .tamper(flowMod('in_port=1,actions=set_field:8->tun_id,set_field:192.0.2.2->tun_dst,output:102'));
    expect(await ping('red-1', '10.0.1.2')).toBe(false);
  });

  test('a mirror to a tunnel delivers both directions to a receiver, on their VLAN', async () => {
    const { cluster, sockets, dial, ping, rowOf } = await start();
    const copies: Uint8Array[] = [];
    const { address } = await sockets.receive({ host: WEFT_ADDRESS, port: 0 }, (bytes) => copies.push(bytes));
    const options = { remote_ip: address.host, dst_port: String(address.port), key: '9' };
    new RowEdit(cluster.host('hv1').database)
      .addPort('br-vlan', { name: 'out', interface: { type: 'vxlan', options } })
      .commit();
    const [tap, output_port] = ['tap-web-1', 'out'].map((name) => ['uuid', rowOf('hv1', 'Port', name)?.uuid]);
    const transaction = (await dial('hv1')).transact([
      {
        op: 'insert',
        table: 'Mirror',
        'uuid-name': 'm',
        row: { select_src_port: tap, select_dst_port: tap, output_port },
      },
      { op: 'update', table: 'Bridge', where: [['name', '==', 'br-vlan']], row: { mirrors: ['named-uuid', 'm'] } },
    ]);
    await settled(transaction);
    await ping('web-1', '10.0.3.2');
    await ping('db-1', '10.0.4.2');
    const frames = copies.map((bytes) => parseFrame(bytes.subarray(8)));
    expect(frames.map((frame) => [frame?.vlans[0]?.id, frame?.arp?.operation ?? frame?.icmp?.type])).toEqual(
      [1, 2, 8, 0].map((kind) => [10, kind]),
    );
    expect([...(copies[0] ?? []).slice(0, 8)]).toEqual([8, 0, 0, 0, 0, 0, 9, 0]);
  });

  test('samples add up to the counters, also under policing', async () => {
    const { cluster, sockets, update, rowOf } = await start('cluster:2');
    await update('hv1', 'Interface', 'tap-web-1', { ingress_policing_rate: 10_000 });
    const { ifindex } = rowOf('hv1', 'Interface', 'tap-web-1')?.row ?? {};
    let sampled = 0;
    await sockets.receive(SFLOW_ADDRESS, (bytes, from) => {
      for (const { rate, input } of readDatagram(bytes).samples)
        if (from.endsWith('.1') && input === ifindex) sampled += rate;
    });
    cluster.startTraffic();
    await pass(30_000);
    const counted = rowOf('hv1', 'Interface', 'tap-web-1')?.row.statistics as {
      rx_packets: number;
      rx_dropped: number;
    };
    const passed = counted.rx_packets - counted.rx_dropped;
    expect((passed * 1514 * 8) / 30 / 10e6).toBeCloseTo(1, 1);
    expect(sampled / passed).toBeCloseTo(1, 1);
  });

  test('hosts and VMs come and go while it runs', async () => {
    const { cluster, hosts, dial, ping } = await start();
    const client = await dial('hv3');
    await settled(client.load());
    const names = () => [...client.entries.values()].map(({ row }) => row.name);
    const vm = { name: 'new', dpid: dpidOf(0x302), port: 9, tag: 10, mac: '52:54:00:00:09:09', address: '10.0.3.9' };
    cluster.addVm(vm);
    expect([await ping('web-1', '10.0.3.9'), names().includes('tap-new')]).toEqual([true, true]);
    cluster.moveStation('new', dpidOf(0x202), 9);
    expect([await ping('web-1', '10.0.3.9'), names().includes('tap-new')]).toEqual([true, false]);
    cluster.removeHost('hv3');
    expect([await ping('web-1', '10.0.3.3'), client.rpc.open]).toEqual([false, false]);
    await expect(dial('hv3')).rejects.toThrow('no simulated host');
    cluster.removeVm('new');
    for (const host of hosts.slice(2)) cluster.addHost(host);
    cluster.addVm(vm);
    cluster.station('new').announce();
    expect(await ping('web-1', '10.0.3.9')).toBe(true);
  });
});

describe('under Weft', () => {
  let weft: PageWeft;
  afterEach(() => settled(weft.stop()));

  async function start(network = 'cluster') {
    weft = await settled(startPageWeft({ network }));
    await pass(3000);
  }
  async function call(path: string, body?: object) {
    const request = new Request('http://localhost', body && { method: 'POST', body: JSON.stringify(body) });
    const response = await settled(weft.answer(`/api/v1${path}`, request));
    return response.status === 204 ? undefined : settled(response.json());
  }
  const ping = (from: string, to: string) => settled(weft.demo.ping(from, to));
  async function land(...jobs: object[]) {
    const { status, message } = await call('/jobs?wait=true', { method: 'multi_job', params: { jobs } });
    expect(status, message).toBe('FINISHED');
  }
  const linkStates = async () =>
    (await call('/links?observed=true')).map(({ state }: { state: string }) => state).sort();

  test('tenants go round a cut tunnel, and a reset mends hosts and databases', async () => {
    await start();
    const [state, rows] = [await call('/demo'), await call('/config?path=ovs:hv1,bridge:br-vlan')];
    expect(await linkStates()).toEqual(Array(9).fill('up'));
    await call('/demo/link', { dpid: '0x201', port: 101, cut: true });
    await pass(15_000);
    expect([await ping('red-1', 'red-2'), (await linkStates())[0]]).toEqual([true, 'down']);

    expect(await call('/demo/host', { name: 'web-1', dpid: '0x302', port: 4 })).toEqual({
      error: expect.stringContaining('is tap-db-3'),
    });
    await call('/demo/host', { name: 'web-1', dpid: '0x302' });
    await pass(2000);
    expect(await ping('web-2', 'web-1')).toBe(true);
    expect(await call('/stations?observed=true')).toContainEqual(
      expect.objectContaining({ name: 'web-1', at: { dpid: dpidOf(0x302), port: 1, portName: 'tap-web-1' } }),
    );
    await call('/demo/switch', { dpid: '0x103', running: false });
    await call('/demo/link', { dpid: '0x304', port: 1, cut: true });
    await land({ method: 'delete', params: { path: 'ovs:hv2,bridge:br-tun' } }, add('ovs:hv1,bridge:br9', {}));

    expect(await call('/demo/reset', {})).toBeUndefined();
    await pass(15_000);
    expect(await call('/demo')).toEqual(state);
    expect((await call('/config?path=ovs:hv1,bridge:br-vlan')).value).toEqual(rows.value);
    expect([await ping('red-1', 'red-3'), await ping('web-1', 'web-2'), await ping('db-2', 'db-3')]).toEqual([
      true,
      true,
      true,
    ]);
    expect(await linkStates()).toEqual(Array(9).fill('up'));
    expect(await call('/alarms')).toEqual([]);
  });

  test('a bridge that is given Weft as its controller calls it, and loses its flows', async () => {
    await start('cluster:2');
    await land(add(`ovs:hv1,bridge:br-vlan,controller:${WEFT_CONTROLLER}`, {}));
    await pass(5000);
    expect(await call('/switches')).toContainEqual(expect.objectContaining({ name: 'hv1/br-vlan', state: 'up' }));
    expect(await ping('web-1', 'web-2')).toBe(false);
    await land(set('ovs:hv1,bridge:br-vlan,controller', []));
    expect(await ping('web-1', 'web-2')).toBe(true);
  });

  test('diagnostics show what the host holds, and offer only what it has', async () => {
    await start('cluster:2');
    const rowsOf = async (command: string) => (await call(`/hosts/hv1/diagnostics/${command}`)).tables[0].rows;
    expect(await rowsOf('fdb-show?bridge=br-vlan')).toContainEqual([
      '100',
      '10',
      '52:54:00:00:03:02',
      expect.any(String),
    ]);
    expect((await rowsOf('bfd-show')).map((row: string[]) => row.slice(0, 3))).toEqual(
      [
        ['geneve-hv2', 'true', 'up'],
        ['vxlan-hv2', 'true', 'up'],
      ].sort(),
    );
    expect(await rowsOf('dpif-show')).toContainEqual([
      'br-vlan',
      'patch-tun',
      '100',
      'none',
      'patch',
      'peer=patch-vlan',
    ]);
    expect(await call('/hosts/hv1/diagnostics/stp-show')).toEqual({ error: 'This ovs-vswitchd has no stp/show' });
  });

  test('a capture gets both directions by either route, and leaves no row', async () => {
    await start('cluster:2');
    // Without a run directory, the copies have to come by a tunnel.
    await land(...['dial', 'control'].map((word) => ({ method: 'delete', params: { path: `ovs:hv2,${word}` } })));
    await land(add('ovs:hv2,bridge:br-vlan,controller:ptcp:6653', {}));
    await pass(3000);
    expect(await call('/switches?observed=true')).toContainEqual(
      expect.objectContaining({ name: 'hv2/br-vlan', state: 'up', address: 'tcp:198.51.100.2:6653' }),
    );
    weft.demo.setTraffic(false);
    for (const [host, subject, route] of [
      ['hv1', { switch: '0x101', port: 'tap-red-1' }, 'a management socket'],
      ['hv1', { station: 'iface:web-1' }, 'a management socket'],
      ['hv2', { station: 'iface:web-2' }, `VXLAN to ${WEFT_ADDRESS}:32768`],
    ] as const) {
      const rows = async () => Object.values((await call(`/hosts/${host}/rows`)).tables).flat().length;
      const before = await rows();
      const capture = await call('/captures', { ...subject, filter: 'icmp' });
      expect(capture).toMatchObject({ state: 'running', route });
      await ping('red-1', 'red-2');
      await ping('web-1', 'web-2');
      await pass(2000);
      const packets: { direction: string }[] = await call(`/captures/${capture.id}/packets`);
      expect(packets.map(({ direction }) => direction).sort()).toEqual(['in', 'out']);
      await call(`/captures/${capture.id}/stop`, {});
      await pass(1000);
      expect(await rows()).toBe(before);
    }
  });

  test('tenants span the racks of a larger one', async () => {
    await start('cluster:9');
    expect([await ping('red-2', 'red-9'), await ping('web-5', 'web-8'), await ping('web-4', 'web-5')]).toEqual([
      true,
      true,
      false,
    ]);
  });
});
