/** Random filters on one routed tenant: the compiled rules, run by the evaluator, against a plain reading of config. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { add, bridge, router, vtn } from '../../config/request.testkit.ts';
import { pass, Rig, runOnFakeTime } from '../../controller/rig.testkit.ts';
import { formatMac, parseIpv4 } from '../../openflow/addresses.ts';
import { BROADCAST_MAC, buildIcmp, buildTcp, buildUdp } from '../../packet/index.ts';
import { dpidOf, ring } from '../../simulator/index.ts';
import { macOf } from '../tenant/routers.ts';
import { portMasks } from './flow-list.ts';

runOnFakeTime();

/** Each host has its vExternal's name. */
const STATIONS = [
  { name: 'a1', dpid: 1, port: 1, vlan: 10, address: '10.0.1.2' },
  { name: 'a2', dpid: 2, port: 1, vlan: undefined, address: '10.0.1.3' },
  { name: 'a3', dpid: 2, port: 5, vlan: 30, address: '10.0.1.4' },
  { name: 'b1', dpid: 3, port: 1, vlan: 20, address: '10.0.2.2' },
  { name: 'b2', dpid: 1, port: 5, vlan: undefined, address: '10.0.2.3' },
].map((station, index) => ({ ...station, bridge: station.name.charAt(0), mac: 0x0200_0000_0001n + BigInt(index) }));
type Station = (typeof STATIONS)[number];

const PORTS = [53, 80, 1023, 1024, 8080];
const PROTOCOLS = { icmp: 1, tcp: 6, udp: 17 } as const;
const routerMac = (name: string) => macOf(`vtn:red,vrouter:r,interface:${name}`);
const external = (name: string) => `vtn:red,vexternal:${name},interface:${name}`;
const bridgeEnd = (name: string, link: string) => `vtn:red,vbridge:${name},interface:${link}`;
const routerEnd = (name: string) => `vtn:red,vrouter:r,interface:${name}`;

const BOTH_WAYS = [
  'vtn:red',
  ...STATIONS.flatMap(({ name, bridge: on }) => [external(name), bridgeEnd(on, name)]),
  ...['a', 'b'].flatMap((name) => [routerEnd(name), bridgeEnd(name, `r_${name}`)]),
];
const PLACES = [
  ...BOTH_WAYS.flatMap((place) => [`${place},filter:in`, `${place},filter:out`]),
  ...['a', 'b'].map((name) => `vtn:red,vbridge:${name},filter:in`),
];

const some = <T>(values: fc.Arbitrary<T>) =>
  fc.option(values, { nil: undefined, freq: 4 }).chain((value) => fc.constantFrom(value, undefined, undefined));
const anyStation = fc.constantFrom(...STATIONS);
const prefix = fc.oneof(
  anyStation.map(({ address }) => address),
  fc.constantFrom('10.0.1.0/24', '10.0.2.2/31'),
);

const match = fc
  .record({
    dst_mac: some(anyStation.map(({ mac }) => formatMac(mac))),
    vlan_priority: some(some(fc.constantFrom(0, 5))),
    src: some(prefix),
    dst: some(prefix),
    protocol: some(fc.constantFrom(1, 6, 17)),
    dscp: some(some(fc.constantFrom(0, 46))),
    range: some(fc.tuple(fc.constantFrom(...PORTS), fc.constantFrom(...PORTS))),
  })
  .map(({ range, ...rest }) => ({
    ...rest,
    dst_port: range && Math.min(...range),
    dst_port_end: range && Math.max(...range),
  }));

const entry = fc.record({
  matches: fc.array(match, { minLength: 1, maxLength: 2 }),
  action: fc.constantFrom('pass', 'pass', 'drop', 'redirect'),
  target: anyStation,
  priority: some(fc.constant(5)),
  dscp: some(fc.constant(46)),
});

const filters = fc.dictionary(fc.constantFrom(...PLACES), fc.array(entry, { minLength: 1, maxLength: 3 }), {
  minKeys: 3,
  maxKeys: 8,
});
const packet = fc.record({
  from: anyStation,
  to: fc.option(anyStation, { freq: 4 }),
  protocol: fc.constantFrom(...Object.values(PROTOCOLS)),
  port: fc.constantFrom(...PORTS),
});

