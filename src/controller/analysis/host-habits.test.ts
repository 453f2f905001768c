/** What hosts do beside sending their traffic: they are unplugged, ask for addresses, and choose a trunk's member. */
import { expect, test } from 'vitest';
import { guardViews } from '../../api/v1/views/preview.ts';
import { prefixOf } from '../../config/prefix.ts';
import { add, bridge, flowsOf, remove, router, set, vtn } from '../../config/request.testkit.ts';
import { buildIcmp, ICMPV6_TYPE } from '../../packet/index.ts';
import { dpidOf, ring } from '../../simulator/index.ts';
import { pass, Rig, runOnFakeTime } from '../rig.testkit.ts';
import { filter, office, pairsOf, preview, RED } from './office.testkit.ts';

runOnFakeTime();

const guard = (attributes: object) => add('guard:g', { vtn: 'red', ...attributes });
const flow = (dpid: number, rule: string) => add(flowsOf(dpid), `priority=99,${rule}`);
const GATEWAYS = { a: '10.0.1.1/24', b: '10.0.2.1/24' };

/** Each station is on port 1 of its switch, and speaks once the jobs have landed, but for the one that is `silent`. */
async function ringWith(addresses: Record<number, string>, jobs: object[], { vlan, silent } = {}): Promise<Rig> {
  const stations = Object.entries(addresses).map(([dpid, address]) => ({
    name: address,
    dpid: dpidOf(Number(dpid)),
    port: 1,
    vlan,
    mac: `02:00:00:00:00:0${dpid}`,
    address: `${address}/24`,
    gateway: address.replace(/\d+$/, '1'),
  }));
  const rig = await Rig.start({ ...ring(4), stations });
  await rig.land(...jobs);
  await pass(2000);
  for (const { name } of stations) if (name !== silent) rig.net.station(name).announce();
  await pass(600);
  return rig;
}

async function refusal(rig: Rig, attributes: object, job: object): Promise<string | undefined> {
  expect((await rig.land(guard(attributes))).warnings).toEqual([]);
  const { cause, message } = await rig.job(job);
  expect(cause).toBe('guard');
  return message;
}

test.each([1, 4])('a leak counts while the cable of port %i is out', async (port) => {
  const rig = await office();
  const leak = flow(1, 'in_port=1,actions=output:4');
  await rig.land(guard({ from: RED.h1, expect: 'never', to_vtn: 'blue', to: '10.0.1.21' }));
  await rig.land(add('guard:alone', { vtn: 'red', expect: 'isolated' }));
  rig.net.cut({ dpid: dpidOf(1), port });
  await pass(1000);
  expect((await preview(rig, leak)).effect?.leaks).toHaveLength(1);
  expect((await rig.job(leak)).violations).toHaveLength(2);
});

test('a port that config shuts leaks nothing, and cannot be opened onto a leak', async () => {
  const rig = await office();
  await rig.land(set('switch:1,port:4,down', true), flow(1, 'in_port=1,actions=output:4'));
  expect(await refusal(rig, { expect: 'isolated' }, set('switch:1,port:4,down', false))).toContain('gets into blue');
});

test('IPv6 hosts need neighbour discovery', async () => {
  const rig = await office();
  for (const last of [1, 2]) {
    const station = rig.net.station(`h${last}`);
    const body = Uint8Array.of(0, 0, 0, 0, 0xfd, ...new Uint8Array(14), last);
    const [source, destination] = [`fd00::${last}`, 'ff02::1'].map((address) => prefixOf(address).address);
    station.send(
      buildIcmp(
        { source: station.mac, destination: 0x3333_0000_0001n },
        { version: 6, source, destination, ttl: 255 },
        { type: ICMPV6_TYPE.neighbourAdvertisement, code: 0, body },
      ),
    );
  }
  await pass(600);
  const job = flow(1, 'dl_dst=33:33:00:00:00:00/ff:ff:00:00:00:00,actions=drop');
  expect(pairsOf((await preview(rig, job)).effect, 'cut', 'neighbour discovery')).toContain(`${RED.h1}>${RED.h2}`);
  expect(await refusal(rig, { from: 'fd00::1', expect: 'reaches', to: 'fd00::2' }, job)).toContain(
    'its neighbour solicitation is lost',
  );
});

