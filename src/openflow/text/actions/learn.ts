import { type Action, DEFAULT_PRIORITY, type LearnSpec, type Subfield } from '../../model.ts';
import { fail, type Span } from '../error.ts';
import { formatTable, type Names, readTable, type Scope } from '../names.ts';
import { hex, parseInteger, uint16, uint32, uint64 } from '../numbers.ts';
import {
  actionFieldName,
  FIELD_NAMES,
  formatSubfield,
  isWhole,
  looksLikeSubfield,
  readSubfield,
} from '../subfields.ts';
import { aroundArrow, defined, keyOf, Options, refuseKey, type Token, tokensOf } from '../tokens.ts';
import { formatFieldValue, readTerm } from '../values.ts';
import { type ActionOf, call, option } from './syntax.ts';

const DEFAULT_TABLE = 1;

export const LEARN_KEYS = [
  'table',
  'idle_timeout',
  'hard_timeout',
  'fin_idle_timeout',
  'fin_hard_timeout',
  'priority',
  'send_flow_rem',
  'delete_learned',
  'cookie',
  'limit',
  'result_dst',
] as const;

/** An immediate takes whole 16-bit words on the wire. */
function readImmediate(span: Span, to: Subfield): bigint {
  return parseInteger(span, Math.ceil(to.bits / 16) * 16, to.field.name);
}

function readMatchSource(token: Token, to: Subfield, scope: Scope): Subfield | bigint {
  if (token.text === '') return to;
  if (looksLikeSubfield(token.text) && !token.text.includes('|')) return readSubfield(token);
  if (!isWhole(to) || /^0x[\da-f]+$/i.test(token.text)) return readImmediate(token, to);
  const { value, mask } = readTerm(to.field, token, scope);
  return mask === undefined ? value : fail(token, 'learn cannot take a mask; name the bits as FIELD[LOW..HIGH]');
}

function readSpec(token: Token, scope: Scope): LearnSpec {
  if (token.key === 'output') return { kind: 'output', from: readSubfield(token) };
  if (token.key === 'load') {
    const [source, destination] = aroundArrow(token, 'VALUE');
    const to = readSubfield(destination);
    return {
      kind: 'load',
      from: looksLikeSubfield(source.text) ? readSubfield(source) : readImmediate(source, to),
      to,
    };
  }
  if (!looksLikeSubfield(token.key))
    refuseKey(token, 'learn argument', [...LEARN_KEYS, 'load', 'output', ...FIELD_NAMES]);
  const to = readSubfield(keyOf(token));
  return { kind: 'match', from: readMatchSource(token, to, scope), to };
}

export function readLearn(token: Token, scope: Scope): Action {
  const options = new Options('learn', LEARN_KEYS);
  const specs: LearnSpec[] = [];
  for (const argument of tokensOf(token)) {
    if (options.takes(argument)) options.add(argument);
    else specs.push(readSpec(argument, scope));
  }
  return defined({
    type: 'learn',
    table: options.read('table', (table) => readTable(table, scope)) ?? DEFAULT_TABLE,
    priority: options.read('priority', uint16) ?? DEFAULT_PRIORITY,
    cookie: options.read('cookie', uint64) ?? 0n,
    idleTimeout: options.read('idle_timeout', uint16) ?? 0,
    hardTimeout: options.read('hard_timeout', uint16) ?? 0,
    finIdleTimeout: options.read('fin_idle_timeout', uint16) ?? 0,
    finHardTimeout: options.read('fin_hard_timeout', uint16) ?? 0,
    sendFlowRemoved: options.flag('send_flow_rem'),
    deleteLearned: options.flag('delete_learned'),
    limit: options.read('limit', uint32) ?? 0,
    result: options.read('result_dst', readSubfield),
    specs,
  });
}

const FIELD_SPELLINGS = new Set(['decimal', 'hex', 'mac', 'ipv4', 'ipv6', 'port']);

function formatSpec(spec: LearnSpec): string {
  if (spec.kind === 'output') return `output:${formatSubfield(spec.from)}`;
  const { from, to } = spec;
  const source = typeof from === 'bigint' ? hex(from) : formatSubfield(from);
  const destination = formatSubfield(to);
  if (spec.kind === 'load') return `load:${source}->${destination}`;
  if (source === destination) return destination;
  if (typeof from !== 'bigint' || !isWhole(to)) return `${destination}=${source}`;
  const spelled = FIELD_SPELLINGS.has(to.field.format) && from <= to.field.fullMask;
  return `${actionFieldName(to.field)}=${spelled ? formatFieldValue(to.field, from) : source}`;
}

export function formatLearn(action: ActionOf<'learn'>, names?: Names): string {
  return call('learn', [
    `table=${formatTable(action.table, names)}`,
    option('idle_timeout', action.idleTimeout, 0),
    option('hard_timeout', action.hardTimeout, 0),
    option('fin_idle_timeout', action.finIdleTimeout, 0),
    option('fin_hard_timeout', action.finHardTimeout, 0),
    option('priority', action.priority, DEFAULT_PRIORITY),
    action.sendFlowRemoved && 'send_flow_rem',
    action.deleteLearned && 'delete_learned',
    action.cookie !== 0n && `cookie=${hex(action.cookie)}`,
    option('limit', action.limit, 0),
    action.result && `result_dst=${formatSubfield(action.result)}`,
    ...action.specs.map(formatSpec),
  ]);
}
