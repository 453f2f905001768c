import { expect, test } from 'vitest';
import type { End } from '../../plan.ts';
import { parseTopology } from '../formats.ts';
import { Notes } from '../notes.ts';
import { demoOfDrawing } from './demo.ts';
import { miniEditFile, type Sketch } from './drawing.testkit.ts';
import type { DrawnNetwork } from './network.ts';

function read(given: Sketch | string): DrawnNetwork & { notes: string[] } {
  const notes = new Notes();
  const file = parseTopology(typeof given === 'string' ? given : miniEditFile(given), notes);
  if (file.format !== 'MiniEdit') throw new Error(`read as ${file.format}`);
  return { ...file.network, notes: notes.list().map((note) => note.replace(/^line \d+: /, '')) };
}

const at = ({ dpid, port }: End): string => `${dpid.replace(/^0+/, '')}:${port}`;
const onS1 = (options: Record<string, unknown>): Sketch => ({ hosts: { h1: options }, links: ['h1 s1'] });

test('ports count in the order of the links, and a plain drawing needs no note', () => {
  const { switches, links, stations, notes } = read({
    hosts: { h10: { sched: 'host' }, h2: {} },
    switches: { s1: { sflow: '0', switchIP: '', controllers: [] }, s12: {} },
    links: ['s12 s1', 'h2 s1', 's1 s12', 's12 h10'],
  });
  expect(switches).toEqual([
    { dpid: '0000000000000001', name: 's1', location: { latitude: 0, longitude: 0 } },
    { dpid: '000000000000000c', name: 's12', location: { latitude: -5, longitude: 10 } },
  ]);
  expect(links.map(({ a, b }) => [at(a), at(b)].join())).toEqual(['c:1,1:1', '1:3,c:2']);
  expect(stations.map((one) => [one.name, at(one), one.address].join())).toEqual([
    'h2,1:2,10.0.0.2/8',
    'h10,c:3,10.0.0.1/8',
  ]);
  expect(notes).toEqual([]);
});

test('a datapath ID is hexadecimal, or in the name, or else a free one', () => {
  const { switches, notes } = read({
    switches: {
      l2: { switchType: 'legacySwitch' },
      core: {},
      S2: {},
      a: { dpid: '10' },
      b: { dpid: 'AB:01' },
      r1x9: {},
    },
  });
  expect(switches.map(({ dpid }) => Number(`0x${dpid}`))).toEqual([4, 3, 2, 0x10, 0xab01, 1]);
  expect(notes).toEqual([
    'l2: its name gives the datapath ID of S2, so it gets 0x4',
    expect.stringContaining('l2: a legacy switch becomes an OpenFlow switch'),
    'core: its name gives no datapath ID, so it gets 0x3',
  ]);
});

test('what cannot be played is noted, and moves no port', () => {
  const { switches, stations, notes } = read({
    application: { openFlowVersions: { ovsOf10: '1', ovsOf13: '0' }, switchType: 'user' },
    controllers: [{ opts: { hostname: 'c7' } }],
    hosts: { h1: { startCommand: 'reboot', cpu: 0.5 }, h2: {}, h3: {}, h4: {} },
    switches: { s1: { externalInterfaces: ['eth1'] }, r2: { switchType: 'legacyRouter' } },
    links: ['h1 h3', 's1 r2', ['h1 s1', { bw: 10 }], 'h1 s1', ['h2 s1', { bw: 5 }]],
  });
  expect(switches).toMatchObject([{ name: 's1', ports: 4 }]);
  expect(stations.map(at)).toEqual(['1:3', '1:5']);
  expect(notes).toEqual(
    [
      'preferences: openFlowVersions is not used',
      'preferences: switchType user is not used',
      'c7: Weft takes the place',
      'h1: startCommand is not used; Weft runs no command',
      'h1: cpu is not used',
      'h3, h4: a host without a link to a switch is left out',
      'link h1–h3: a link that reaches no switch',
      'link h1–s1, link h2–s1: bw is not used',
      'link h1–s1: a host keeps only its first link',
      's1: externalInterfaces is not used',
      'r2: a legacy router is left out',
    ].map((start) => expect.stringContaining(start)),
  );
});

test('a link may name its ports', () => {
  const { stations } = read({ hosts: { a: {}, b: {} }, links: [['a s1', { port1: 0, port2: 7 }], 'b s1'] });
  expect(stations.map(at)).toEqual(['1:7', '1:8']);
});

