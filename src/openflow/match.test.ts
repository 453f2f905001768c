import { expect, test } from 'vitest';
import { ALL_FIELDS, FIELDS, fieldNamed } from './fields.ts';
import { covers, MatchError, matchOf, overlaps, sameMatch, selects } from './match.ts';
import { flow, PORT } from './model.ts';

type Values = Parameters<typeof matchOf>[0];

test.each<[Values, Values]>([
  [
    { ip_dst: [0x0a0000ff, 0xffffffff], eth_type: 0x800 },
    { eth_type: 0x800, ip_dst: 0x0a0000ff },
  ],
  [{ reg0: [0xff, 0x0f], reg1: [1, 0] }, { reg0: [0x0f, 0x0f] }],
  [{ dl_vlan: 500, dl_vlan_pcp: 3 }, { vlan_tci: 0x71f4 }],
  [{ vlan_vid: 0x11f4 }, { dl_vlan: 500 }],
  [{ dl_vlan: 0xffff }, { vlan_tci: 0 }],
  [{ xreg1: 0x100000002n }, { reg2: 1, reg3: 2 }],
  [{ xxreg1: [5, 0xff], reg7: [0x100, 0xf00] }, { reg7: [0x105, 0xfff] }],
  [{ nw_tos: 8 }, { ip_dscp: 2 }],
  [{ in_port_nxm: 0xfffe }, { in_port: PORT.LOCAL }],
  [{ packet_type: 0, eth_type: 0x800 }, { eth_type: 0x800 }],
])('spellings of one match are equal (%#)', (one, other) => {
  expect(matchOf(one)).toEqual(matchOf(other));
  expect(sameMatch(matchOf(one), matchOf(other))).toBe(true);
});

test.each<Values>([
  { xreg0: 1, reg1: 2 },
  { dl_vlan: 0xffff, vlan_pcp: 1 },
  { ip_dscp: 64 },
  { nw_tos: 1 },
  { reg0: -1 },
])('%j is refused', (values) => {
  expect(() => matchOf(values)).toThrow(MatchError);
});

test('covering and overlapping', () => {
  const wide = matchOf({ reg0: [0x10, 0xf0] });
  const narrow = matchOf({ reg0: 0x12, in_port: 1 });
  expect([covers(wide, narrow), covers(narrow, wide), covers([], wide)]).toEqual([true, false, true]);
  expect([overlaps(wide, matchOf({ reg0: [1, 1] })), overlaps(wide, matchOf({ reg0: 0x20 }))]).toEqual([true, false]);
});

test('a filter selects by table, cookie, output, and strictly by priority and match', () => {
  const match = matchOf({ in_port: 1 });
  const rule = flow({
    table: 2,
    priority: 9,
    cookie: 0x12n,
    match,
    actions: [{ type: 'write_actions', actions: [{ type: 'output', port: 3 }] }],
  });
  const loosely = (filter: object): boolean => selects({ match: [], ...filter }, rule, false);
  expect(
    [{ priority: 1 }, { table: 255 }, { cookie: 2n, cookieMask: 0xfn }, { outPort: 3 }].map(loosely),
  ).not.toContain(false);
  expect([{ table: 0 }, { cookie: 2n, cookieMask: 0xffn }, { outPort: 4 }, { outGroup: 3 }].map(loosely)).not.toContain(
    true,
  );
  const strictly = [
    { match, priority: 9 },
    { match, priority: 8 },
    { match: [], priority: 9 },
  ];
  expect(strictly.map((filter) => selects(filter, rule, true))).toEqual([true, false, false]);
});

test('every name leads to its own field', () => {
  for (const field of ALL_FIELDS) {
    for (const name of [field.name, ...field.aliases, ...field.codes.map((code) => code.name)])
      expect(fieldNamed(name)).toBe(field);
  }
  expect(fieldNamed('NXM_NX_REG3')).toBe(FIELDS.reg3);
  expect(fieldNamed('constructor')).toBeUndefined();
});
