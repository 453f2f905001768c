import { expect, it } from 'vitest';
import { aStation, aSwitch, endpoint } from '../live/network.testkit.ts';
import { search, stationTerms, switchTerms } from './search.ts';

const switches = [
  aSwitch(0x1a, { name: 'Top' }),
  aSwitch(0x1b, { name: '<b>x</b>' }),
  aSwitch(0, { dpid: 'fffffffffffffffe', name: 'big' }),
];

it.each([
  ...['0x1a', '26', '00:00:00:00:00:00:00:1A', '0000-0000-0000-001a', '000000000000001a', '001a', ' top '].map(
    (query) => [query, 'Top'],
  ),
  ['18446744073709551614', 'big'],
  ['<b>', '<b>x</b>'],
])('finds a switch by %s', (query = '', name) => {
  expect(search(switches, query, switchTerms).map((each) => each.name)).toEqual([name]);
});

const stations = [
  aStation('a', endpoint(1, 1), { mac: '02:00:0a:bc:de:01', ipv4: ['10.0.0.1'], ipv6: ['2001:db8::1'] }),
  aStation('b', endpoint(1, 2), { mac: '02:00:00:00:00:02', ipv4: ['10.0.0.10'], vtn: 'blue' }),
];

it.each([
  ...['02-00-0A-BC-DE-01', '0200.0abc.de01', '02000abcde01', '2:0:a:bc:de:1', 'bc-de', '0abc.de'].map((query) => [
    query,
    'a',
  ]),
  ...[
    '10.0.0.1',
    '010.000.000.001',
    '10.0.0.1/24',
    '2001:0DB8:0:0:0:0:0:1',
    '[2001:db8::1]',
    '2001:db8::1%eth0',
    '0200-0abc-de01',
    '02000a-bcde01',
  ].map((query) => [query, 'a']),
  ['10.0.0', 'ab'],
  ['10.0. blue', 'b'],
  ['10.0.0.2', ''],
  ['.*', ''],
])('finds stations by %s', (query = '', ids) => {
  expect(
    search(stations, query, (station) => stationTerms(station, new Map()))
      .map(({ id }) => id)
      .join(''),
  ).toBe(ids);
});