test.each([
  [{}, '192.168.7.0/24', { address: '192.168.7.1/8' }, 'is a /8, not a /24'],
  [{ nodeNum: 300 }, '10.9/8', { address: '10.0.1.44/8' }, undefined],
  [{ ip: '172.16.0.9' }, '10.0.0.0/24', { address: '172.16.0.9/8' }, undefined],
  [{ ip: ' 10.1.0.2/24', defaultRoute: '10.1.0.1' }, '', { address: '10.1.0.2/24', gateway: '10.1.0.1' }, undefined],
  [{ ip: '10.1.0.2/24', defaultRoute: '10.2.0.1' }, '', { address: '10.1.0.2/24' }, 'is not set'],
  [{ ip: '0.0.0.0' }, '10.0.0.0/8', { address: '10.0.0.1/8' }, 'in place of 0.0.0.0'],
])('a host with %j and ipBase %s', (options, ipBase, expected, note) => {
  const { stations, notes } = read({ ...onS1(options), application: { ipBase } });
  expect(stations.map(({ address, gateway }) => ({ address, gateway }))).toEqual([expected]);
  expect(notes).toEqual(note ? [expect.stringContaining(note)] : []);
});

test('version 1 has numbers for names, and its controller by name', () => {
  const { switches, stations, notes } = read(`{"version": "1", "controllers": {"c0": {"remotePort": 6633}},
    "hosts": [{"number": "4", "opts": {}, "x": "1", "y": "1"}], "links": [{"src": "h4", "dest": "s3", "opts": {}}],
    "switches": [{"number": "3", "opts": {}, "x": "9", "y": "9"}]}`);
  expect(switches).toEqual([{ dpid: '0000000000000003', name: 's3' }]);
  expect(stations).toMatchObject([{ name: 'h4', address: '10.0.0.4/8' }]);
  expect(notes).toEqual(['c0: Weft takes the place of every controller']);
});

test('a name that is used twice is told apart', () => {
  const { switches, stations, notes } = read({ ...onS1({}), switches: { s1: {}, s2: { hostname: 's1' } } });
  expect([switches.map(({ name }) => name), stations.map(at)]).toEqual([['s1', 's1 (2)'], ['1:1']]);
  expect(notes).toContainEqual(expect.stringContaining('used twice'));
});

test("a demo has a station for each of a host's VLANs, and traffic only where it can flow", () => {
  const tagged = (address: string): Record<string, unknown> => ({ vlanInterfaces: [[address, '20']] });
  const { plan } = demoOfDrawing(
    read({
      hosts: { h1: tagged('192.168.2.1'), h2: { ip: '10.0.0.2/24', ...tagged('192.168.2.2/24') }, h3: {} },
      switches: { s1: {}, s2: {} },
      links: ['h1 s1', 'h2 s1', 'h3 s2'],
    }),
  );
  expect(plan.stations[3]).toMatchObject({ name: 'h1.20', port: 1, vlan: 20, address: '192.168.2.1/24' });
  expect(plan.streams?.map(({ from, to }) => `${from} ${to}`)).toEqual(['h1.20 h2.20', 'h2.20 h1.20']);
});

test.each<[Sketch, string, string]>([
  [onS1({ ip: '10.0.0.256' }), '"ip"', "h1: its ip '10.0.0.256' is no IPv4 address"],
  [onS1({ ip: '10.0.0.1\nlink delete lo' }), '"ip"', "h1: its ip '10.0.0.1 link delete lo'"],
  [onS1({ nodeNum: 'one' }), '"one"', 'hosts,0,opts,nodeNum: must be a number'],
  [onS1({ vlanInterfaces: [['10.1.0.1/24', '4095']] }), '"4095"', 'hosts,0,opts,vlanInterfaces,0,1: Too big'],
  [{ ...onS1({}), application: { ipBase: 'ten' } }, '"ten"', "preferences: ipBase 'ten'"],
  [{ ...onS1({ nodeNum: 4 }), application: { ipBase: '10.0.0.0/30' } }, '"h1"', 'h1: ipBase 10.0.0.0/30 has no'],
  [{ switches: { s1: { dpid: 'xyz' } } }, '"xyz"', "s1: its dpid 'xyz'"],
  [{ switches: { a: { dpid: '1' }, b: { dpid: '01' } } }, '"01"', 'b: a has the same dpid'],
  [{ links: ['s1 s11'] }, '"opts": {}', "link s1–s11: unknown host or switch 's11'; did you mean 's1'?"],
  [{ links: [['s1 s1', { port2: 1 }]] }, '"port2"', 'link s1–s1: port 1 of s1 is not free'],
  [{ switches: { r1: { switchType: 'legacyRouter' } } }, '"switches"', 'it has no switch, only legacy routers'],
])('a bad file is refused at its line: %#', (sketch, mark, reason) => {
  const text = miniEditFile(sketch);
  const line = text.split('\n').findIndex((each) => each.includes(mark)) + 1;
  expect(() => read(text)).toThrow(`line ${line}: ${reason}`);
});

test('broken JSON is refused at its line', () => {
  expect(() => read('{\r\n"hosts": []\r\n"links": []}')).toThrow('line 3: not JSON: comma expected');
  expect(() => read('{\n"hosts": [')).toThrow(/^line 2: .*cut short/);
});
