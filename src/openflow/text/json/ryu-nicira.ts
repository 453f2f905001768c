/**
 * Nicira's actions as Ryu shows them: by their parts from OpenFlow 1.4, and as words before. These are the ones that
 * it shows whole; of `ct` and `learn` it leaves parts out.
 */
import { widenPort } from '../../match.ts';
import { type Action, ALL_TABLES, PORT, type Subfield } from '../../model.ts';
import type { Input } from './input.ts';
import { experimenterAction, type Scope } from './read-actions.ts';
import { fieldCalled, readData } from './read-values.ts';

const NICIRA = 0x2320;

type Reader = (parts: Input, scope: Scope) => Action | Action[];

function subfield(name: Input, offset: number, bits: number, { target }: Scope): Subfield {
  return { field: fieldCalled(name.text(), name, target), offset, bits };
}

const resubmit: Reader = (parts) => {
  const port = widenPort(parts.get('in_port').number(16));
  const table = parts.get('table_id').or('255').number(8);
  return { type: 'resubmit', ...(port !== PORT.IN_PORT && { port }), ...(table !== ALL_TABLES && { table }) };
};

const move: Reader = (parts, scope) => {
  const bits = parts.get('n_bits').number(16);
  const side = (name: string): Subfield =>
    subfield(parts.get(`${name}_field`), parts.get(`${name}_ofs`).number(16), bits, scope);
  return { type: 'move', from: side('src'), to: side('dst') };
};

const load: Reader = (parts, scope) => {
  const packed = parts.get('ofs_nbits').number(16);
  const to = subfield(parts.get('dst'), packed >> 6, (packed & 63) + 1, scope);
  return { type: 'load', value: parts.get('value').integer(to.bits), to };
};

const conjunction: Reader = (parts) => ({
  type: 'conjunction',
  id: parts.get('id').number(32),
  clause: parts.get('clause').number(8) + 1,
  clauses: parts.get('n_clauses').number(8),
});

/** One that Ryu does not know keeps its bytes. */
const undecoded: Reader = (parts, scope) => {
  const subtype = parts.get('subtype').number(16);
  const data = Uint8Array.from([subtype >> 8, subtype & 0xff, ...readData(parts, 'base64')]);
  return experimenterAction(parts.with(new Map(parts.members()).set('experimenter', BigInt(NICIRA))), data, scope);
};

// biome-ignore format: a plain list
const BY_SUBTYPE = new Map([[1, resubmit], [6, move], [7, load], [14, resubmit], [34, conjunction]]);

/** `undefined` if the parts do not say all that it does. */
export function readNiciraParts(parts: Input, scope: Scope): Action | Action[] | undefined {
  if (parts.get('experimenter').number(32) !== NICIRA) return undefined;
  return (parts.has('data') ? undecoded : BY_SUBTYPE.get(parts.get('subtype').number(16)))?.(parts, scope);
}

type Parts = Readonly<Record<string, string>>;

/** A load's range includes its end, and a move's does not. */
const WORDS: readonly [pattern: RegExp, read: Reader, more?: (parts: Parts) => Parts][] = [
  [/^NX_RESUBMIT: \{port: (?<in_port>\d+), table: (?<table_id>\d+)\}$/, resubmit],
  [
    /^NX_MOVE: \{(?<dst_field>\w+)\[(?<dst_ofs>\d+)\.\.(?<end>\d+)\]: (?<src_field>\w+)\[(?<src_ofs>\d+)\.\.\d+\]\}$/,
    move,
    ({ dst_ofs, end }) => ({ n_bits: `${Number(end) - Number(dst_ofs)}` }),
  ],
  [
    /^NX_LOAD: \{(?<dst>\w+)\[(?<first>\d{1,3})\.\.(?<last>\d{1,3})\]: (?<hex>[\da-f]+)\}$/,
    load,
    ({ first, last, hex }) => ({ ofs_nbits: `${63 * Number(first) + Number(last)}`, value: `0x${hex}` }),
  ],
  [/^NX_CONJUNCTION: \{clause: (?<clause>\d+), number_of_clauses: (?<n_clauses>\d+), id: (?<id>\d+)\}$/, conjunction],
  [/^NX_UNKNOWN: \{subtype: (?<subtype>\d+), data: (?<data>[\w+/=]*)\}$/, undecoded],
];

/** `undefined` if the word does not say all that it does. */
export function readNiciraWord(word: Input, scope: Scope): Action | Action[] | undefined {
  for (const [pattern, read, more] of WORDS) {
    const parts = pattern.exec(word.text())?.groups;
    if (parts) return read(word.with(new Map(Object.entries({ ...parts, ...more?.(parts) }))), scope);
  }
  return undefined;
}
