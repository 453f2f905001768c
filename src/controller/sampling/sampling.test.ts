import { expect, test } from 'vitest';
import { TCP_FLAG } from '../../packet/index.ts';
import { seededRandom } from '../../simulator/random.ts';
import { counterSample, DISCARD, datagram, flowSample } from './datagram.testkit.ts';
import { DATAFLOW_LIMITS } from './flow-table.ts';
import { STATION_LIMITS } from './parties.ts';
import { collector, dpidOf, frame, named, TUNNEL, tunnel, UPLINK } from './sampling.testkit.ts';
import { WAITING_LIMITS } from './waiting.ts';

const a = { mac: 0x0200_0000_000a, ip: '10.0.1.1' };
const b = { mac: 0x0200_0000_000b, ip: '10.0.1.2' };
const c = { mac: 0x0200_0000_000c, ip: '10.0.2.3' };
const GATEWAY = 0x0200_0000_00fe;
const both = [named('a', 1, 1, a), named('b', 2, 1, b)];

const leaving = (bytes: Uint8Array, rate = 1, input = 1) => flowSample(bytes, { input, egress: tunnel(1, 2), rate });
const arriving = (bytes: Uint8Array, rate = 1, output = 1) =>
  flowSample(bytes, { ingress: tunnel(1, 2), output, rate });

test('a packet counts once, whichever host reports first, and whichever stops or begins to', async () => {
  const { send, pass, listed, observed } = await collector(both);
  const bytes = frame(a, b);
  for (const hosts of [[2], [2, 1], [1, 2], [1], [2]]) {
    for (let second = 0; second < 10; second++) {
      for (const host of hosts) {
        send(host, (host === 1 ? leaving : arriving)(bytes));
        pass(1000 / hosts.length);
      }
    }
  }
  pass(2000);
  // While one takes over from the other, it cannot be told whether the other's reports are only late.
  const packets = Number(listed()[0]?.split(': ')[1]);
  expect([listed().length, packets > 45, packets <= 50]).toEqual([1, true, true]);
  const [dataflow] = observed.dataflows.values();
  expect(dataflow?.course).toMatchObject({ delivery: 'delivered', sampledAt: [dpidOf(2)] });
  expect(dataflow?.course.path.map(({ inPort, outPort }) => [inPort, outPort])).toEqual([
    [1, TUNNEL],
    [TUNNEL, 1],
  ]);
});

test('the sum of many small dataflows that two hosts sample by chance is not doubled', async () => {
  const { send, pass, observed } = await collector(both);
  const random = seededRandom(1);
  const RATE = 100;
  const frames = Array.from({ length: 1000 }, (_, index) =>
    frame(a, { mac: GATEWAY, ip: `8.8.${index >> 8}.${index & 255}` }),
  );
  for (let round = 0; round < RATE; round++) {
    for (const bytes of frames) {
      if (random() < 1 / RATE) send(1, leaving(bytes, RATE));
      if (random() < 1 / RATE) send(2, arriving(bytes, RATE, UPLINK));
    }
    pass(250);
  }
  pass(2000);
  const sent = observed.stations.byId.get('a')?.activity?.sent.packets ?? 0;
  expect(sent / (RATE * frames.length)).toBeCloseTo(1, 0.7);
});

test('a steady rate is estimated, goes idle and ends, and its stations keep their counts', async () => {
  const { send, pass, observed } = await collector(both);
  for (let second = 0; second < 30; second++) {
    send(1, leaving(frame(a, b), 50));
    pass(1000);
  }
  const [dataflow] = observed.dataflows.values();
  expect(dataflow?.traffic.bitRate).toBeCloseTo(50 * 100 * 8, -4);
  pass(15_000);
  expect(dataflow).toMatchObject({ active: false, traffic: { bitRate: 0 } });
  pass(DATAFLOW_LIMITS.idleMs);
  expect(observed.dataflows.size).toBe(0);
  expect(observed.stations.byId.get('b')?.activity?.received).toMatchObject({
    packets: 1500,
    bitRate: expect.closeTo(0),
  });
});

