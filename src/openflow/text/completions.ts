/** What may be typed at a place in a line, from the tables that the parser reads. */
import { ALL_FIELDS, type Field, fieldNamed } from '../fields.ts';
import { FLOW_FLAG } from '../model.ts';
import { CT_KEYS, HELPERS, NAT_KEYS } from './actions/conntrack.ts';
import { ENCAP_HEADERS } from './actions/encapsulation.ts';
import { BUNDLE_ALGORITHMS, HASH_FIELDS, MULTIPATH_ALGORITHMS } from './actions/hashing.ts';
import { LEARN_KEYS } from './actions/learn.ts';
import { CONTROLLER_KEYS, REASONS, SAMPLE_KEYS } from './actions/output.ts';
import { ACTION_ROWS, FIN_TIMEOUT_KEYS } from './actions/read.ts';
import { BUCKET_KEYS, GROUP_KEYS, GROUP_TYPES } from './group.ts';
import { BAND_KEYS, BAND_TYPES, METER_KEYS } from './meter.ts';
import { formatPort, formatTable, type Names, RESERVED_PORT_NAMES } from './names.ts';
import { SHORTHANDS } from './protocols.ts';
import { SETTINGS } from './read-flow.ts';
import { FLAG_NAMES, FRAGMENT_KINDS } from './values.ts';

export interface Completion {
  readonly label: string;
  /** The text to put in, which may end in the `=`, `:` or `(` that follows the label. */
  readonly insert: string;
  readonly kind: 'field' | 'shorthand' | 'attribute' | 'action' | 'port' | 'table' | 'value';
  readonly detail?: string;
}

export interface Completions {
  /** The column, from 1, of the word that an option replaces. The word ends at the cursor. */
  readonly from: number;
  readonly options: readonly Completion[];
}

const BARE_KEYS = new Set<string>([
  ...Object.keys(FLOW_FLAG),
  ...'commit force nat persistent hash random pause ingress egress delete_learned kbps pktps burst stats'.split(' '),
]);

function words(kind: Completion['kind'], labels: Iterable<string>): Completion[] {
  return [...labels].map((label) => ({ label, insert: label, kind }));
}

function attributes(keys: Iterable<string>): Completion[] {
  const tail = (key: string): string => (BARE_KEYS.has(key) ? '' : key === 'exec' || key === 'fields' ? '(' : '=');
  return [...keys].map((label) => ({ label, insert: label + tail(label), kind: 'attribute' }));
}

function fields(tail: string, keep: (field: Field) => boolean = () => true): Completion[] {
  return ALL_FIELDS.filter((field) => keep(field) && field.name !== 'in_port_nxm').flatMap((field) =>
    [field.name, ...field.aliases].map(
      (label): Completion => ({ label, insert: label + tail, kind: 'field', detail: field.description }),
    ),
  );
}

