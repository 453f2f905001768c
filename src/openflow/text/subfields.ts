/** Fields as actions name them, whole or as `field[low..high]`. */
import { ALL_FIELDS, FIELDS, type Field, fieldNamed } from '../fields.ts';
import type { Subfield } from '../model.ts';
import { didYouMean, fail, type Span, shown } from './error.ts';
import { slice } from './tokens.ts';

export const FIELD_NAMES: readonly string[] = ALL_FIELDS.flatMap((field) => [field.name, ...field.aliases]);
const WIRE_NAMES = ALL_FIELDS.flatMap((field) => field.codes.map((code) => code.name));
const BIT_RANGE = /^\[(\d{1,6})(?:\.\.(\d{0,6}))?\]$/;

/** To an action, `in_port` is Open vSwitch's 16-bit field. */
function actionField(name: string): Field | undefined {
  return name === 'in_port' ? FIELDS.in_port_nxm : fieldNamed(name);
}

export function actionFieldName(field: Field): string {
  if (field === FIELDS.in_port_nxm) return 'in_port';
  return field === FIELDS.in_port ? 'in_port_oxm' : field.name;
}

export function readField(span: Span): Field {
  const field = actionField(span.text);
  if (field) return field;
  if (span.text === '') fail(span, 'a field is missing here');
  return fail(span, `unknown field ${shown(span.text)}${didYouMean(span.text, [...FIELD_NAMES, ...WIRE_NAMES])}`);
}

export function looksLikeSubfield(text: string): boolean {
  return text[0] !== '"' && (text.endsWith(']') || actionField(text) !== undefined);
}

export function whole(field: Field): Subfield {
  return { field, offset: 0, bits: field.bits };
}

export function isWhole({ field, offset, bits }: Subfield): boolean {
  return offset === 0 && bits === field.bits;
}

/** Whether the bits lie inside the field is for the checks to say. */
export function readSubfield(span: Span): Subfield {
  const bracket = span.text.indexOf('[');
  if (bracket < 0) return whole(readField(span));
  const field = readField(slice(span, 0, bracket));
  const range = slice(span, bracket);
  if (range.text === '[]') return whole(field);
  const [, low, high = low] = BIT_RANGE.exec(range.text) ?? fail(range, 'write bits as [], [BIT] or [LOW..HIGH]');
  // The wire can carry an empty range, which is written `[LOW..]`.
  if (high === '') return { field, offset: Number(low), bits: 0 };
  if (Number(high) < Number(low)) fail(range, `the lower bit comes first: [${high}..${low}]`);
  return { field, offset: Number(low), bits: Number(high) - Number(low) + 1 };
}

export function formatSubfield(subfield: Subfield): string {
  const { field, offset, bits } = subfield;
  const name = (field.nxm ?? field.codes[0] ?? field).name;
  if (isWhole(subfield)) return `${name}[]`;
  if (bits === 0) return `${name}[${offset}..]`;
  return bits === 1 ? `${name}[${offset}]` : `${name}[${offset}..${offset + bits - 1}]`;
}
