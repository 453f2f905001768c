import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ALL_FIELDS, opaqueField } from '../fields.ts';
import { canonicalMatch, MatchError } from '../match.ts';
import { type Action, type Flow, flow, type Group, type Match, type Meter, PORT, type Term } from '../model.ts';
import { warningsOfFlow } from '../warnings.ts';
import { decode, encode, InexpressibleError, WireError } from '../wire/index.ts';
import * as text from './index.ts';
import { ACTION_SPELLINGS, FIELD_SPELLINGS } from './spellings.testkit.ts';

const FLOW_MOD_HEADER = 48;
const SPELLINGS = [...ACTION_SPELLINGS, ...FIELD_SPELLINGS];
const uint = (bits: number): fc.Arbitrary<number> => fc.integer({ min: 0, max: 2 ** bits - 1 });

test('every spelling round-trips, and its key reads back as a filter', () => {
  for (const rule of SPELLINGS.map((line) => text.parseFlow(line))) {
    expect(text.parseFlow(text.formatFlow(rule))).toStrictEqual(rule);
    const { table, priority, match } = rule;
    expect(text.parseFlowFilter(text.flowKey(rule))).toEqual({ table, priority, match, flags: 0 });
  }
});

function matchOrNone(terms: Term[]): Match {
  try {
    return canonicalMatch(terms);
  } catch (error) {
    if (error instanceof MatchError) return [];
    throw error;
  }
}

const terms = fc.constantFrom(...ALL_FIELDS, opaqueField(0x1234, 5, 3), opaqueField(0xffff, 1, 9, 7)).chain((field) => {
  const bits = fc.bigInt(0n, field.fullMask);
  return fc.record(
    { field: fc.constant(field), value: bits, mask: bits },
    { requiredKeys: ['field', 'value'], noNullPrototype: true },
  );
});