const SOURCES = fields('', (field) => field.codes.length > 0);
const DESTINATIONS = fields('', (field) => field.writable);
const FLOW_HEAD = [
  ...attributes([...SETTINGS.keys(), 'actions']),
  ...words('shorthand', SHORTHANDS.keys()),
  ...fields('='),
];
const ACTIONS: Completion[] = [
  ...ACTION_ROWS.filter(([name]) => !name.startsWith('unknown')).map(
    ([insert, , detail]): Completion => ({ label: insert.replace(/[:(]$/, ''), insert, kind: 'action', detail }),
  ),
  ...words('action', ['drop', 'normal', 'flood', 'all', 'local', 'in_port']),
];

const ARGUMENTS = new Map<string, readonly Completion[]>([
  ['ct', attributes(CT_KEYS)],
  ['nat', attributes(NAT_KEYS)],
  ['controller', attributes(CONTROLLER_KEYS)],
  ['sample', attributes(SAMPLE_KEYS)],
  ['fin_timeout', attributes(FIN_TIMEOUT_KEYS)],
  ['learn', [...attributes(LEARN_KEYS), ...words('action', ['load:', 'output:']), ...SOURCES]],
  ['output', attributes(['port', 'max_len'])],
  ['encap', words('value', ENCAP_HEADERS.keys())],
  ['multipath', [...words('value', [...HASH_FIELDS.names, ...MULTIPATH_ALGORITHMS.names]), ...DESTINATIONS]],
  ['bundle', words('value', [...HASH_FIELDS.names, ...BUNDLE_ALGORITHMS.names, 'ofport', 'members:'])],
  ['bundle_load', words('value', [...HASH_FIELDS.names, ...BUNDLE_ALGORITHMS.names, 'ofport', 'members:'])],
  ['fields', SOURCES],
  ['exec', ACTIONS],
  ['clone', ACTIONS],
  ['write_actions', ACTIONS],
]);

const VALUES = new Map<string, readonly Completion[]>([
  ['reason', words('value', REASONS.names)],
  ['alg', words('value', HELPERS.names)],
  ['selection_method', words('value', ['hash', 'dp_hash'])],
  ['move', SOURCES],
  ['push', SOURCES],
  ['zone', SOURCES],
  ['obs_domain_id', SOURCES],
  ['obs_point_id', SOURCES],
  ['pop', DESTINATIONS],
  ['result_dst', DESTINATIONS],
]);

function ports(names: Names | undefined): Completion[] {
  const known = [...(names?.ports?.keys() ?? [])].map((port) => named('port', port, formatPort(port, names)));
  const reserved = RESERVED_PORT_NAMES.filter((name) => !known.some(({ insert }) => insert === name));
  return [...known, ...words('port', reserved)];
}

function tables(names: Names | undefined): Completion[] {
  return [...(names?.tables?.keys() ?? [])].map((table) => named('table', table, formatTable(table, names)));
}

function named(kind: 'port' | 'table', number: number, insert: string): Completion {
  return { label: insert[0] === '"' ? JSON.parse(insert) : insert, insert, kind, detail: `${kind} ${number}` };
}

function valuesOf(key: string, before: string, names: Names | undefined): readonly Completion[] {
  const format = fieldNamed(key)?.format;
  if (format === 'port' || /^(?:output|resubmit|enqueue|members|(?:\w+_)?port)$/.test(key)) return ports(names);
  if (key === 'table' || key === 'goto_table') return tables(names);
  if (key === 'type') return words('value', before.includes('meter=') ? BAND_TYPES : GROUP_TYPES.keys());
  if (format === 'frag') return words('value', FRAGMENT_KINDS.keys());
  return VALUES.get(key) ?? words('value', (format && FLAG_NAMES[format]) ?? []);
}

/** `before` has no quoted names or closed parentheses left in it. */
function keysAfter(before: string, names: Names | undefined): readonly Completion[] {
  const [, owner, inside = ''] = /(\w*)\(([^(]*)$/.exec(before) ?? [];
  if (owner === 'resubmit') return inside.includes(',') ? tables(names) : ports(names);
  if (owner === 'enqueue') return inside.includes(',') ? [] : ports(names);
  if (owner !== undefined) return inside.includes('members:') ? ports(names) : (ARGUMENTS.get(owner) ?? []);
  if (before.includes('bucket=')) return [...attributes([...BUCKET_KEYS, 'actions', 'bucket']), ...ACTIONS];
  if (before.includes('group_id=')) return attributes([...GROUP_KEYS, 'bucket']);
  if (/\bactions?=/.test(before)) return ACTIONS;
  if (before.includes('meter=')) return attributes(/\bbands?=/.test(before) ? BAND_KEYS.slice(0, -1) : METER_KEYS);
  return before.trim() === '' ? [...FLOW_HEAD, ...attributes(['group_id', 'meter'])] : FLOW_HEAD;
}

function withoutClosedParts(text: string): string {
  const shorter = text.replace(/\([^()]*\)/g, '');
  return shorter === text ? text : withoutClosedParts(shorter);
}

/** The most of a line, before the cursor, that is looked at. */
const LONGEST_LINE = 4096;

/** `column` counts from 1 and is where the next character would go. The options all start with the typed word. */
export function completions(line: string, column: number, names?: Names): Completions {
  const typed = line.slice(0, column - 1);
  if (typed.length > LONGEST_LINE) return { from: column, options: [] };
  const text = withoutClosedParts(typed.replace(/"(?:[^"\\]|\\.)*"/g, "''"));
  const [, key = '', flags] = /(\w+)=((?:[+-]\w+)*[+-]|(?:\w+\|)+)\w*$/.exec(text) ?? [];
  const word = (flags ? /\w*$/ : /"[^"]*$|[^\s,=:()>"]*$/).exec(text)?.[0] ?? '';
  const before = text.slice(0, text.length - word.length);
  const owner = flags ? key : /(\w+)[=:]$/.exec(before)?.[1];

  let options: readonly Completion[];
  if (before.endsWith('->')) options = DESTINATIONS;
  else if (owner && !/^(?:actions?|bucket|bands?)$/.test(owner)) options = valuesOf(owner, before, names);
  else options = keysAfter(before, names);
  const start = word.replace(/^"/, '').toLowerCase();
  return {
    from: typed.length - word.length + 1,
    options: typed.endsWith(word) ? options.filter(({ label }) => label.toLowerCase().startsWith(start)) : [],
  };
}
