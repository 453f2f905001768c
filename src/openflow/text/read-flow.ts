/** One flow or flow filter, with or without the statistics of a dump. */
import { checkFlow, checkMatch } from '../check.ts';
import { type Action, ALL_TABLES, FLOW_FLAG, type Flow, type FlowFilter, flow, type Match } from '../model.ts';
import { readActions } from './actions/read.ts';
import { readChecked } from './checked.ts';
import { fail, type Span, shown } from './error.ts';
import { readPort, readTable, type Scope } from './names.ts';
import { parseInteger, uint16, uint32, uint64 } from './numbers.ts';
import { MatchReader } from './read-match.ts';
import { around, defined, keyOf, nextToken, refuseRepeat, refuseValue, slice, type Token } from './tokens.ts';

/** What a rule was dumped with. `duration` is in seconds. */
export interface Statistics {
  readonly packets?: bigint | undefined;
  readonly bytes?: bigint | undefined;
  readonly duration?: number | undefined;
}

/** A filter, and what a modify gives the flows that it selects. */
export interface FlowSelection extends FlowFilter {
  readonly actions?: readonly Action[];
  readonly flags: number;
  /** The second cookie of `cookie=OLD/MASK,cookie=NEW`. */
  readonly newCookie?: bigint;
  readonly idleTimeout?: number;
  readonly hardTimeout?: number;
  readonly importance?: number;
}

/** All that a line can say. Every property is always there, which keeps the parser's objects of one shape. */
class Draft {
  table: number | undefined;
  priority: number | undefined;
  cookie: bigint | undefined;
  maskedCookie: readonly [bigint, bigint] | undefined;
  idleTimeout: number | undefined;
  hardTimeout: number | undefined;
  importance: number | undefined;
  outPort: number | undefined;
  outGroup: number | undefined;
  flags = 0;
  match: Match = [];
  actions: readonly Action[] | undefined;
  packets: bigint | undefined;
  bytes: bigint | undefined;
  duration: number | undefined;
  /** The first part that only a filter may have. */
  filterOnly: Token | undefined;
}

type Attribute = (draft: Draft, token: Token, scope: Scope) => void;

function once<Key extends keyof Draft>(key: Key, read: (token: Token, scope: Scope) => Draft[Key]): Attribute {
  return (draft, token, scope) => {
    const value = read(token, scope);
    if (draft[key] !== undefined && String(draft[key]) !== String(value)) refuseRepeat(token);
    draft[key] = value;
  };
}

function filterOnly(attribute: Attribute): Attribute {
  return (draft, token, scope) => {
    draft.filterOnly ??= token;
    attribute(draft, token, scope);
  };
}

function flag(bit: number): Attribute {
  return (draft, token) => {
    refuseValue(token);
    draft.flags |= bit;
  };
}

function readMaskedCookie(token: Token): [bigint, bigint] {
  const [value, mask] = around(token, '/') ?? [token, token];
  return [parseInteger(value, 64, 'cookie'), parseInteger(mask, 64, 'the mask of cookie')];
}

function readDuration(token: Token): number {
  if (!/^\d+(?:\.\d+)?s?$/.test(token.text)) fail(token, `${shown(token.text)} is not a duration in seconds`);
  return Number.parseFloat(token.text);
}

const plainCookie = once('cookie', uint64);
const maskedCookie = filterOnly(once('maskedCookie', readMaskedCookie));

/** What describes a flow besides its match and actions. */
export const SETTINGS: ReadonlyMap<string, Attribute> = new Map<string, Attribute>([
  ['table', once('table', readTable)],
  ['priority', once('priority', uint16)],
  ['cookie', (draft, token, scope) => (token.text.includes('/') ? maskedCookie : plainCookie)(draft, token, scope)],
  ['idle_timeout', once('idleTimeout', uint16)],
  ['hard_timeout', once('hardTimeout', uint16)],
  ['importance', once('importance', uint16)],
  ...Object.entries(FLOW_FLAG).map(([name, bit]) => [name, flag(bit)] as const),
  ['out_port', filterOnly(once('outPort', readPort))],
  ['out_group', filterOnly(once('outGroup', uint32))],
]);