test("across a router, an address is that of the sender's own tenant", async () => {
  const twin = (one: typeof a) => ({ ...one, mac: one.mac + 0x100 });
  const red = [named('red-a', 1, 1, a, 'red'), named('red-c', 2, 1, c, 'red')];
  const blue = [named('blue-a', 1, 2, twin(a), 'blue'), named('blue-c', 2, 2, twin(c), 'blue')];
  const { send, pass, listed } = await collector([...red, ...blue, named('green', 2, 3, b, 'green')]);
  const routed = frame({ ...a, mac: GATEWAY }, twin(c), { ttl: 63 });
  send(2, arriving(routed, 1, DISCARD));
  send(1, ...[c, b].map((to) => leaving(frame(twin(a), { ...to, mac: GATEWAY }), 1, 2)));
  pass(250);
  expect(listed()).toEqual(['blue-a > blue-c udp 53: 1', 'blue-a > 10.0.1.2 udp 53: 1']);
});

test('a discard is no delivery until an answer is sampled, and then the receiver has it all', async () => {
  const { send, pass, observed } = await collector(both);
  const received = () => observed.stations.byId.get('b')?.activity?.received.packets;
  send(2, arriving(frame(a, b, { ports: [123, 123] }), 1, DISCARD));
  pass(2000);
  const [dataflow] = observed.dataflows.values();
  expect(dataflow?.course).toMatchObject({ delivery: 'unanswered', path: [{ outPort: TUNNEL }, { outPort: 0 }] });
  expect(received()).toBe(0);
  send(2, flowSample(frame(b, a, { ports: [123, 123] }), { input: 1, output: DISCARD }));
  pass(2000);
  expect(dataflow?.course).toMatchObject({ delivery: 'answered', path: [{ outPort: TUNNEL }, { outPort: 1 }] });
  expect(received()).toBe(1);
});

test('a dataflow has the port of its server, and a scan makes only a few', async () => {
  const { send, pass, listed, observed } = await collector(both);
  const { syn, ack } = TCP_FLAG;
  for (let port = 33000; port < 33050; port++) {
    send(1, leaving(frame(a, b, { ports: [port, 50000], flags: syn })));
    send(2, flowSample(frame(b, a, { ports: [50000, port], flags: ack }), { input: 1 }));
    send(2, flowSample(frame(b, a, { ports: [443, port], flags: ack }), { input: 1 }));
  }
  pass(250);
  expect(listed()).toEqual(['a > b tcp 50000: 50', 'b > a tcp 50000: 50', 'b > a tcp 443: 50']);
  expect(Array.from(observed.dataflows.values(), ({ reply }) => reply)).toEqual([false, true, true]);
  for (let port = 1; port <= 1000; port++) send(1, leaving(frame(a, b, { ports: [40000, port], flags: syn })));
  pass(250);
  expect(listed()).toHaveLength(19);
  expect(listed().at(-1)).toBe('a > b tcp: 985');
});

test('what was sampled before its stations were known becomes theirs', async () => {
  const { send, pass, listed, observed } = await collector([named('b', 2, 1, { mac: 0, ip: '' })]);
  const [from, to] = [
    { ...a, ip: '2001:db8::a' },
    { ...b, ip: '2001:db8::b' },
  ];
  send(2, arriving(frame(from, to)));
  pass(500);
  expect(listed()).toEqual(['2001:db8::a > 2001:db8::b udp 53: 1']);
  send(1, leaving(frame(from, to)));
  send(2, flowSample(frame(to, from, { ports: [53, 40000] }), { input: 1, egress: tunnel(2, 1) }));
  pass(2000);
  expect(listed().sort()).toEqual(['b > mac:02:00:00:00:00:0a udp 53: 1', 'mac:02:00:00:00:00:0a > b udp 53: 1']);
  expect(observed.stations.byId.get('b')).toMatchObject({
    mac: BigInt(b.mac),
    addresses: ['2001:db8::b'],
    sources: ['iface-id', 'sflow'],
    activity: { sent: { packets: 1 }, received: { packets: 1 } },
  });
});

