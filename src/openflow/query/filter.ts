/** What each term of a filter expression means. See docs/reference/switch-page.md. */
import { jumpsOf, someAction } from '../action-lists.ts';
import { NOT_COUNTED } from '../counters.ts';
import { FIELDS, type Field, fieldNamed } from '../fields.ts';
import { covers, selects, termOf } from '../match.ts';
import type { Action, Flow, Match } from '../model.ts';
import { didYouMean, fail, type Span, shown } from '../text/error.ts';
import { formatActions, formatMatch, type Names } from '../text/index.ts';
import { readPort, readTable, unquoted } from '../text/names.ts';
import { hex, parseInteger } from '../text/numbers.ts';
import { SHORTHANDS } from '../text/protocols.ts';
import { MatchReader } from '../text/read-match.ts';
import { slice } from '../text/tokens.ts';
import { type HeldFlow, isOpaque, OWNERS } from './held.ts';
import { type FilterTerm, type Operator, readTerms } from './terms.ts';

type Test = (held: HeldFlow) => boolean;
type Quantity = number | bigint;

/** A switch's names, and what OVN says of a flow. */
interface Words extends Names {
  logicalOf?(flow: Flow): Partial<Record<'stage' | 'datapath' | 'origin' | 'match' | 'actions', string>> | undefined;
}

function logicalText(flow: Flow, names?: Words): string {
  const { stage, datapath, origin, match, actions } = names?.logicalOf?.(flow) ?? {};
  return stage === undefined ? '' : [stage, datapath, origin, match, actions].join('\n');
}

/** A counter that is not available is neither above, below nor equal to any number. */
const known = (count: bigint): Quantity => (count === NOT_COUNTED ? Number.NaN : count);

const QUANTITIES = new Map<string, (held: HeldFlow) => Quantity>([
  ['table', ({ flow }) => flow.table],
  ['priority', ({ flow }) => flow.priority],
  ['cookie', ({ flow }) => flow.cookie],
  ['packets', (held) => known(held.packets)],
  ['n_packets', (held) => known(held.packets)],
  ['bytes', (held) => known(held.bytes)],
  ['n_bytes', (held) => known(held.bytes)],
  ['rate', (held) => held.packetRate],
  ['age', (held) => held.seconds],
  ['idle_timeout', ({ flow }) => flow.idleTimeout],
  ['hard_timeout', ({ flow }) => flow.hardTimeout],
  ['importance', ({ flow }) => flow.importance],
]);

const COMPARISONS: Record<Exclude<Operator, '~'>, (held: Quantity, given: Quantity) => boolean> = {
  // Unlike ===, these two compare a number with a bigint by value.
  '=': (held, given) => held >= given && held <= given,
  '<': (held, given) => held < given,
  '<=': (held, given) => held <= given,
  '>': (held, given) => held > given,
  '>=': (held, given) => held >= given,
};

const TEXTS = new Map<string, (held: HeldFlow, names?: Words) => string>([
  ['actions', ({ flow }, names) => formatActions(flow.actions, names)],
  ['match', ({ flow }, names) => formatMatch(flow.match, names)],
  ['purpose', (held) => held.purpose ?? ''],
  ['stage', ({ flow }, names) => names?.logicalOf?.(flow)?.stage ?? ''],
  ['logical', ({ flow }, names) => logicalText(flow, names)],
]);

const identifier = (value: Span, what: string): number => Number(parseInteger(value, 32, what));

function having(test: (action: Action) => boolean): Test {
  return ({ flow }) => someAction(flow.actions, test);
}

function usingGroup(value: Span): Test {
  const group = identifier(value, 'a group');
  return having((action) => action.type === 'group' && action.group === group);
}

/** Keys that take only `=`. */
const RELATIONS = new Map<string, (value: Span, names?: Names) => Test>([
  ['group', usingGroup],
  ['out_group', usingGroup],
  [
    'meter',
    (value) => {
      const meter = identifier(value, 'a meter');
      return having((action) => 'meter' in action && action.meter === meter);
    },
  ],
  [
    'out_port',
    (value, names) => {
      const filter = { match: [], outPort: readPort(value, { names }) };
      return ({ flow }) => selects(filter, flow, false);
    },
  ],
  [
    'to_table',
    (value, names) => {
      const table = readTable(value, { names });
      return ({ flow }) => jumpsOf(flow).includes(table);
    },
  ],
  ['slice', (value) => (held) => held.purpose === `slice:${value.text}`],
  [
    'owner',
    (value) => {
      if (!OWNERS.some((owner) => owner === value.text)) fail(value, 'the owner is weft, operator or foreign');
      return (held) => held.owner === value.text;
    },
  ],
]);

/** Beside the names of fields and protocols. */
export const FILTER_KEYS: readonly string[] = [...QUANTITIES.keys(), ...RELATIONS.keys(), ...TEXTS.keys()];

/** Without its prerequisite, a name stands for every field that ovs-ofctl prints under it. */
const ALSO_MEANS = new Map<string, readonly Field[]>([
  ['nw_src', [FIELDS.arp_spa]],
  ['nw_dst', [FIELDS.arp_tpa]],
  ['tp_src', [FIELDS.udp_src, FIELDS.sctp_src]],
  ['tp_dst', [FIELDS.udp_dst, FIELDS.sctp_dst]],
  ['icmp_type', [FIELDS.icmpv6_type]],
  ['icmp_code', [FIELDS.icmpv6_code]],
]);