/** A switch that keeps no count reports all ones, which ovs-ofctl may print as `?`. */
const counter = (token: Token): bigint | undefined => (token.text === '?' ? undefined : uint64(token));
const ignored: Attribute = (_, token) => void counter(token);

export const ATTRIBUTES: ReadonlyMap<string, Attribute> = new Map<string, Attribute>([
  ...SETTINGS,
  ['table_id', once('table', readTable)],
  ['duration', once('duration', readDuration)],
  ['n_packets', once('packets', counter)],
  ['n_bytes', once('bytes', counter)],
  ...['idle_age', 'hard_age', 'n_offload_packets', 'n_offload_bytes'].map((key) => [key, ignored] as const),
]);

const MOST_SHARED_LISTS = 4096;
const KEYS = ['actions', ...ATTRIBUTES.keys()];

/** Where the actions start, if the token is `actions=`; ovs-ofctl also takes `action=` and spaces before the sign. */
function actionsAfter(span: Span, token: Token): Span | undefined {
  if (token.key !== 'actions' && token.key !== 'action') return undefined;
  let index = token.keyAt - span.at + token.key.length;
  while (span.text[index] === ' ') index++;
  return span.text[index] === '=' ? slice(span, index + 1) : fail(keyOf(token), 'write it as actions=…');
}

function readSharedActions(span: Span, scope: Scope): readonly Action[] {
  const lists = scope.places ? undefined : scope.actionLists;
  const known = lists?.get(span.text);
  if (known) return known;
  const actions = readActions(span, scope);
  if (lists && lists.size < MOST_SHARED_LISTS) lists.set(span.text, actions);
  return actions;
}

function readDraft(span: Span, scope: Scope): Draft {
  const draft = new Draft();
  const match = new MatchReader(scope, KEYS);
  let actions: Span | undefined;
  for (let token = nextToken(span, span.at); token; token = nextToken(span, token.end)) {
    actions = actionsAfter(span, token);
    if (actions) break;
    const attribute = ATTRIBUTES.get(token.key);
    if (attribute) attribute(draft, token, scope);
    else match.add(token);
  }
  draft.match = match.finish();
  if (actions) draft.actions = readSharedActions(actions, scope);
  if (draft.table === ALL_TABLES && !scope.held) draft.table = undefined;
  return draft;
}

/** The number of a table that stands in for a name says nothing about its place in the pipeline. */
function checkDraft({ table = 0, match, actions }: Draft, { standIns }: Scope): void {
  if (!actions) return void checkMatch(match);
  const last = actions.at(-1);
  const guessed =
    standIns && (standIns.isGuess(table) || (last?.type === 'goto_table' && standIns.isGuess(last.table)));
  checkFlow({ table: guessed ? undefined : table, match, actions });
}

export function readDumpedFlow(span: Span, scope: Scope): Statistics & { readonly rule: Flow } {
  const draft = readChecked(span, scope, readDraft, checkDraft);
  const { filterOnly: part, actions, packets, bytes, duration } = draft;
  if (part)
    fail(keyOf(part), `${part.key === 'cookie' ? 'a cookie mask' : part.key} selects flows; a flow cannot have it`);
  if (!actions)
    fail(slice(span, span.text.trimEnd().length), 'actions= is missing; to discard packets, write actions=drop');
  return { rule: flow(draft), packets, bytes, duration };
}

export function readFlowFilter(span: Span, scope: Scope): FlowSelection {
  const draft = readChecked(span, scope, readDraft, checkDraft);
  const { table, priority, outPort, outGroup, match, actions, flags, idleTimeout, hardTimeout, importance } = draft;
  const [cookie = draft.cookie, cookieMask] = draft.maskedCookie ?? [];
  const newCookie = draft.maskedCookie && draft.cookie;
  return defined({
    ...{ table, priority, cookie, cookieMask, outPort, outGroup, match },
    ...{ actions, flags, newCookie, idleTimeout, hardTimeout, importance },
  });
}
