import type { Action, Subfield } from '../../model.ts';
import type { Span } from '../error.ts';
import type { Scope } from '../names.ts';
import { formatSubfield, readSubfield } from '../subfields.ts';
import type { Token } from '../tokens.ts';

export type ActionOf<Type extends Action['type']> = Extract<Action, { type: Type }>;

/** Reads a list of actions inside another action. */
export type ListReader = (span: Span, scope: Scope) => Action[];

export type ActionReader = (token: Token, scope: Scope, readList: ListReader) => Action;

/** Such as `ct(commit,zone=1)`, from parts of which some are absent. */
export function call(name: string, parts: readonly (string | false | undefined)[]): string {
  return `${name}(${parts.filter(Boolean).join(',')})`;
}

/** `key=value`, unless the value is the one that goes without saying. */
export function option(key: string, value: number | undefined, usual?: number): string | undefined {
  return value === undefined || value === usual ? undefined : `${key}=${value}`;
}

export function readNumberOrSubfield(token: Token, readNumber: (token: Token) => number): number | Subfield {
  return /^[a-z]/i.test(token.text) ? readSubfield(token) : readNumber(token);
}

/** As `option`, for one that a field may supply. */
export function fieldOption(key: string, value: number | Subfield, usual?: number): string | undefined {
  return typeof value === 'number' ? option(key, value, usual) : `${key}=${formatSubfield(value)}`;
}
