import { expect, test } from 'vitest';
import { flow, type Version } from './model.ts';
import { withReleases } from './releases.ts';
import { respelledKey, respelledText } from './respelling.ts';
import { flowRule } from './rule.ts';
import { completions } from './text/completions.ts';
import { formatActions, formatFlow, formatMatch, parseActions, parseFlow, parseMatch } from './text/index.ts';
import { formatBytes } from './text/numbers.ts';
import { decode, encode, sameFlow } from './wire/index.ts';

function overWire(version: Version, text: string) {
  const [dialect, wanted] = [{ version, nicira: true }, parseFlow(text)];
  const bytes = encode(dialect, 1, { type: 'flow_mod', command: 'add', flow: wanted });
  const { message } = decode(bytes);
  const held = flow(message.type === 'flow_mod' ? message.flow : {});
  return { hex: formatBytes(bytes), text: formatFlow(held), isSame: sameFlow(dialect, wanted, held) };
}

// The numbers are those of Open vSwitch's meta-flow.h and ofp-actions.c.
// biome-ignore format: a table
const BYTES: readonly (readonly [Version, text: string, hex: string])[] = [
  [1, 'reg16=0x1 actions=drop', 'ffff2208 00002320 00000001'],
  [4, 'reg31=0x1/0x3 actions=drop', 'ffff410c 00002320 00000001 00000003'],
  [6, 'reg16=0x1,reg17=0x2 actions=drop', '80011008 00000001 00000002'],
  [6, 'reg31=0x2 actions=drop', '80011f10 00000000 00000002 00000000 ffffffff'],
  [4, 'actions=set_field:0x7->xxreg7', 'ffff4814 00002320 00000000 00000000 00000000 00000007'],
  [4, 'actions=sample(probability=5,collector_set_id=6,obs_domain_id=7,obs_point_id=NXM_NX_CT_LABEL[96..127])',
    'ffff0028 00002320 0033 0005 00000006 00000000 00000007 0001d810 181f0000 ffff 00 0000000000'],
  [1, 'actions=sample(probability=5,collector_set_id=6,obs_domain_id=NXM_NX_REG3[8..15],obs_point_id=9,sampling_port=2,egress)',
    'ffff0028 00002320 0033 0005 00000006 00010604 02070000 00000000 00000009 0002 02 0000000000'],
];

test.each(BYTES)('at wire version %i, %s has its bytes', (version, text, hex) => {
  expect(overWire(version, text)).toEqual({
    hex: expect.stringContaining(hex.replaceAll(' ', '')),
    text,
    isSame: true,
  });
});

test.each([
  ['xreg8=0x100000002', 'reg16=0x1,reg17=0x2'],
  ['xreg15=3/3', 'reg31=0x3/0x3'],
  ['xxreg4[96..127]=9,reg2=1', 'reg2=0x1,reg16=0x9'],
  ['NXOXM_ET_REG20[4]=1', 'reg20=0x10/0x10'],
])('%s is %s', (text, canonical) => {
  expect(formatMatch(parseMatch(text))).toBe(canonical);
});

test.each([
  ['ct(zone=reg16[0..15])', 'ct(zone=OXM_OF_PKT_REG8[32..47])'],
  ['learn(table=1,output:xxreg7[32..47])', 'learn(table=1,output:OXM_OF_PKT_REG15[32..47])'],
  ['clone(ct(zone=xxreg5[88..103]))', 'clone(ct(zone=OXM_OF_PKT_REG10[24..39]))'],
])('an xreg stands in where a name has four bytes: %s', (given, held) => {
  expect(overWire(4, `ip actions=${given}`)).toMatchObject({ text: `ip actions=${held}`, isSame: true });
});

test.each([
  ['learn(table=1,xxreg4=xxreg0)', 'bits 0 to 63 or 64 to 127 of xxreg4, but not both'],
  ['sample(probability=1,obs_point_id=nsh_c1)', 'cannot name the field nsh_c1'],
  ['sample(probability=1,obs_point_id=ct_label)', 'at most 32 bits of a field, not 128'],
  ['sample(probability=1,obs_domain_id=reg0[30..33])', 'reg0 has only bits 0 to 31'],
  ['load:1->reg32', 'unknown field "reg32"'],
])('%s is refused', (actions, cause) => {
  expect(() => overWire(4, `actions=${actions}`)).toThrow(cause);
});

test('fields are offered as observation IDs', () => {
  const line = 'actions=sample(obs_point_id=xreg1';
  expect(completions(line, line.length + 1).options.map(({ label }) => label)).toContain('xreg15');
});

test('a refusal names a release only where that may be its cause', () => {
  const rule = flowRule(parseFlow('reg16=1 actions=clone(push:reg16,pop:xreg9)'));
  expect(withReleases('no (OFPBMC_BAD_FIELD)', rule)).toBe(
    'no (OFPBMC_BAD_FIELD); reg16, xreg9 need Open vSwitch 3.7 or later',
  );
  expect(withReleases('full (OFPFMFC_TABLE_FULL)', rule)).toBe('full (OFPFMFC_TABLE_FULL)');
});

test('bytes that are no sound sample stay bytes', () => {
  const badDirection = `unknown_action(ffff0028000023200033${'00'.repeat(24)}090000000000)`;
  for (const text of [badDirection, 'unknown_action(ffff0010000023200034000000000000)'])
    expect(formatActions(parseActions(text))).toBe(text);
});

test('what is still unknown, or contradicts itself, is not respelled', () => {
  for (const match of ['oxm_ffff_17_8_00002320=0x1', 'oxm_8001_8_8=0x0,oxm_ffff_17_4_00002320=0x1']) {
    const key = `table=0,priority=1,${match}`;
    const text = `priority=1,${match} actions=drop`;
    expect([respelledKey(key), respelledText(key, text)]).toEqual([key, text]);
  }
});
