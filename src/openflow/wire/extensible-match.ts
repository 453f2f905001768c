/** Matches as lists of fields: OXM from OpenFlow 1.2, and NXM for Nicira's OpenFlow 1.0. */
import { FIELDS, type Field, opaqueField } from '../fields.ts';
import { canonicalMatch, MatchError, maskOf, termOf, VLAN_PRESENT } from '../match.ts';
import type { Match, Term } from '../model.ts';
import { OVERLAYS, XREG_OVER } from '../registers.ts';
import { refuse } from './faults.ts';
import { type Layout, narrowPort } from './layout.ts';
import { readTerm, writeTerm } from './oxm.ts';
import type { Reader } from './reader.ts';
import type { Writer } from './writer.ts';

/** NXM carries a cookie filter as though it were a field. */
export const NXM_COOKIE = opaqueField(1, 30, 8);
const OXM_MATCH = 1;

export function canonical(reader: Reader, terms: readonly Term[]): Match {
  try {
    return canonicalMatch(terms);
  } catch (error) {
    if (error instanceof MatchError) reader.fail(error.message);
    throw error;
  }
}

function readTerms(reader: Reader): Match {
  const terms: Term[] = [];
  while (reader.offset < reader.end) terms.push(readTerm(reader));
  return canonical(reader, terms);
}

function writeStandardVlan(writer: Writer, term: Term): void {
  const mask = Number(maskOf(term));
  const value = Number(term.value);
  const priorityMask = mask >> 13;
  if (priorityMask !== 0 && (priorityMask !== 7 || !(term.value & VLAN_PRESENT))) {
    refuse(writer, 'can match the VLAN priority only whole, and only together with the presence of a tag (0x1000)');
  }
  const idMask = mask & 0x1fff;
  const { version } = writer;
  writeTerm(writer, version, FIELDS.vlan_vid, BigInt(value & 0x1fff), idMask === 0x1fff ? undefined : BigInt(idMask));
  if (priorityMask) writeTerm(writer, version, FIELDS.vlan_pcp, BigInt(value >> 13));
}

/** OpenFlow 1.5 has standard registers of 64 bits, each a pair of Nicira's. */
function writeRegisterPair(writer: Writer, match: Match, term: Term, xreg: Field): void {
  const [high, low] = OVERLAYS.get(xreg)?.map(({ field }) => termOf(match, field)) ?? [];
  if (term === low && high) return;
  const mask = ((high ? maskOf(high) : 0n) << 32n) | (low ? maskOf(low) : 0n);
  const value = ((high?.value ?? 0n) << 32n) | (low?.value ?? 0n);
  writeTerm(writer, writer.version, xreg, value, mask === xreg.fullMask ? undefined : mask);
}

function writeOxmTerms(writer: Writer, match: Match): void {
  const { version } = writer;
  for (const term of match) {
    const { field } = term;
    const xreg = version >= 6 ? XREG_OVER.get(field) : undefined;
    if (field === FIELDS.vlan_tci) writeStandardVlan(writer, term);
    else if (xreg) writeRegisterPair(writer, match, term, xreg.field);
    else writeTerm(writer, version, field, term.value, term.mask);
  }
}

function writeNxmTerms(writer: Writer, match: Match): void {
  for (const { field, value, mask } of match) {
    if (field === FIELDS.in_port && mask === undefined) {
      writeTerm(writer, 1, FIELDS.in_port_nxm, BigInt(narrowPort(Number(value))));
    } else if (field === FIELDS.ip_dscp && mask === undefined) writeTerm(writer, 1, FIELDS.nw_tos, value << 2n);
    // Open vSwitch stores OpenFlow 1.0's "untagged" as an exact zero, and a strict delete must name it so.
    else if (field === FIELDS.vlan_tci && value === 0n && mask === 0x1fffn) writeTerm(writer, 1, field, 0n);
    else writeTerm(writer, 1, field, value, mask);
  }
}

/** Fields up to the end of the enclosing structure. */
export const nxmTerms: Layout<Match> = { read: readTerms, write: writeNxmTerms };

export const oxmMatch: Layout<Match> = {
  read(reader) {
    const start = reader.offset;
    const type = reader.u16();
    if (type !== OXM_MATCH) reader.fail(`match type ${type} is not OXM`);
    const outer = reader.enter(start, reader.u16(), 'a match');
    const match = readTerms(reader);
    reader.leave(outer);
    reader.align(start);
    return match;
  },
  write(writer, match) {
    const start = writer.length;
    writer.u16(OXM_MATCH);
    writer.skip(2);
    writeOxmTerms(writer, match);
    writer.setLength(start + 2, start);
    writer.align(start);
  },
};

/** Nicira's messages give the match's length some way before the match. */
export function readNxmMatch(reader: Reader, length: number): Match {
  const start = reader.offset;
  const outer = reader.enter(start, length, 'a match');
  const match = readTerms(reader);
  reader.leave(outer);
  reader.align(start);
  return match;
}

export function writeNxmMatch(writer: Writer, lengthAt: number, match: Match): void {
  const start = writer.length;
  writeNxmTerms(writer, match);
  writer.setLength(lengthAt, start);
  writer.align(start);
}
