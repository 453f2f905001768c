/** vRouters and host addresses, on the simulator. */
import { expect, test } from 'vitest';
import { dataflowViews } from '../api/v1/views/stations.ts';
import { tenantCounters, tenantTables } from '../api/v1/views/tenant-tables.ts';
import { add, bridge, remove, router, set, vtn } from '../config/request.testkit.ts';
import { pass, Rig, runOnFakeTime, settled } from '../controller/rig.testkit.ts';
import { formatIpv4, parseIpv4 } from '../openflow/addresses.ts';
import { buildIcmp, buildUdp, ICMP_TYPE } from '../packet/index.ts';
import { dpidOf, ring, type StationPlan } from '../simulator/index.ts';

runOnFakeTime();

/** Host `hN` is 10.0.N.2 on switch N, with gateway 10.0.N.1. */
function routedStation(number: number, vlan?: number, dpid = number): StationPlan {
  const address = { address: `10.0.${number}.2/24`, gateway: `10.0.${number}.1` };
  return { name: `h${number}`, dpid: dpidOf(dpid), port: 1, mac: `02:00:00:00:00:0${number}`, vlan, ...address };
}

const network = () => Rig.start({ ...ring(3), stations: [routedStation(1), routedStation(2, 20), routedStation(3)] });
const BRIDGES = [bridge('a', [1, 1]), bridge('b', [2, 1, 20]), bridge('c', [3, 1])];
const ONE_ROUTER = vtn('red', ...BRIDGES, router('r', { a: '10.0.1.1/24', b: '10.0.2.1/24', c: '10.0.3.1/24' }));
const CHAIN = vtn(
  'red',
  ...BRIDGES,
  bridge('x'),
  bridge('y'),
  router('r1', { a: '10.0.1.1/24', x: '172.16.0.1/30' }, { '0.0.0.0/0': '172.16.0.2' }),
  router(
    'r2',
    { x: '172.16.0.2/30', y: '172.16.1.1/30' },
    { '10.0.1.0/24': '172.16.0.1', '10.0.0.0/16': '172.16.1.2' },
  ),
  router('r3', { y: '172.16.1.2/30', c: '10.0.3.1/24' }, { '10.0.0.0/16': '172.16.1.1' }),
);

const ip = (text: string) => parseIpv4(text) ?? 0n;
const lastIp = (rig: Rig, station: string) => rig.net.station(station).received.findLast((frame) => frame.ip);

function sendUdp(rig: Rig, from: string, address: string) {
  const headers = rig.net.station(from).headersTo(ip(address));
  if (headers)
    rig.net.station(from).send(buildUdp(headers.ethernet, headers.ip, { sourcePort: 9, destinationPort: 9 }));
  return pass(50);
}

test('a router answers ping, and routes to a host that has not spoken yet', async () => {
  const rig = await network();
  await rig.land(ONE_ROUTER, set('vtn:red,vbridge:a,address', '10.0.1.250/24'));
  for (const address of ['10.0.1.1', '10.0.2.1', '10.0.1.250', '10.0.2.2'])
    expect(await rig.ping('h1', address)).toBe(true);
  expect(lastIp(rig, 'h2')).toMatchObject({ vlans: [{ id: 20 }], ip: { ttl: 63 } });
  expect(await rig.ping('h3', '10.0.1.250')).toBe(true);
  expect(await rig.ping('h1', '10.0.2.99')).toBe(false);
});

test('routed traffic and the answer to ARP for the gateway need no controller', async () => {
  const rig = await network();
  await rig.land(ONE_ROUTER);
  await rig.ping('h1', '10.0.3.2');
  rig.crash();
  await pass(900_000);
  expect(await rig.ping('h1', '10.0.3.2')).toBe(true);
});

test('a sender that is not known is learned, and its packet still arrives', async () => {
  const rig = await network();
  await rig.land(ONE_ROUTER);
  await rig.ping('h1', '10.0.1.1');
  rig.controller.forgetStations(() => true);
  await pass(10);
  await sendUdp(rig, 'h1', '10.0.3.2');
  expect(lastIp(rig, 'h3')?.transport).toMatchObject({ destinationPort: 9 });
});

test('a chain of routers takes the longest prefix, and shows in the dataflow and the tables', async () => {
  const rig = await network();
  await rig.land(CHAIN);
  for (const address of ['10.0.3.2', '10.0.3.2', '172.16.1.2']) expect(await rig.ping('h1', address)).toBe(true);
  expect(lastIp(rig, 'h3')?.ip?.ttl).toBe(61);
  const [dataflow] = dataflowViews(rig.controller).filter(({ vbridge }) => vbridge === 'a');
  expect(dataflow?.route?.map(({ name }) => name)).toEqual(['a1', 'a', 'r1', 'x', 'r2', 'y', 'r3', 'c', 'c1']);
  const { routes, arp } = await settled(tenantTables(rig.controller, 'red'));
  expect(routes.filter(({ vrouter, via }) => vrouter === 'r1' && via)).toMatchObject([
    { destination: '0.0.0.0/0', packets: '3' },
  ]);
  expect(arp.filter(({ vrouter }) => vrouter === 'r1').map(({ address, type }) => `${address} ${type}`)).toEqual([
    '10.0.1.2 dynamic',
    '172.16.0.2 static',
  ]);
});

