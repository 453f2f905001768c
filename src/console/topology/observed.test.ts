import { describe, expect, test } from 'vitest';
import type { Link, Switch } from '../../api/v1/contract/network.ts';
import { aLink, aSwitch, dpid, endpoint, meshOfHosts } from '../live/network.testkit.ts';
import { groupBy } from '../ui/groupBy.ts';
import { inWords } from './describe.ts';
import { mapElements } from './elements.ts';
import { hostFrames, hostOfFrame } from './hostFrames.ts';
import { SPACING } from './layout/graph.ts';
import { layOut } from './layout/layOut.ts';
import { boxOf } from './layout/pack.ts';
import type { Network } from './network.ts';

const networkOf = (parts: Partial<Network>): Network => ({
  switches: [],
  links: [],
  stations: [],
  dataflows: [],
  tenants: [],
  ...parts,
});

function positionsOf({ switches, links }: Network) {
  const frames = hostFrames(switches);
  return layOut({
    switches: switches.map(({ dpid, domain }) => ({ id: dpid, domain, frame: frames.get(dpid) })),
    links: links.map(({ a, b }) => [a.dpid, b.dpid]),
    edge: new Set(),
  });
}

function draw(network: Network, selection = '') {
  const elements = mapElements(network, { positions: positionsOf(network), stations: 'each', selection });
  return (name: string) => elements.filter(({ classes }) => classes?.split(' ').includes(name));
}

function expectFramesApart(network: Network): void {
  const [positions, frames] = [positionsOf(network), hostFrames(network.switches)];
  expect(positions.size).toBe(network.switches.length);
  const boxes = Array.from(groupBy([...positions], ([id]) => frames.get(id) ?? id).values(), (members) =>
    boxOf(members.map(([, at]) => at)),
  );
  const gaps = boxes.flatMap((a, index) =>
    boxes.slice(index + 1).map((b) => Math.max(a.left - b.right, b.left - a.right, a.top - b.bottom, b.top - a.bottom)),
  );
  expect(Math.min(...gaps)).toBeGreaterThan(SPACING);
}

describe("hosts' frames", () => {
  test.each([2, 3, 4, 5, 8, 9, 50])('of %i meshed hosts keep apart', (count) => {
    expectFramesApart(networkOf(meshOfHosts(count)));
  });

  test.each([
    ['a star', ({ a }: Link) => a.dpid === dpid(1)],
    ['a chain', ({ a, b }: Link) => a.port === b.port + 1],
    ['no link', () => false],
  ])('keep apart with %s between the hosts, and from a switch of no host', (_, keep) => {
    const { switches, links } = meshOfHosts(12);
    const loose = aLink(endpoint(500, 1), endpoint(1001, 2));
    expectFramesApart(networkOf({ switches: [...switches, aSwitch(500)], links: [...links.filter(keep), loose] }));
  });

  test('hold a bridge that has no link, its uplink and the stations', () => {
    const drawn = draw(networkOf(meshOfHosts(2)));
    const inFirst = (name: string) =>
      drawn(name).flatMap(({ data }) => (data.parent === 'host:hv1' ? data.caption : []));
    expect(['switch', 'uplink', 'station'].map(inFirst)).toEqual([['br-int', 'br-phy'], ['eth0\nuplink'], ['vm1']]);
  });

  test('lie within domains, one in each that the host has a bridge in', () => {
    const { switches, links } = meshOfHosts(2);
    const network = networkOf({ links, switches: switches.map((one): Switch => ({ ...one, domain: one.bridge })) });
    expectFramesApart(network);
    expect(draw(network)('host').map(({ data }) => `${hostOfFrame(data.id)} ${data.parent}`)).toEqual([
      'host:hv1 domain:br-int',
      'host:hv1 domain:br-phy',
      'host:hv2 domain:br-int',
      'host:hv2 domain:br-phy',
    ]);
  });

  test("are not drawn around Weft's own switches on one host", () => {
    expect(hostFrames([aSwitch(1, { host: 'lab' }), aSwitch(2, { host: 'lab' })]).size).toBe(0);
  });
});

test.each([
  [{}, 'geneve\nnot checked', 'not checked'],
  [{ bfd: 'up' }, 'geneve\nBFD up', 'up, BFD up'],
  [{ bfd: 'up', stale: true }, 'geneve\nstale', 'stale'],
  [{ bfd: 'down', carrier: 'up', state: 'down' }, 'BFD down', 'down, BFD down'],
] as const)('a tunnel with %o is drawn and read out as what it is', (fields, label, words) => {
  const { switches, links } = meshOfHosts(2);
  const network = networkOf({ switches, links: links.map((link) => ({ ...link, ...fields })) });
  const [tunnel] = draw(network)('tunnel');
  expect(tunnel?.data.label).toBe(label);
  expect(inWords(network, tunnel?.data.id ?? '')).toContain(`eth1, ${words}`);
});

test.each([
  [150, undefined],
  [380, 'geneve-to-rack1'],
  [600, 'geneve-to-rack1 · 208 Mb/s'],
])("a selected tunnel of %i pixels has what fits of its ports' labels", (x, label) => {
  const [a, b] = [1, 2].map((number) => ({ ...endpoint(number, 1), portName: `geneve-to-rack${number}` }));
  const link = { ...meshOfHosts(2).links[0], a, b, observed: undefined, bitRateAToB: 208e6 } as Link;
  const positions = new Map([0, x].map((x, index) => [dpid(index + 1), { x, y: 0 }]));
  const network = networkOf({ switches: [aSwitch(1), aSwitch(2)], links: [link] });
  const elements = mapElements(network, { positions, stations: 'each', selection: `link:${link.id}` });
  expect(elements.find(({ data }) => data.id === `link:${link.id}`)?.data.portA).toBe(label);
});

test('a large mesh is drawn where it is down or selected', () => {
  const { switches, links } = meshOfHosts(50);
  const network = networkOf({
    switches,
    links: links.map((link, index) => (index === 0 ? { ...link, state: 'down' } : link)),
  });
  expect(draw(network)('link')).toHaveLength(1);
  expect(draw(network, 'host:hv7')('link')).toHaveLength(50);
  expect(draw(networkOf(meshOfHosts(8)))('link')).toHaveLength(28);
});