type Infer<A> = A extends fc.Arbitrary<infer T> ? T : never;
type Filters = Infer<typeof filters>;
type Sent = Infer<typeof packet>;
type Flight = Sent & { mac: bigint; priority: number; dscp: number; dst: string };

const actionAt = (place: string, { action }: Infer<typeof entry>) =>
  place.startsWith('vtn:red,filter') ? 'pass' : action;

function within(address: string, text: string | undefined): boolean {
  const [network = '', length = '32'] = text?.split('/') ?? [];
  return !text || ((parseIpv4(address) ?? 0n) ^ (parseIpv4(network) ?? 0n)) >> BigInt(32 - Number(length)) === 0n;
}

function fits(flight: Flight, one: Infer<typeof match>): boolean {
  const same = <T>(wanted: T | undefined, value: T) => wanted === undefined || wanted === value;
  const inRange =
    one.dst_port === undefined ||
    (flight.protocol !== 1 && flight.port >= one.dst_port && flight.port <= (one.dst_port_end ?? 0));
  const addressed =
    same(one.dst_mac, formatMac(flight.mac)) && within(flight.from.address, one.src) && within(flight.dst, one.dst);
  return (
    addressed &&
    inRange &&
    same(one.protocol, flight.protocol) &&
    same(one.dscp, flight.dscp) &&
    same(one.vlan_priority, flight.priority)
  );
}

/** What each host gets, as `name priority dscp`. */
function plainReading(policy: Filters, sent: Sent): string[] {
  const { from, to } = sent;
  const routed = to !== null && to.bridge !== from.bridge;
  const flight: Flight = {
    ...sent,
    mac: routed ? routerMac(from.bridge) : (to?.mac ?? BROADCAST_MAC),
    priority: 0,
    dscp: 0,
    dst: to?.address ?? '255.255.255.255',
  };
  const arrival = (station: Station) =>
    station === from ? [] : [`${station.name} ${station.vlan ? flight.priority : 0} ${flight.dscp}`];
  const firstFit = (place: string) => policy[place]?.find(({ matches }) => matches.some((one) => fits(flight, one)));
  const through = (...places: string[]): string[] | undefined => {
    for (const place of places) {
      const hit = firstFit(place);
      if (!hit) continue;
      if (actionAt(place, hit) === 'drop') return [];
      Object.assign(flight, { priority: hit.priority ?? flight.priority, dscp: hit.dscp ?? flight.dscp });
      if (actionAt(place, hit) === 'redirect') return arrival(hit.target);
    }
    return undefined;
  };
  const intoBridge = (name: string, link: string) => [
    `${bridgeEnd(name, link)},filter:in`,
    `vtn:red,vbridge:${name},filter:in`,
  ];
  const wayOut = (station: Station) => [
    `${bridgeEnd(station.bridge, station.name)},filter:out`,
    `${external(station.name)},filter:out`,
  ];

  const early = through('vtn:red,filter:in', `${external(from.name)},filter:in`, ...intoBridge(from.bridge, from.name));
  if (early) return early;
  if (!to) {
    const isLetOut = (station: Station) =>
      wayOut(station).every((place) => (firstFit(place)?.action ?? 'pass') === 'pass');
    return STATIONS.filter((station) => station.bridge === from.bridge && isLetOut(station)).flatMap(arrival);
  }
  const atRouter =
    routed &&
    through(`${bridgeEnd(from.bridge, `r_${from.bridge}`)},filter:out`, `${routerEnd(from.bridge)},filter:in`);
  if (atRouter) return atRouter;
  flight.mac = to.mac;
  const beyond = routed ? [`${routerEnd(to.bridge)},filter:out`, ...intoBridge(to.bridge, `r_${to.bridge}`)] : [];
  return through(...beyond, ...wayOut(to), 'vtn:red,filter:out') ?? arrival(to);
}