test('a router gets none of the addresses that it forwards, and an uplink has no stations', async () => {
  const { send, pass, listed, observed } = await collector(both);
  for (let host = 1; host <= 40; host++) {
    send(1, flowSample(frame({ mac: GATEWAY, ip: `8.8.8.${host}` }, a, { ttl: 57 }), { input: 2, output: 1 }));
    send(1, flowSample(frame({ mac: c.mac, ip: `9.9.9.${host}` }, a), { input: 3, output: 1 }));
    send(1, flowSample(frame({ mac: 0x0400_0000_0000 + host, ip: `7.7.7.${host}` }, a), { input: UPLINK, output: 1 }));
  }
  pass(250);
  const strangers = [...observed.stations.byId.values()].filter(({ name }) => !name);
  expect(strangers.map(({ port, addresses }) => [port, addresses])).toEqual([
    [2, []],
    [3, []],
  ]);
  expect(listed()).toEqual(expect.arrayContaining(['8.8.8.1 > a udp 53: 1', '7.7.7.1 > a udp 53: 1']));
});

test('without a link, a sender is one station, on the port with the fewest; it moves, and ages', async () => {
  const { send, pass, observed } = await collector([], { linked: false });
  const places = () =>
    Array.from(observed.stations.byId.values(), ({ dpid, port }) => `${Number(dpid)}:${port}`).sort();
  send(2, ...[a, c].map((from) => flowSample(frame(from, b), { input: 5 })));
  send(1, flowSample(frame(a, b), { input: 1 }), flowSample(frame(c, b), { input: 2 }));
  send(2, ...[a, c].map((from) => flowSample(frame(from, b), { input: 5 })));
  pass(5000);
  expect(places()).toEqual(['1:1', '1:2']);
  for (let count = 0; count < 2; count++) send(2, flowSample(frame(a, b), { input: 3 }));
  pass(250);
  expect(places()).toEqual(['1:2', '2:3']);
  pass(STATION_LIMITS.ageMs + 60_000);
  expect(places()).toEqual([]);
});

test('agents that look alike are told apart by their stations or counters, and a stranger is counted', async () => {
  const { receive, pass, sampling, listed } = await collector(both);
  const from = (port: number, ...samples: Uint8Array[]) => receive(datagram(samples), '127.0.0.1', port);
  from(1, flowSample(frame(b, a), { input: 1 }));
  from(2, flowSample(frame(a, b), { input: 1 }));
  from(3, flowSample(frame(c, a), { input: 2 }));
  from(4, flowSample(frame(a, b), { input: 1 }), counterSample(1, dpidOf(7), 1));
  expect(sampling.counts).toMatchObject({ samples: 4, unplaced: 2 });
  from(3, counterSample(2, dpidOf(2), 2), flowSample(frame(c, a), { input: 2 }));
  pass(250);
  expect(Array.from(sampling.agents, ({ placing }) => Number(placing.dpid))).toEqual([2, 1, 2, 7]);
  expect(listed()).toHaveLength(3);
  expect([listed()[2], sampling.counts.unplaced]).toEqual(['mac:02:00:00:00:00:0c > a udp 53: 2', 1]);
});

test('samples that come before their host is read wait for it, within bounds', async () => {
  const { send, pass, sampling, observed, listed } = await collector(both);
  const { bridges, links, addresses } = observed;
  const wiring = [[...bridges.values()], [...links.values()], addresses] as const;
  observed.setWiring([], [], new Map());
  send(1, leaving(frame(a, c)));
  pass(WAITING_LIMITS.ms + 2000);
  for (let count = 0; count < WAITING_LIMITS.perAgent + 5; count++) send(1, leaving(frame(a, b)));
  pass(5000);
  expect(listed()).toEqual([]);
  observed.setWiring(...wiring);
  pass(2500);
  expect([listed(), sampling.counts.unplaced]).toEqual([[`a > b udp 53: ${WAITING_LIMITS.perAgent}`], 6]);
});

test('a station that moves leaves the paths of its earlier dataflows as they were', async () => {
  const { send, pass, observed } = await collector(both);
  const paths = () =>
    Array.from(observed.dataflows.values(), ({ course }) =>
      course.path.map(({ dpid, inPort, outPort }) => `${inPort}>hv${Number(dpid)}>${outPort}`).join(' '),
    );
  send(1, leaving(frame(a, b)));
  send(2, flowSample(frame(b, a), { input: 1, egress: tunnel(2, 1) }));
  pass(2000);
  observed.stations.setNamed([named('a', 2, 3, a), named('b', 2, 1, b)], 0);
  pass(4000);
  expect(paths()).toEqual(['1>hv1>9 9>hv2>1', '1>hv2>9 9>hv1>1']);
  send(2, flowSample(frame(a, b), { input: 3, output: 1 }));
  pass(6000);
  expect(paths()).toEqual(['3>hv2>1', '1>hv2>9 9>hv1>1']);
});

