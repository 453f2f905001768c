import { expect, it } from 'vitest';
import type { Attributes } from '../../config/schema.ts';
import { attributesOf, matchError, valuesOf } from './flowspace-form.ts';
import { overlapsOf, spaceOf } from './overlaps.ts';

type Entry = Partial<Attributes<'flowspace'>>;
const [ONE, TWO] = ['0000000000000001', '0000000000000002'];
const entry = (changes: Entry): Attributes<'flowspace'> => ({
  switch: ONE,
  priority: 10,
  permission: ['write'],
  ...changes,
});
const others = [spaceOf('old', 'a', entry({ match: 'tcp,in_port=1' })) ?? []].flat();
const mappings = [{ dpid: ONE, port: 2, portName: 'eth2', vlan: 30, path: 'vtn:red,vexternal:db' }];

it.each<[Entry, string[]]>([
  [{ match: 'in_port=1' }, ['conflict']],
  [{ match: 'in_port=1', priority: 11 }, ['wins']],
  [{ match: 'in_port=1', priority: 9, switch: undefined }, ['loses']],
  [{ match: 'in_port=1', permission: ['read'] }, ['shares']],
  [{ match: 'udp,in_port=1' }, []],
  [{ switch: TWO }, []],
  [{ permission: ['delegate'] }, []],
  [{ match: 'in_port=2,dl_vlan=31' }, []],
  [{ priority: 11 }, ['conflict', 'wins']],
])('judges %j as %j', (changes, outcomes) => {
  const own = spaceOf('new', 'b', entry(changes));
  expect(own ? overlapsOf(own, others, mappings).map(({ outcome }) => outcome) : []).toEqual(outcomes);
});

it('gives back an entry that its form left alone, and takes a port only once', () => {
  const values = valuesOf(entry({ match: 'tcp,in_port=4,tp_dst=80' }));
  expect(values).toMatchObject({ port: '4', match: 'tcp,tp_dst=80' });
  expect(attributesOf(values)).toMatchObject({ match: 'tcp,in_port=4,tp_dst=80', priority: 10 });
  expect(matchError({ ...values, match: 'in_port=5' })).toMatch(/leave in_port out/);
});
