import { expect, test } from 'vitest';
import type { Support } from '../../../api/v1/contract/rules.ts';
import { ACTIONS, MATCH, namesFor } from './offers.ts';

const BARE: Support = {
  version: 1,
  nicira: false,
  fragments: [],
  portSettings: [],
  groupTypes: [],
  bucketWeights: false,
  meterBands: [],
  meterFlags: [],
  mostBands: 0,
};

const offers = (support: Support): string[] => [...namesFor(MATCH, support), ...namesFor(ACTIONS, support)];
function among(support: Partial<Support>, names: string): string {
  const offered = offers({ ...BARE, ...support });
  return names
    .split(' ')
    .filter((name) => offered.includes(name))
    .join(' ');
}

test('fields and actions are offered by version, extensions and features', () => {
  const names = 'in_port dl_vlan nw_dst tp_dst ipv6_dst reg0 importance output mod_vlan_vid goto_table group meter ct';
  expect(among({}, names)).toBe('in_port dl_vlan nw_dst tp_dst output mod_vlan_vid');
  expect(among({ version: 4, groupTypes: ['all'] }, names)).toBe(
    'in_port dl_vlan nw_dst tp_dst ipv6_dst output mod_vlan_vid goto_table group',
  );
});

test('Open vSwitch on OpenFlow 1.5 is offered everything', () => {
  const full: Support = { ...BARE, version: 6, nicira: true, groupTypes: ['all'], meterBands: ['drop'] };
  expect(offers(full)).toEqual([...MATCH.names.keys(), ...ACTIONS.names.keys()]);
});