test('any match round-trips, whatever its prerequisites', () => {
  const protocols = fc.constantFrom('', 'tcp', 'udp6', 'icmp', 'icmp6', 'arp').map((name) => text.parseMatch(name));
  const property = fc.property(protocols, fc.array(terms, { maxLength: 5 }), (protocol, others) => {
    const rule = flow({ match: matchOrNone([...protocol, ...others]) });
    expect(text.parseHeldFlow(text.formatFlow(rule))).toEqual(rule);
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

/** Damaged bytes are where the odd rules come from: unknown actions, wild bit ranges, reserved numbers. */
function throughWire(line: string, edits: readonly (readonly [number, number])[]): Flow | undefined {
  try {
    const bytes = encode({ version: 6 }, 1, { type: 'flow_mod', command: 'add', flow: text.parseFlow(line) });
    for (const [place, byte] of edits) bytes[FLOW_MOD_HEADER + (place % (bytes.length - FLOW_MOD_HEADER))] = byte;
    const { message } = decode(bytes);
    return message.type === 'flow_mod' ? message.flow : undefined;
  } catch (error) {
    if (error instanceof WireError || error instanceof InexpressibleError) return undefined;
    throw error;
  }
}

/** An output's `maxLength` means something only towards the controller, and elsewhere text leaves it out. */
function withoutIdleLimits(actions: readonly Action[]): Action[] {
  return actions.map((action) => {
    if (action.type === 'output' && action.port !== PORT.CONTROLLER) return { type: 'output', port: action.port };
    return 'actions' in action ? { ...action, actions: withoutIdleLimits(action.actions) } : action;
  });
}

test('whatever the codec decodes round-trips', () => {
  const edits = fc.array(fc.tuple(uint(16), fc.oneof(uint(8), uint(3), fc.constant(255))), { maxLength: 4 });
  const property = fc.property(fc.constantFrom(...ACTION_SPELLINGS), edits, (line, damage) => {
    const rule = throughWire(line, damage);
    fc.pre(rule !== undefined);
    expect(text.parseHeldFlow(text.formatFlow(rule))).toEqual({ ...rule, actions: withoutIdleLimits(rule.actions) });
  });
  fc.assert(property, { seed: 2, numRuns: 3000 });
});

test('any group round-trips', () => {
  const actions = fc.constantFrom(...ACTION_SPELLINGS).map((line) => text.parseFlow(line).actions);
  const watched = fc.integer({ min: 0, max: 0xfffffffe });
  const bucket = fc.record(
    { id: uint(32), weight: uint(16), watchPort: watched, watchGroup: watched, actions },
    { requiredKeys: ['weight', 'actions'] },
  );
  const fields = fc.array(
    terms.map(({ field, value }) => ({ field, value })),
    { maxLength: 3 },
  );
  const groups: fc.Arbitrary<Group> = fc.record(
    {
      id: uint(32),
      type: fc.constantFrom('all', 'select', 'indirect', 'ff'),
      buckets: fc.array(bucket, { maxLength: 3 }),
      selection: fc.record({ method: fc.string(), parameter: fc.bigInt(0n, 2n ** 64n - 1n), fields }),
    },
    { requiredKeys: ['id', 'type', 'buckets'] },
  );
  const property = fc.property(
    groups,
    (group) => void expect(text.parseHeldGroup(text.formatGroup(group))).toEqual(group),
  );
  fc.assert(property, { seed: 3, numRuns: 500 });
});

test('any meter round-trips', () => {
  const limits = { rate: uint(32), burst: uint(32) };
  const band = fc.oneof(
    fc.record({ type: fc.constant('drop' as const), ...limits }),
    fc.record({ type: fc.constant('dscp_remark' as const), ...limits, precedence: uint(8) }),
    fc.record({ type: fc.constant('unknown' as const), ...limits, bytes: fc.uint8Array() }),
  );
  const meters: fc.Arbitrary<Meter> = fc.record({
    id: uint(32),
    unit: fc.constantFrom('kbps', 'pktps'),
    burst: fc.boolean(),
    stats: fc.boolean(),
    bands: fc.array(band, { maxLength: 3 }),
  });
  const property = fc.property(
    meters,
    (meter) => void expect(text.parseHeldMeter(text.formatMeter(meter))).toEqual(meter),
  );
  fc.assert(property, { seed: 4, numRuns: 300 });
});

const OTHER_RULES = [
  'group_id=1,type=select,selection_method=hash,fields(ip_src=255.0.0.0),bucket=weight:2,watch_port:"a",actions=1',
  'group insert_bucket group_id=1,command_bucket_id=last,bucket=bucket_id:1,actions=output:1',
  'meter=1 kbps burst bands=type=dscp_remark rate=1 burst_size=2 prec_level=3',
  'packet-out in_port=1 packet=0102 actions=table',
  'flow modify table=acl cookie=1/-1 actions=goto_table:next',
];
const SCRAPS = [...'(),=:/[]"\\-+|*# \n09xé', '', '->', '..', '0x', '99999999999999999999', 'constructor', 'actions='];

const damagedLines = fc
  .tuple(
    fc.oneof(...[ACTION_SPELLINGS, FIELD_SPELLINGS, OTHER_RULES].map((lines) => fc.constantFrom(...lines))),
    fc.array(fc.tuple(uint(16), uint(2), fc.constantFrom(...SCRAPS)), { minLength: 1, maxLength: 3 }),
  )
  .map(([original, edits]) =>
    edits.reduce((line, [place, cut, scrap]) => {
      const at = place % (line.length + 1);
      return line.slice(0, at) + scrap + line.slice(at + cut);
    }, original),
  );

test('damaged text is refused with a place, or read as something that prints and reads back', () => {
  const property = fc.property(damagedLines, (line) => {
    text.completions(line, line.length + 1);
    const { entries, errors, names } = text.readRulesOffline(line);
    for (const { column } of errors) expect(column >= 1 && column <= line.length + 1).toBe(true);
    for (const entry of entries) {
      if (entry.kind === 'flow' && entry.command === 'add') warningsOfFlow(entry.rule);
      const printed = text.formatEntry(entry, names);
      const again = text.readRulesOffline(printed);
      expect(again.entries.map((each) => text.formatEntry(each, again.names))).toEqual([printed]);
    }
  });
  fc.assert(property, { seed: 5, numRuns: 3000 });
});
