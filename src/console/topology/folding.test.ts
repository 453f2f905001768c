import { expect, it } from 'vitest';
import { aLink, aStation, aSwitch, dpid, endpoint } from '../live/network.testkit.ts';
import type { GraphElement } from '../ui/graphElements.ts';
import { domainsBehind } from './closed.ts';
import { type Detail, FULL_DETAIL } from './detail.ts';
import { mapElements } from './elements.ts';
import { closedGroups, groupsOf, readChoices, switchesInQuestion, withChoice } from './folding.ts';
import type { Network } from './network.ts';

const numbers = Array.from({ length: 200 }, (_, index) => index + 1);
const positions = new Map(numbers.map((number) => [dpid(number), { x: 200 * number, y: 0 }]));
const network: Network = {
  switches: numbers.map((number) => aSwitch(number, { domain: ['east', 'west'][Math.floor((number - 1) / 90)] })),
  links: [
    aLink(endpoint(1, 1), endpoint(2, 1), { state: 'down' }),
    aLink(endpoint(1, 2), endpoint(91, 2), { state: 'down' }),
    aLink(endpoint(92, 2), endpoint(2, 2)),
    aLink(endpoint(92, 3), endpoint(200, 3)),
  ],
  stations: [aStation('a', endpoint(1, 9)), aStation('b', endpoint(91, 9))],
  dataflows: [],
  tenants: [],
};
const FAR: Detail = { far: true, unit: 8 };

function draw(choices: string, detail = FAR, selection = '', shown = network): GraphElement[] {
  const groups = groupsOf(shown.switches);
  const inQuestion = switchesInQuestion(shown, selection);
  const closed = closedGroups(groups, { choices: readChoices(choices), inQuestion, positions, window: detail.window });
  return mapElements(shown, {
    positions,
    stations: 'each',
    selection,
    detail,
    folding: { groups, closed, alarms: [] },
  });
}

const having = (elements: GraphElement[], name: string): GraphElement['data'][] =>
  elements.filter(({ classes = '' }) => classes.split(' ').includes(name)).map(({ data }) => data);
const closedOf = (elements: GraphElement[]): string[] =>
  having(elements, 'tile').flatMap(({ id }) => domainsBehind(id));

it('closes the domains of a large network, and tells what is down in and between them', () => {
  expect(draw('').map(({ data }) => data.label)).toEqual([
    'east\n2 links down\n90 switches\n1 station',
    'west\n1 link down\n90 switches\n1 station',
    'No domain\n20 switches',
    '1 of 2 links down',
    '1 link',
  ]);
});

it('opens what is chosen, selected or near, in that order', () => {
  expect(closedOf(draw(withChoice('', true, ['west'])))).toEqual(['east', '(none)']);
  expect(closedOf(draw(withChoice('*', false, ['west'])))).toEqual(['west']);
  expect(closedOf(draw('-*', FAR, `link:${network.links[2]?.id}`))).toEqual(['(none)']);
  expect(closedOf(draw('-east', FAR, `switch:${dpid(1)}`))).toContain('east');
  const near = draw('', { ...FULL_DETAIL, window: { x1: 0, x2: 900, y1: -500, y2: 500 } });
  expect([closedOf(near), having(near, 'station').map(({ id }) => id)]).toEqual([['west', '(none)'], ['station:a']]);
});

it.each(['', '*', 'east', '*,-east', '(none)', '-*,west'])('leaves no loose end with %j', (choices) => {
  const elements = draw(choices, FULL_DETAIL).map(({ data }) => data);
  const ids = elements.map(({ id }) => id);
  expect(new Set(ids).size).toBe(ids.length);
  expect(ids).toEqual(
    expect.arrayContaining(elements.flatMap((data) => [data.source, data.target, data.parent]).filter(Boolean)),
  );
});

it('marks the links of a drained switch, and names it from afar', () => {
  const switches = network.switches.map((one) => (one.dpid === dpid(92) ? { ...one, avoid: true } : one));
  const elements = draw('*', FAR, '', { ...network, switches });
  expect(having(elements, 'avoided').map(({ source }) => source)).toEqual([`switch:${dpid(92)}`, `switch:${dpid(92)}`]);
  expect(elements.flatMap(({ data }) => data.landmark ?? [])).toEqual(['s92']);
});
