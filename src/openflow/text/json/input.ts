/** A part of a request or of a saved reply, read so that every refusal names its place. */
import { RuleError } from '../../check.ts';
import { MatchError } from '../../match.ts';
import { didYouMean, shown, TextError } from '../error.ts';
import { type Literal, type Path, parseInteger } from './literal.ts';

/** OpenFlow's names for some numbers. Each may also be written in lower case, or after its `prefix`. */
export interface Constants {
  readonly prefix: string;
  readonly values: Readonly<Record<string, number>>;
}

/** `actions[0].port`. */
function placeOf(path: Path): string {
  return path.map((step, index) => (typeof step === 'number' ? `[${step}]` : index > 0 ? `.${step}` : step)).join('');
}

export class InputError extends Error {
  override readonly name = 'InputError';

  constructor(
    readonly reason: string,
    readonly path: Path,
    /** The key at fault in the object there. */
    readonly key?: string,
  ) {
    super(`${placeOf(path) || 'body'}: ${reason}`);
  }
}

export class Input {
  constructor(
    /** `undefined` if it was left out. */
    readonly value: Literal | undefined,
    private readonly step?: string | number,
    private readonly parent?: Input,
  ) {}

  get given(): boolean {
    return this.value !== undefined;
  }

  get path(): Path {
    return this.step === undefined ? [] : [...(this.parent?.path ?? []), this.step];
  }

  fail(reason: string, key?: string): never {
    throw new InputError(reason, this.path, key);
  }

  /** Runs a parser or check of rules. What it refuses gets the place of the part at fault, or else this one. */
  checking<T>(check: () => T, places?: ReadonlyMap<object | undefined, Input>): T {
    try {
      return check();
    } catch (error) {
      if (error instanceof TextError) this.fail(error.reason);
      if (error instanceof RuleError) (places?.get(error.culprit) ?? this).fail(error.message);
      if (error instanceof MatchError) (places?.get(error.field) ?? this).fail(error.message);
      throw error;
    }
  }

  /** Another value in the same place. */
  with(value: Literal): Input {
    return new Input(value, this.step, this.parent);
  }

  /** Itself, or `fallback` if it was left out. */
  or(fallback: Literal): Input {
    return this.given ? this : this.with(fallback);
  }

  ifGiven(): Input | undefined {
    return this.given ? this : undefined;
  }

  get(key: string): Input {
    return new Input(this.members().get(key), key, this);
  }

  /** Whether it is an object with this key. */
  has(key: string): boolean {
    return this.value instanceof Map && this.value.has(key);
  }

  keys(): string[] {
    return [...this.members().keys()];
  }

  /** Refuses any other key: skipping one could make another rule than was meant. */
  only(known: readonly string[], ignored: readonly string[] = []): this {
    for (const key of this.members().keys()) {
      if (!known.includes(key) && !ignored.includes(key)) this.unknown('key', key, known);
    }
    return this;
  }

  unknown(what: string, word: string, known: readonly string[]): never {
    const choices = known.length <= 16 ? `; expected ${known.join(', ')}` : '';
    return this.fail(
      `unknown ${what} ${shown(word)}${didYouMean(word, known) || choices}`,
      this.has(word) ? word : undefined,
    );
  }

  /** A list that is left out is empty. */
  list(): Input[] {
    const { value = [] } = this;
    if (!Array.isArray(value)) return this.expected('a list');
    return value.map((item, index) => new Input(item, index, this));
  }

  text(): string {
    return typeof this.value === 'string' ? this.value : this.expected('a string');
  }

  /** The entry of `choices` that it names. */
  choice<T>(what: string, choices: Readonly<Record<string, T>>, prefix = ''): T {
    const word = this.text();
    return named(choices, word, prefix) ?? this.unknown(what, word, Object.keys(choices));
  }

  /** Its value, if it is an integer or a string that spells one. */
  asInteger(): bigint | undefined {
    const { value } = this;
    if (typeof value === 'string') return parseInteger(value.trim());
    if (typeof value === 'number') return Number.isSafeInteger(value) ? BigInt(value) : undefined;
    return typeof value === 'bigint' ? value : undefined;
  }

  integer(bits: number): bigint {
    const value = this.asInteger() ?? this.expected('an integer');
    if (BigInt.asUintN(bits, value) !== value) this.fail(`${value} is not from 0 to ${2n ** BigInt(bits) - 1n}`);
    return value;
  }

  /** An integer of up to 32 bits. */
  number(bits: number, constants?: Constants): number {
    if (!constants || typeof this.value !== 'string' || /^\s*[+-]?\d/.test(this.value)) {
      return Number(this.integer(bits));
    }
    return this.choice('name', constants.values, constants.prefix);
  }

  members(): ReadonlyMap<string, Literal> {
    return this.value instanceof Map ? this.value : this.expected('an object');
  }

  private expected(what: string): never {
    return this.fail(
      this.value === undefined ? `missing; give ${what}` : `expected ${what}, not ${kindOf(this.value)}`,
    );
  }
}

export function named<T>(choices: Readonly<Record<string, T>>, word: string, prefix: string): T | undefined {
  const upper = word.toUpperCase();
  const name = upper.startsWith(prefix) ? upper.slice(prefix.length) : upper;
  return Object.hasOwn(choices, name) ? choices[name] : undefined;
}

function kindOf(value: Literal): string {
  if (value instanceof Map) return 'an object';
  if (Array.isArray(value)) return 'a list';
  return typeof value === 'string' ? shown(value) : String(value);
}
