import { ALL_FIELDS, FIELDS, type Field, fieldNamed, ones } from '../fields.ts';
import { canonicalMatch, MatchError, maskOf } from '../match.ts';
import type { Match, Term } from '../model.ts';
import { protocolsOf } from '../prerequisites.ts';
import { fail } from './error.ts';
import type { Scope } from './names.ts';
import { parseInteger } from './numbers.ts';
import { SHARED_NAMES, SHORTHANDS } from './protocols.ts';
import { FIELD_NAMES, readSubfield } from './subfields.ts';
import { keyOf, refuseKey, refuseRepeat, refuseValue, type Token } from './tokens.ts';
import { FLAG_NAMES, readTerm } from './values.ts';

/** OpenFlow's own names, such as `ipv4_dst`, which ovs-ofctl lacks and people type all the same. */
const STANDARD_NAMES = new Map(
  ALL_FIELDS.flatMap((field) => (field.oxm ? [[field.oxm.name.replace('OXM_OF_', '').toLowerCase(), field]] : [])),
);

const MOST_TERMS = 1024;
const MATCH_KEYS = [...SHORTHANDS.keys(), ...FIELD_NAMES, ...STANDARD_NAMES.keys()];

/** Gathers the tokens of a match. */
export class MatchReader {
  private readonly terms: Term[] = [];
  /** The token of each term. */
  private readonly sources: Token[] = [];

  /** `otherKeys` are what else the line may hold, offered in place of an unknown key. */
  constructor(
    private readonly scope: Scope,
    private readonly otherKeys: readonly string[] = [],
  ) {}

  add(token: Token): void {
    const shorthand = SHORTHANDS.get(token.key);
    if (shorthand) {
      refuseValue(token);
      for (const term of shorthand) this.push(term, token);
      return;
    }
    const field = fieldNamed(token.key) ?? STANDARD_NAMES.get(token.key);
    if (field) this.addField(field, token);
    else if (token.key.endsWith(']')) this.addBits(token);
    else refuseKey(token, 'field', [...this.otherKeys, ...MATCH_KEYS]);
  }

  finish(): Match {
    this.resolveSharedNames();
    try {
      const match = canonicalMatch(this.terms);
      if (this.scope.places) this.recordPlaces(this.scope.places);
      return match;
    } catch (error) {
      if (!(error instanceof MatchError)) throw error;
      const culprit = this.sources.find((_, index) => !fitTogether(this.terms.slice(0, index + 1)));
      return fail(culprit ? keyOf(culprit) : { text: '', at: 0 }, error.message);
    }
  }

  private addField(field: Field, token: Token): void {
    if (token.text === '*') return;
    if (token.text === '' && !field.variable) fail(keyOf(token), `${token.key} needs a value`);
    const term = token.text === '' ? { field, value: 0n, mask: 0n } : readTerm(field, token, this.scope);
    if (!this.scope.held) this.refuseLoss(term, token);
    this.push(term, token);
  }

  private refuseLoss(term: Term, token: Token): void {
    if (term.mask && !term.field.maskable) fail(token, `${token.key} cannot take a mask`);
    if (term.mask && term.mask > term.field.fullMask && FLAG_NAMES[term.field.format]) {
      fail(token, `this mask has bits that are no flags of ${token.key}`);
    }
    // ovs-ofctl would forget the earlier bits. Only the form `field[bits]=` adds to them.
    for (const earlier of this.terms) {
      if (earlier.field === term.field && maskOf(earlier) & ~maskOf(term)) refuseRepeat(token);
    }
  }

  private addBits(token: Token): void {
    const { field, offset, bits } = readSubfield(keyOf(token));
    if (bits === 0 || offset + bits > field.bits)
      fail(keyOf(token), `${field.name} has only bits 0 to ${field.bits - 1}`);
    if (bits < field.bits && !field.maskable) fail(keyOf(token), `${field.name} cannot be matched in part`);
    const value = parseInteger(token, bits, token.key) << BigInt(offset);
    this.push(field.maskable ? { field, value, mask: ones(bits) << BigInt(offset) } : { field, value }, token);
  }

  private push(term: Term, token: Token): void {
    if (this.terms.length >= MOST_TERMS) fail(keyOf(token), `a match has at most ${MOST_TERMS} fields`);
    this.terms.push(term);
    this.sources.push(token);
  }

  /** What `tp_dst` means is known only once the whole match is read. */
  private resolveSharedNames(): void {
    const { terms, sources } = this;
    const protocols = protocolsOf(terms);
    for (let index = 0; index < terms.length; index++) {
      const term = terms[index];
      const key = sources[index]?.key ?? '';
      const meaning = SHARED_NAMES.get(key.endsWith(']') ? key.slice(0, key.indexOf('[')) : key);
      const field = meaning?.(protocols);
      if (term && field && field !== term.field) terms[index] = { ...term, field };
    }
  }

  private recordPlaces(places: NonNullable<Scope['places']>): void {
    this.sources.forEach((token, index) => {
      for (const { field } of canonicalMatch(this.terms.slice(index, index + 1))) {
        if (field !== FIELDS.eth_type || !places.has(field)) places.set(field, keyOf(token));
      }
    });
  }
}

function fitTogether(terms: readonly Term[]): boolean {
  try {
    canonicalMatch(terms);
    return true;
  } catch {
    return false;
  }
}