test('a packet with no route is answered and counted; one in a loop is dropped and counted', async () => {
  const rig = await network();
  await rig.land(CHAIN);
  expect(await rig.ping('h1', '192.0.2.1')).toBe(false);
  const error = lastIp(rig, 'h1');
  expect([error?.icmp?.type, formatIpv4(error?.ip?.source ?? 0n)]).toEqual([ICMP_TYPE.unreachable, '172.16.0.2']);
  await sendUdp(rig, 'h1', '10.0.9.9');
  const { drop } = (await settled(tenantCounters(rig.controller, 'red'))).total;
  expect([drop.noRoute.packets, drop.loop.packets, drop.all.packets]).toEqual(['1', '1', '2']);
});

test('a packet whose TTL ends goes no further', async () => {
  const rig = await network();
  await rig.land(ONE_ROUTER);
  await rig.ping('h1', '10.0.3.2');
  const headers = rig.net.station('h1').headersTo(ip('10.0.3.2'));
  rig.net.station('h3').received.length = 0;
  if (headers)
    rig.net
      .station('h1')
      .send(buildIcmp(headers.ethernet, { ...headers.ip, ttl: 1 }, { type: 8, code: 0, body: new Uint8Array(8) }));
  await pass(50);
  expect([headers !== undefined, rig.net.station('h3').received]).toEqual([true, []]);
});

test('a static route may lead to a host, and goes with its removal', async () => {
  const rig = await network();
  await rig.land(ONE_ROUTER, add('vtn:red,vrouter:r,route:out', { destination: '0.0.0.0/0', via: '10.0.3.2' }));
  await rig.ping('h1', '10.0.1.1');
  await sendUdp(rig, 'h1', '192.0.2.1');
  expect(lastIp(rig, 'h3')).toMatchObject({
    destination: rig.net.station('h3').mac,
    ip: { destination: ip('192.0.2.1') },
  });
  await rig.land(remove('vtn:red,vrouter:r,route:out'));
  await sendUdp(rig, 'h1', '192.0.2.2');
  expect(lastIp(rig, 'h3')?.ip?.destination).toBe(ip('192.0.2.1'));
});

test('a router sends back out of the port that a packet came in by', async () => {
  const rig = await Rig.start({ ...ring(1), links: [], stations: [routedStation(1, 10)] });
  await rig.land(
    vtn('red', bridge('a', [1, 1, 10]), bridge('b', [1, 1, 20]), router('r', { a: '10.0.1.1/24', b: '10.0.2.1/24' })),
  );
  const trunk = rig.net.station('h1');
  await rig.ping('h1', '10.0.1.1');
  const other = { source: 0x0200_0000_0009n, destination: 0xffff_ffff_ffffn, vlan: 20 };
  trunk.send(
    buildUdp(
      other,
      { version: 4, source: ip('10.0.2.2'), destination: ip('10.0.2.255') },
      { sourcePort: 9, destinationPort: 9 },
    ),
  );
  await pass(50);
  await sendUdp(rig, 'h1', '10.0.2.2');
  expect(lastIp(rig, 'h1')).toMatchObject({ destination: other.source, vlans: [{ id: 20 }], ip: { ttl: 63 } });
});

test('a host that scans a subnet does not keep the router from asking for others', async () => {
  const rig = await network();
  await rig.land(ONE_ROUTER);
  await rig.ping('h1', '10.0.1.1');
  const scanner = rig.net.station('h1');
  for (let last = 3; last < 250; last++) {
    const headers = scanner.headersTo(ip(`10.0.2.${last}`));
    if (headers) scanner.send(buildUdp(headers.ethernet, headers.ip, { sourcePort: 9, destinationPort: 9 }));
  }
  await pass(50);
  expect(rig.net.station('h2').received.filter(({ arp }) => arp).length).toBeLessThanOrEqual(64);
  expect(await rig.ping('h3', '10.0.2.2')).toBe(true);
});

test('counters tell unicast from broadcast, and leave out the copy that is not sent back', async () => {
  const rig = await Rig.start(ring(3));
  await rig.land(vtn('red', bridge('a', [1, 1], [2, 1], [3, 1])));
  for (const name of ['h1', 'h2']) rig.net.station(name).announce();
  await pass(50);
  await rig.ping('h1', '10.0.0.2');
  const { total, nodes } = await settled(tenantCounters(rig.controller, 'red'));
  expect([total.rx.all, total.rx.broadcast, total.tx.all, total.tx.broadcast].map(({ packets }) => packets)).toEqual([
    '6',
    '3',
    '9',
    '6',
  ]);
  expect([nodes.a1?.tx.broadcast.packets, nodes.a3?.tx.all.packets]).toEqual(['1', '3']);
});