test('a host that has never spoken must be able to ask for its gateway', async () => {
  const tenant = vtn('red', bridge('a', [1, 1]), bridge('b', [2, 1]), router('r', GATEWAYS));
  const rig = await ringWith({ 1: '10.0.1.5', 2: '10.0.2.5' }, [tenant], { silent: '10.0.2.5' });
  const wanted = { from: '10.0.1.5', expect: 'reaches', to: 'vbridge:b' };
  expect(await refusal(rig, wanted, flow(2, 'in_port=1,arp,actions=drop'))).toContain(
    'its ARP request for the gateway is lost',
  );
});

test('a host on a trunk can send by any member', async () => {
  const trunk = add('trunk:t', { members: [2, 3].map((dpid) => ({ switch: dpid, port: 1 })) });
  const jobs = [trunk, vtn('red', bridge('a', [1, 1], 't'))];
  const rig = await ringWith({ 1: '10.0.1.5', 2: '10.0.1.6', 3: '10.0.1.7' }, jobs, { silent: '10.0.1.7' });
  const wanted = { from: '10.0.1.6', expect: 'reaches', to: '10.0.1.5' };
  expect(await refusal(rig, wanted, flow(3, 'in_port=1,actions=drop'))).toContain('at s3 table 0');
});

test('a station of a VLAN map is lost with its port', async () => {
  const tenant = add('vtn:red', { 'vbridge:a': { 'vlanmap:m': { vlan: 10 } } });
  const rig = await ringWith({ 1: '10.0.1.5', 3: '10.0.1.8' }, [tenant], { vlan: 10 });
  const wanted = { from: 'tenant', expect: 'reaches', to: 'tenant' };
  expect(await refusal(rig, wanted, set('switch:3,port:1,down', true))).toContain('s3 eth1 is down');
});

test('two stations behind one port are no matter for the switches', async () => {
  const rig = await office();
  await rig.land(guard({ from: RED.h1, expect: 'reaches', to: '02:00:00:00:00:01' }));
  expect(guardViews(rig.controller)).toMatchObject([{ state: 'unknown' }]);
});

test('a preview sees the addresses behind a next hop', async () => {
  const gateway = router('r', GATEWAYS, { '0.0.0.0/0': '10.0.2.5' });
  const tenant = vtn('red', bridge('a', [1, 1]), bridge('b', [2, 1]), gateway);
  const rig = await ringWith({ 1: '10.0.1.5', 2: '10.0.2.5' }, [tenant]);
  expect((await preview(rig, remove('vtn:red,vrouter:r,route:to0'))).effect?.pairs).toContainEqual(
    expect.objectContaining({
      kind: 'cut',
      reason: expect.stringMatching(/^from 10.0.1.5 to addresses behind 10.0.2.5, .* has no route/),
    }),
  );
});

test('a preview sees a cut of multicasts alone', async () => {
  const { effect } = await preview(await office(), ...filter(',vbridge:a,filter:in', ['drop', { dst: '224.0.0.0/4' }]));
  expect(pairsOf(effect, 'cut', 'multicast or broadcast')).toHaveLength(6);
  expect(pairsOf(effect, 'cut')).toEqual([]);
});

test("a preview does not call a gateway's new MAC address harmless", async () => {
  const { effect } = await preview(await office(), set('vtn:red,vrouter:r,interface:a,mac', '02:00:00:00:99:99'));
  expect(effect?.unjudged).toEqual([expect.stringContaining("their gateway's new MAC address")]);
});

test("a preview names the links whose traffic is no tenant's, and would be dropped", async () => {
  const rig = await ringWith({}, [flow(2, 'in_port=3,actions=output:2')]);
  const { effect } = await preview(rig, add(flowsOf(2), 'priority=200,ip,actions=drop'));
  expect(effect?.unjudged).toEqual([expect.stringContaining('The traffic of s2 eth3')]);
});
