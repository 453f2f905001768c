/** Gives words their values, as far as the text itself tells them. */
import { shown, type TextError } from '../../error.ts';
import { LONGEST_RULE } from '../../tokens.ts';
import type { Parts } from '../parts.ts';
import { Traced } from '../traced.ts';
import type { Allowance } from './allowance.ts';
import type { Segment, Word } from './syntax.ts';

export interface Value {
  /** Where a part is unknown, this has the part as it is written. */
  readonly traced: Traced;
  /** Why it is not known. It is an error only where a rule depends on it. */
  unknown?: TextError | undefined;
  /** All that is unknown in it is one of the script's arguments. */
  isArgument?: boolean | undefined;
  /** What it takes for granted. */
  guess?: string | undefined;
}

type Variable =
  | { readonly text: string; readonly guess?: string | undefined }
  | { readonly why: string; readonly isArgument?: boolean; readonly spelling?: string };

export const neverRun = (what: string): string => `${what}, and Weft reads a script without running it`;

export class Variables {
  private readonly known = new Map<string, Variable>();

  constructor(
    private readonly parts: Parts,
    private readonly allowance: Allowance,
  ) {}

  set(name: string, { traced, unknown, guess, isArgument }: Value, appends: boolean): void {
    const before = (appends && this.known.get(name)) || { text: '' };
    if (isArgument && !appends)
      this.known.set(name, { why: `is set on line ${traced.line} to an argument`, isArgument, spelling: traced.text });
    else if (unknown || 'why' in before || traced.text.length > LONGEST_RULE) {
      const cause = /\$\(|`/.test(traced.text) ? 'by a substitution' : 'to what the text does not tell';
      this.forget(name, `is set on line ${traced.line} ${cause}`);
    } else this.known.set(name, { text: before.text + traced.text, guess });
  }

  forget(name: string, why: string): void {
    this.known.set(name, { why });
  }

  /** Arithmetic may change any variable that it names. */
  forgetIn(arithmetic: string, line: number): void {
    if (!/\+\+|--|(?<![=!<>])=(?!=)/.test(arithmetic)) return;
    for (const [name] of arithmetic.matchAll(/[A-Za-z_]\w*/g))
      this.forget(name, `is changed by arithmetic on line ${line}`);
  }

  /** One value, as in an assignment. */
  whole(word: Word, source: Traced): Value {
    return this.fields(word, source, false)[0] ?? { traced: new Traced() };
  }

  /** A variable outside quotes may make several arguments, or none. */
  fields(word: Word, source: Traced, splits = true): Value[] {
    const values: Value[] = [];
    let value: Value | undefined;
    const current = (): Value => {
      value ??= { traced: new Traced() };
      if (values.at(-1) !== value) values.push(value);
      return value;
    };
    for (const segment of word) {
      const variable = segment.type === 'text' ? undefined : this.valueOf(segment, source);
      if (variable === undefined || 'why' in variable) {
        if (variable?.spelling) current().traced.addFor(variable.spelling, source, segment.start);
        else current().traced.addFrom(source, segment.start, segment.end);
        if (variable) current().isArgument = variable.isArgument && !current().unknown;
        current().unknown ??= variable && source.error(variable.why, segment.start, segment.end - segment.start);
        continue;
      }
      const isSplit = splits && !segment.isQuoted;
      for (const [index, field] of (isSplit ? variable.text.split(/\s+/) : [variable.text]).entries()) {
        if (index > 0) value = undefined;
        if (field === '' && isSplit) continue;
        current().traced.addFor(field, source, segment.start);
        current().guess ??= variable.guess;
      }
    }
    return values;
  }

  /** For a value that a rule depends on. Throws if it is not known. */
  vet({ traced, unknown, guess }: Value): Traced {
    if (unknown) throw unknown;
    if (guess) this.parts.remark('guess', guess, traced.line);
    return traced;
  }

  private valueOf(segment: Exclude<Segment, { type: 'text' }>, source: Traced): Variable {
    if (segment.type === 'unknown') {
      const text = source.text.slice(segment.start, segment.end);
      if (/^\$?\(\(/.test(text)) this.forgetIn(text, source.placeAt(segment.start).line);
      return { why: neverRun(`${shown(text)} is ${segment.what}`) };
    }
    const { name, fallback } = segment;
    const variable = this.known.get(name);
    if (variable && 'why' in variable) return { ...variable, why: neverRun(`$${name} ${variable.why}`) };
    if (!this.allowance.take(variable?.text.length ?? 0))
      return { why: `with $${name}, this script's variables make too much text` };
    if (fallback !== undefined && !variable?.text)
      return { text: fallback, guess: `$${name} is not given, and has its default, ${shown(fallback)}` };
    if (variable) return variable;
    const why = /^[A-Za-z_]/.test(name) ? 'is not set in this text' : 'depends on how the script is run';
    return {
      why: `$${name} ${why}; write its value in its place`,
      isArgument: /^[\d@*]/.test(name),
      spelling: `$${name}`,
    };
  }
}