function within(key: Span, value: Span, names?: Names): Test {
  const reader = new MatchReader({ names, held: true }, FILTER_KEYS);
  reader.add({ key: key.text, keyAt: key.at, ...value, end: value.at + value.text.length });
  const match = reader.finish();
  const others = (ALSO_MEANS.get(key.text) ?? []).map((field): Match => match.map((term) => ({ ...term, field })));
  const meanings = [match, ...others];
  return ({ flow }) => meanings.some((meaning) => covers(meaning, flow.match));
}

function maskedCookie(value: Span): Test {
  const slash = value.text.indexOf('/');
  const cookie = parseInteger(slice(value, 0, slash), 64, 'a cookie');
  const mask = parseInteger(slice(value, slash + 1), 64, 'a cookie mask');
  return ({ flow }) => (flow.cookie & mask) === (cookie & mask);
}

const MULTIPLES: Record<string, number> = { '': 1, k: 1e3, M: 1e6, G: 1e9, T: 1e12 };

function quantityOf(key: Span, value: Span, names?: Names): Quantity {
  if (key.text === 'table') return readTable(value, { names });
  const [, digits, multiple = ''] = /^(\d+\.\d+|\d+(?=[kMGT]))([kMGT]?)$/.exec(value.text) ?? [];
  if (digits && key.text !== 'cookie') return Number(digits) * (MULTIPLES[multiple] ?? 1);
  const exact = parseInteger(value, 64, key.text);
  return exact <= Number.MAX_SAFE_INTEGER && key.text !== 'cookie' ? Number(exact) : exact;
}

/** A whole IPv4 address is found only whole, so that 10.1.1.1 does not find 10.1.1.11. */
function patternOf(value: Span): RegExp {
  const text = unquoted(value);
  const escaped = text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return new RegExp(/^\d+(\.\d+){3}$/.test(text) ? `(?<!\\d)${escaped}(?!\\d)` : escaped, 'i');
}

/** The key already spells the match, with numbers, so only the actions have to be printed. */
function mentioning(word: Span, names?: Words): Test {
  const pattern = patternOf(word);
  const named = (all: ReadonlyMap<number, string> = new Map()): Set<number> =>
    new Set([...all].flatMap(([number, name]) => (pattern.test(name) ? number : [])));
  const [ports, tables] = [named(names?.ports), named(names?.tables)];
  const mayBeCookie = /^(?:0x)?[\da-f]+$/i.test(word.text);
  return ({ key, flow, purpose }) =>
    pattern.test(key) ||
    tables.has(flow.table) ||
    (ports.size > 0 && ports.has(Number(termOf(flow.match, FIELDS.in_port)?.value))) ||
    (purpose !== undefined && pattern.test(purpose)) ||
    (mayBeCookie && flow.cookie !== 0n && pattern.test(hex(flow.cookie))) ||
    pattern.test(logicalText(flow, names)) ||
    pattern.test(formatActions(flow.actions, names));
}

function bareWord(word: Span, names?: Words): Test {
  if (SHORTHANDS.has(word.text)) return within(word, slice(word, word.text.length), names);
  if (word.text === 'undecoded') return ({ flow }) => isOpaque(flow);
  return mentioning(word, names);
}

function testOf({ key, test }: FilterTerm, names?: Words): Test {
  if (!test) return bareWord(key, names);
  const { operator, value } = test;
  const [quantity, text] = [QUANTITIES.get(key.text), TEXTS.get(key.text)];
  if (text && operator === '~') {
    const pattern = patternOf(value);
    return (held) => pattern.test(text(held, names));
  }
  if (text && operator === '=') return (held) => text(held, names) === value.text;
  if (key.text === 'cookie' && operator === '=' && value.text.includes('/')) return maskedCookie(value);
  if (quantity && operator !== '~') {
    const [compare, given] = [COMPARISONS[operator], quantityOf(key, value, names)];
    return (held) => compare(quantity(held), given);
  }
  if (operator === '=') return RELATIONS.get(key.text)?.(value, names) ?? within(key, value, names);
  if (FILTER_KEYS.includes(key.text) || fieldNamed(key.text))
    fail(key, `${key.text} cannot be compared with ${operator}`);
  return fail(key, `unknown key ${shown(key.text)}${didYouMean(key.text, FILTER_KEYS)}`);
}

/** A search prints each flow, so it should see only those that the other terms let through. */
function searches({ key, test }: FilterTerm): boolean {
  return test ? TEXTS.has(key.text) : !SHORTHANDS.has(key.text);
}

/** Throws `TextError`. */
export function compileFilter(expression: string, names?: Words): Test {
  const alternatives = readTerms(expression).map((terms) =>
    terms
      .map((term) => ({ term, test: testOf(term, names) }))
      .sort((a, b) => Number(searches(a.term)) - Number(searches(b.term))),
  );
  return (held) => alternatives.some((terms) => terms.every(({ term, test }) => test(held) !== term.negated));
}