test("a drop at the sender's port ends a delivery at once, though the far host is not yet missed", async () => {
  const { send, pass, observed, network } = await collector(both);
  const holdings = { foreign: { version: 1, keys: [] }, flows: new Map() };
  network.switches.set(dpidOf(1), { synced: true, holdings, ports: new Map() } as never);
  const deliveryAfter = (host: number, sample: Uint8Array) => {
    send(host, sample);
    pass(2000);
    return Array.from(observed.dataflows.values(), ({ course }) => course.delivery).join();
  };
  const bytes = frame(a, b);
  send(1, leaving(bytes, 64));
  expect(deliveryAfter(2, arriving(bytes, 64))).toBe('delivered');
  expect(deliveryAfter(1, flowSample(bytes, { input: 1, output: DISCARD, rate: 64 }))).toBe('dropped');
  expect(deliveryAfter(2, arriving(bytes, 64))).toBe('delivered');
});

test('random addresses fill the tables no further than their limits, and the rest is counted', async () => {
  const { send, pass, sampling, observed } = await collector(both);
  for (let index = 0; index < DATAFLOW_LIMITS.all + 500; index++) {
    const from = { mac: 0x0400_0000_0000 + index, ip: `11.0.${index >> 8}.${index & 255}` };
    send(1, flowSample(frame(from, a), { input: 2 }));
  }
  pass(250);
  expect([observed.dataflows.size, observed.stations.byId.size]).toEqual([
    DATAFLOW_LIMITS.all,
    2 + STATION_LIMITS.perPort,
  ]);
  expect(sampling.overflow).toEqual({ dataflows: 500, stations: DATAFLOW_LIMITS.all + 500 - STATION_LIMITS.perPort });
  expect([...sampling.faults()]).toHaveLength(1);
  pass(61_000);
  expect([observed.dataflows.size < DATAFLOW_LIMITS.all, [...sampling.faults()]]).toEqual([true, []]);
});

test('a mutated datagram is taken whole, or counted and dropped whole', async () => {
  const { receive, pass, sampling, observed } = await collector(both);
  const random = seededRandom(18);
  const pick = (count: number) => Math.floor(random() * count);
  const v6 = frame({ ...a, ip: 'fe80::1' }, { ...b, ip: 'fe80::2' }, { flags: TCP_FLAG.syn });
  const underlay = frame({ ...c, ip: '192.0.2.2' }, { ...b, ip: '192.0.2.1' }, { ports: [40000, 6081] });
  underlay.set([0, 0, 0x65, 0x58, 0, 0, 1, 0, ...frame(b, a).subarray(0, 50)], 42);
  const samples = [
    leaving(frame(a, b)),
    flowSample(v6, { input: 2, expanded: true }),
    flowSample(underlay, { input: UPLINK }),
  ];
  const original = datagram([...samples, counterSample(1, dpidOf(1), 1)]);
  for (let round = 0; round < 10_000; round++) {
    const bytes = original.slice(0, pick(20) === 0 ? pick(original.length) : undefined);
    for (let count = 1 + pick(4); count > 0; count--) bytes[pick(bytes.length)] = [0, 255, pick(256)][pick(3)] ?? 0;
    const before = { ...sampling.counts };
    receive(bytes, '192.0.2.1');
    if (sampling.counts.badDatagrams > before.badDatagrams) expect(sampling.counts.samples).toBe(before.samples);
    if (round % 50 === 0) pass(250);
  }
  expect(sampling.counts.badDatagrams).toBeGreaterThan(1000);
  expect(sampling.counts.samples).toBeGreaterThan(10_000);
  for (const { traffic, course } of observed.dataflows.values())
    expect([Object.values(traffic).every((value) => value >= 0), course.path.length > 0]).toEqual([true, true]);
});
