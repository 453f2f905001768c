import { expect, it } from 'vitest';
import { aDataflow, aLink, aStation, aSwitch, dpid, endpoint } from '../live/network.testkit.ts';
import { type GraphElement, textWidth } from '../ui/graphElements.ts';
import { hueOf } from '../ui/tenantHues.ts';
import { inWords } from './describe.ts';
import { mapElements } from './elements.ts';
import { highlightOf } from './highlight.ts';
import { layOut } from './layout/layOut.ts';
import { nameLines } from './names.ts';
import type { Network } from './network.ts';

const positions = new Map([1, 2].map((number) => [dpid(number), { x: 256 * number, y: 0 }]));
const link = aLink(endpoint(1, 2), endpoint(2, 3), { speed: 1e9, bitRateAToB: 9e8, bitRateBToA: 2e6 });
const dataflow = aDataflow('a', 'b', [
  { dpid: dpid(1), inPort: 1, outPort: 2, link: link.id },
  { dpid: dpid(2), inPort: 3, outPort: 1 },
]);
const network: Network = {
  switches: [aSwitch(1), aSwitch(2)],
  links: [link],
  stations: [aStation('a', endpoint(1, 1)), aStation('b', endpoint(2, 1))],
  dataflows: [dataflow],
  tenants: [],
};

function drawn(changes: Partial<Network>, name: string, selection = ''): GraphElement['data'][] {
  const shown = { ...network, ...changes };
  return mapElements(shown, { positions, stations: 'each', selection, highlight: highlightOf(selection, shown) })
    .filter(({ classes = '' }) => classes.split(' ').includes(name))
    .map(({ data }) => data);
}

it('draws the load of each direction, and marks only the one that is full', () => {
  expect(drawn({}, 'link')).toMatchObject([{ forth: 5.2, back: 2.3, full: 'forth', label: '90%' }]);
  expect(inWords(network, `link:${link.id}`)).toMatch(/900 Mb\/s that way and 2 Mb\/s back$/);
});

it('draws a tunnel as one, and says its type', () => {
  const links = [{ ...link, bitRateAToB: 0, tunnel: 'vxlan' }];
  expect(drawn({}, 'tunnel')).toEqual([]);
  expect(drawn({ links }, 'tunnel')).toMatchObject([{ label: 'vxlan' }]);
  expect(inWords({ ...network, links }, `link:${link.id}`)).toMatch(/^Tunnel \(vxlan\) s1 /);
});

it.each([
  ['active', 3],
  ['idle', 0],
  ['broken', 0],
] as const)('moves along a dataflow that is %s on %i edges', (state, edges) => {
  expect(drawn({ dataflows: [{ ...dataflow, state }] }, 'flowing', `dataflow:${dataflow.id}`)).toHaveLength(edges);
});

it.each(['6f1c2a9e-77b0-4c1d-9a55-0e3d8b7c41aa', 'x'.repeat(64), 'leaf-12.rack-4.hall-b.example.net'])(
  'writes %s within its room, with both of its ends',
  (name) => {
    const lines = nameLines(name, 12, 90);
    expect(Math.max(...lines.map((line) => textWidth(line, 12)))).toBeLessThanOrEqual(90);
    expect([lines.join('').slice(0, 4), lines.join('').slice(-4)]).toEqual([name.slice(0, 4), name.slice(-4)]);
  },
);

it('gives six tenants six colours, which later ones do not change', () => {
  const tenants = [...'fedcbaxyz'].map((letter, createdAt) => ({ name: `acme-${letter}`, createdAt }));
  const first = tenants.slice(0, 6);
  const hues = first.map(({ name }) => hueOf(first, name));
  expect(new Set(hues).size).toBe(6);
  expect(first.map(({ name }) => hueOf(tenants.toReversed(), name))).toEqual(hues);
});

it('puts a domain that joins all others above them', () => {
  const buildings = ['a', 'b', 'z'];
  const laidOut = layOut({
    switches: [...buildings, 'core'].map((id) => ({ id, domain: id })),
    links: buildings.map((id) => [id, 'core']),
    edge: new Set(),
  });
  expect(buildings.filter((id) => Number(laidOut.get(id)?.y) > Number(laidOut.get('core')?.y))).toEqual(buildings);
});
