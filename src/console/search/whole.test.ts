import { expect, it } from 'vitest';
import { commandEntries } from './actions.ts';
import { findEntries } from './entry.ts';
import { search, searchWholeNames } from './search.ts';

it.each([
  [
    '10.1.1.1',
    ['10.1.1.1', 'tcp:10.1.1.1:6653', 'to 10.1.1.1.', '10.1.1.1/24'],
    ['10.1.1.11', '110.1.1.1', '10.1.1.1.5'],
  ],
  ['010.001.001.001', ['nw_dst=10.1.1.1,'], ['10.1.1.10']],
  ['2001:db8::1', ['[2001:db8::1]:6653', 'ipv6_dst=2001:DB8::1'], ['2001:db8::11', '2001:db8::1:5']],
  ['::1', ['::1'], ['fe80::1']],
  ['00-00-00-00-00-01', ['eth(src=00:00:00:00:00:01)', 'dl_src:00:00:00:00:00:01'], ['00:00:00:00:00:00:00:01']],
  ['0x1', ['0x1', 'switch:0000000000000001'], ['0x10', '0000000000000011']],
  ['s1', ['s1', 's1-eth2', 'Switch s1 is away'], ['s11', 'hosts1']],
  ['s1 eth1', ['s1-eth1'], ['s1-eth10', 's11-eth1']],
  ['#1', ['#1'], ['#12']],
  ['leaf1', ['leaf10', 'leaf11'], ['leaf2']],
])('%s finds only itself in a text', (query, found, others) => {
  expect(searchWholeNames([...others, ...found], query, (text) => ({ text: [text] }))).toEqual(found);
});

it("lets a page's filter find by part of a name, and only by a whole address", () => {
  const find = (query: string) => search(['s1', 's11', '10.1.1.1', '10.1.1.11'], query, (text) => ({ text: [text] }));
  expect([find('s1'), find('10.1.1.1')]).toEqual([['s1', 's11'], ['10.1.1.1']]);
});

it('does not take a MAC address for a part of a datapath ID', () => {
  expect(search(['0000000000000001'], '00:00:00:00:00:01', (dpid) => ({ text: [], dpids: [dpid] }))).toEqual([]);
});

it('offers Stations to one who looks for hosts', () => {
  expect(findEntries(commandEntries(false), 'hosts').best.map(({ target }) => target)).toEqual(
    expect.arrayContaining([{ to: '/hosts' }, { to: '/stations' }]),
  );
});
