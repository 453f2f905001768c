import { expect, it } from 'vitest';
import { aDataflow, aLink, aStation, aSwitch, dpid, endpoint } from '../live/network.testkit.ts';
import type { GraphElement } from '../ui/graphElements.ts';
import { mapElements } from './elements.ts';
import { bends } from './geometry.ts';
import { highlightOf } from './highlight.ts';
import { filterNetwork, type Network } from './network.ts';

const positions = new Map([1, 2, 3].map((number) => [dpid(number), { x: 200 * number, y: 0 }]));
const near = aLink(endpoint(1, 2), endpoint(2, 2));
const far = aLink(endpoint(2, 3), endpoint(3, 2));
const dataflow = aDataflow('b', 'a', [
  { dpid: dpid(2), inPort: 1, outPort: 2, link: near.id },
  { dpid: dpid(1), inPort: 2, outPort: 1 },
]);
const network: Network = {
  switches: [aSwitch(1, { domain: 'east' }), aSwitch(2, { domain: 'east' }), aSwitch(3)],
  links: [near, far],
  stations: [
    aStation('a', endpoint(1, 1)),
    aStation('b', endpoint(2, 1)),
    aStation('c', endpoint(3, 1), { vtn: 'blue' }),
  ],
  dataflows: [dataflow],
  tenants: [],
};

function draw(shown: Network, selection = ''): GraphElement[] {
  return mapElements(shown, { positions, stations: 'each', selection, highlight: highlightOf(selection, shown) });
}

function withClass(elements: GraphElement[], ...names: string[]): GraphElement['data'][] {
  return elements
    .filter(({ classes = '' }) => names.every((name) => classes.split(' ').includes(name)))
    .map(({ data }) => data);
}

it('filters by domain and by tenant', () => {
  const east = filterNetwork(network, { domain: 'east' });
  expect([east.switches.length, east.links, east.stations.length]).toEqual([2, [near], 2]);
  const blue = filterNetwork(network, { tenant: 'blue' });
  expect([blue.switches.length, blue.stations.map(({ id }) => id), blue.dataflows]).toEqual([3, ['c'], []]);
});

it.each([`dataflow:${dataflow.id}`, 'station:a'])('lights the path of %s in its direction', (selection) => {
  const elements = draw(network, selection);
  expect(withClass(elements, 'lit', 'backward').map(({ id }) => id)).toEqual([`link:${near.id}`]);
  expect(withClass(elements, 'forward')).toEqual([]);
  expect(withClass(elements, 'faded', 'switch').map(({ label }) => label)).toEqual(['s3']);
  expect(withClass(elements, 'lit', 'station').map(({ id }) => id)).toEqual(['station:a', 'station:b']);
});

it('says in words that a link is down and a switch away', () => {
  const elements = draw({
    ...network,
    switches: [aSwitch(1, { state: 'away' }), aSwitch(2)],
    links: [{ ...near, state: 'down' }],
  });
  expect([...withClass(elements, 'away'), ...withClass(elements, 'down')].map(({ label }) => label)).toEqual([
    's1\naway',
    'down',
  ]);
});

it('folds thousands of stations into counts, except the one that is lit', () => {
  const stations = Array.from({ length: 7000 }, (_, index) => aStation(`h${index}`, endpoint(1 + (index % 2), 1)));
  const labels = withClass(draw({ ...network, stations }, 'station:h6000'), 'station').map(({ label }) => label);
  expect(labels).toEqual([expect.stringMatching(/^02:00.*….*00:01$/), '3,499 more', '3,500 stations']);
});

it('parts parallel links whichever way they point, nests loops, and goes around a switch in the way', () => {
  const twin = aLink(endpoint(2, 4), endpoint(1, 4));
  const loops = [aLink(endpoint(3, 5), endpoint(3, 6)), aLink(endpoint(3, 7), endpoint(3, 8))];
  const across = aLink(endpoint(1, 9), endpoint(3, 9));
  const bent = bends([near, twin, far, across, ...loops], positions);
  // The same bend, seen from opposite ends, is the opposite side.
  expect([bent.get(near.id), bent.get(twin.id), bent.get(far.id)]).toEqual([-15, -15, 0]);
  expect(loops.map(({ id }) => bent.get(id))).toEqual([0, 1]);
  expect(bent.get(across.id)).toBeLessThan(-50);
});
