/** Single fields in the extensible encoding, OXM, and in Nicira's NXM before it. */
import { ALL_FIELDS, EXPERIMENTER_CLASS, type Field, type FieldCode, opaqueField } from '../fields.ts';
import type { Subfield, Term, Version } from '../model.ts';
import { InexpressibleError } from './faults.ts';
import type { Layout } from './layout.ts';
import type { Reader } from './reader.ts';
import type { Writer } from './writer.ts';

const HAS_MASK = 0x100;

const typeOf = (code: FieldCode): number => code.oxmClass * 128 + code.number;

const STANDARD = new Map<number, Field>();
const EXPERIMENTAL = new Map<string, Field>();
for (const field of ALL_FIELDS) {
  for (const code of field.codes) {
    if (code.experimenter === undefined) STANDARD.set(typeOf(code), field);
    else EXPERIMENTAL.set(`${code.experimenter}:${typeOf(code)}`, field);
  }
}

/** Version 1 asks for Nicira's code, which its actions use at every version. */
function codeFor(field: Field, version: Version): FieldCode {
  for (const code of field.codes) if (code.since <= version) return code;
  const last = field.codes.at(-1);
  if (!last) throw new InexpressibleError(`OpenFlow has no number for the field ${field.name}`);
  return last;
}

function writeHeader(writer: Writer, code: FieldCode, bytes: number, masked: boolean): void {
  const length = (masked ? 2 * bytes : bytes) + (code.experimenter === undefined ? 0 : 4);
  writer.u16(code.oxmClass);
  writer.u8(code.number * 2 + (masked ? 1 : 0));
  writer.u8(length);
  if (code.experimenter !== undefined) writer.u32(code.experimenter);
}

function payloadOf(header: number): number {
  return (header & 0xff) - (header >>> 16 === EXPERIMENTER_CLASS ? 4 : 0);
}

/** A known number with an unexpected width is another vendor's field, and stays opaque. */
function fieldOf(reader: Reader, header: number): Field {
  const type = header >>> 9;
  const experimenter = header >>> 16 === EXPERIMENTER_CLASS ? reader.u32() : undefined;
  const bytes = header & HAS_MASK ? payloadOf(header) / 2 : payloadOf(header);
  if (bytes < 0 || !Number.isInteger(bytes)) reader.fail(`a field cannot have a length of ${header & 0xff}`);
  const field = experimenter === undefined ? STANDARD.get(type) : EXPERIMENTAL.get(`${experimenter}:${type}`);
  if (field && (field.variable ? bytes <= field.bytes : bytes === field.bytes)) return field;
  return opaqueField(header >>> 16, type & 127, bytes, experimenter);
}

/** Ports, protocols and register values repeat throughout a table, so their terms are made once. */
const SHARED_BELOW = 4096n;
const sharedTerms = ALL_FIELDS.map(() => new Map<number, Term>());

function sharedTerm(field: Field, value: bigint): Term {
  const terms = sharedTerms[field.order];
  const key = Number(value);
  let term = terms?.get(key);
  if (!term) {
    term = { field, value };
    terms?.set(key, term);
  }
  return term;
}

export function readTerm(reader: Reader): Term {
  const header = reader.u32();
  const field = fieldOf(reader, header);
  const bytes = header & HAS_MASK ? payloadOf(header) / 2 : payloadOf(header);
  const value = reader.uint(bytes);
  if (header & HAS_MASK) return { field, value, mask: reader.uint(bytes) };
  return value < SHARED_BELOW && !field.opaque ? sharedTerm(field, value) : { field, value };
}

/** A tunnel option goes in as few bytes as hold it; the switch widens it to the mapped length. */
export function writeTerm(writer: Writer, version: Version, field: Field, value: bigint, mask?: bigint): void {
  const code = codeFor(field, version);
  if (field.variable && mask === 0n) {
    writeHeader(writer, code, 0, true);
    return;
  }
  const bytes = field.variable ? Math.ceil((mask ?? value).toString(16).length / 2) : field.bytes;
  writeHeader(writer, code, bytes, mask !== undefined);
  writer.uint(bytes, value);
  if (mask !== undefined) writer.uint(bytes, mask);
}

function header(nicira: boolean): Layout<Field> {
  return {
    read: (reader) => fieldOf(reader, reader.u32()),
    write: (writer, field) => writeHeader(writer, codeFor(field, nicira ? 1 : writer.version), field.bytes, false),
  };
}

/** A field's name without a value: 4 bytes, or 8 for an experimenter's field. */
export const oxmHeader = header(false);
export const nxmHeader = header(true);

export function hasShortHeader(field: Field): boolean {
  return codeFor(field, 1).experimenter === undefined;
}

/** For the Nicira actions that have room for only 4 bytes. */
export const shortHeader: Layout<Field> = {
  read: nxmHeader.read,
  write(writer, field) {
    if (!hasShortHeader(field)) throw new InexpressibleError(`This action cannot name the field ${field.name}`);
    nxmHeader.write(writer, field);
  },
};

/** Nicira packs a subfield's offset and width into 16 bits. */
export const bitRange: Layout<Omit<Subfield, 'field'>> = {
  read(reader) {
    const packed = reader.u16();
    return { offset: packed >> 6, bits: (packed & 63) + 1 };
  },
  write(writer, { offset, bits }) {
    if (bits < 1 || bits > 64) throw new InexpressibleError(`This action takes 1 to 64 bits of a field, not ${bits}`);
    writer.u16(offset * 64 + bits - 1);
  },
};