function editsFor(policy: Filters): object[] {
  return Object.entries(policy).flatMap(([place, entries], filter) => [
    add(place, {}),
    ...entries.flatMap((one, index) => {
      const flowlist = `f${filter}_${index}`;
      const redirect = { node: one.target.name, interface: one.target.name };
      return [
        add(
          `flowlist:${flowlist}`,
          JSON.parse(JSON.stringify(Object.fromEntries(one.matches.map((fields, at) => [`match:${at + 1}`, fields])))),
        ),
        add(`${place},entry:${10 * (index + 1)}`, {
          flowlist,
          action: actionAt(place, one),
          redirect,
          priority: one.priority,
          dscp: one.dscp,
        }),
      ];
    }),
  ]);
}

async function observe(rig: Rig, { from, to, protocol, port }: Sent): Promise<string[]> {
  const destination = to ? (to.bridge === from.bridge ? to.mac : routerMac(from.bridge)) : BROADCAST_MAC;
  const ethernet = { source: from.mac, destination, vlan: from.vlan };
  const ip = {
    version: 4,
    source: parseIpv4(from.address) ?? 0n,
    destination: parseIpv4(to?.address ?? '255.255.255.255') ?? 0n,
  } as const;
  const ports = { sourcePort: 999, destinationPort: port };
  const frames = {
    1: buildIcmp(ethernet, ip, { type: 13, code: 0, body: new Uint8Array(8) }),
    6: buildTcp(ethernet, ip, ports),
    17: buildUdp(ethernet, ip, ports),
  };
  for (const { name } of STATIONS) rig.net.station(name).received.length = 0;
  rig.net.station(from.name).send(frames[protocol]);
  await pass(1);
  return STATIONS.flatMap(({ name }) =>
    rig.net
      .station(name)
      .received.flatMap((frame) => (frame.ip ? `${name} ${frame.vlans[0]?.priority ?? 0} ${frame.ip.dscp}` : [])),
  );
}

test('compiled filters do what config says, with the controller gone', async () => {
  const outcomes = new Set<number>();
  await fc.assert(
    fc.asyncProperty(filters, fc.array(packet, { minLength: 40, maxLength: 40 }), async (policy, packets) => {
      const stations = STATIONS.map((station) => ({
        ...station,
        dpid: dpidOf(station.dpid),
        mac: formatMac(station.mac),
      }));
      const rig = await Rig.start({ ...ring(3), stations });
      const ports = (name: string) =>
        STATIONS.filter((station) => station.bridge === name).map(({ dpid, port, vlan }): [number, number, number?] => [
          dpid,
          port,
          vlan,
        ]);
      await rig.land(
        vtn(
          'red',
          bridge('a', ...ports('a')),
          bridge('b', ...ports('b')),
          router('r', { a: '10.0.1.1/24', b: '10.0.2.1/24' }),
        ),
      );
      for (const { name } of STATIONS) rig.net.station(name).announce();
      await pass(10);
      const job = await rig.job(...editsFor(policy));
      rig.crash();
      expect(job.message).toBeUndefined();
      for (const sent of packets.filter(({ from, to }) => from !== to)) {
        const expected = plainReading(policy, sent);
        expect(
          await observe(rig, sent),
          JSON.stringify(sent, (_, value) => value?.name ?? value),
        ).toEqual(expected);
        outcomes.add(expected.length);
      }
      rig.net.stop();
    }),
    { seed: 11, numRuns: Number(process.env.WEFT_SEEDS ?? 25), endOnFailure: true },
  );
  expect([...outcomes].sort()).toEqual([0, 1, 2]);
}, 120_000);

test('masks cover a range of ports exactly, and are few', () => {
  const port = fc.integer({ min: 0, max: 0xffff });
  fc.assert(
    fc.property(port, port, port, (one, other, probe) => {
      const [first, last] = [Math.min(one, other), Math.max(one, other)];
      const masks = portMasks(first, last);
      for (const tried of [probe, first, last, first - 1, last + 1].filter((value) => value >= 0 && value <= 0xffff)) {
        expect(masks.filter(([value, mask]) => (tried & mask) === value)).toHaveLength(
          tried >= first && tried <= last ? 1 : 0,
        );
      }
      expect(masks.length).toBeLessThanOrEqual(30);
    }),
    { seed: 3 },
  );
});
