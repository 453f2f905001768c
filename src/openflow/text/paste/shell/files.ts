/** The text that a script hands from one command to another, by a pipe or in a file of its own making. */
import { Traced } from '../traced.ts';
import { withoutComment } from '../wrapping.ts';
import type { Allowance } from './allowance.ts';
import type { Value } from './variables.ts';

export function joined(values: readonly Value[], separator: string): Value {
  const traced = new Traced();
  for (const [index, value] of values.entries()) {
    if (index > 0) traced.text += separator;
    traced.addFrom(value.traced);
  }
  return {
    traced,
    unknown: values.find(({ unknown }) => unknown)?.unknown,
    guess: values.find(({ guess }) => guess)?.guess,
  };
}

const withNewlines = (value: Value): Value => ({ ...value, traced: value.traced.replace(/\\n/g, () => '\n') });

/** What a command prints, if its arguments and its input tell it. */
export function outputOf(
  name: string,
  values: readonly Value[],
  input: Value | undefined,
  files: Files,
): Value | undefined {
  const [first, ...others] = values;
  const option = first?.traced.text ?? '';
  if (name === ':' || name === 'true') return joined([], '');
  if (name === 'echo' && option === '-e') return withNewlines(joined(others, ' '));
  if (name === 'echo' && option[0] !== '-') return joined(values, ' ');
  if (name === 'printf' && option === String.raw`%s\n`) return joined(others, '\n');
  if (name === 'printf' && first && !option.includes('%') && option.endsWith(String.raw`\n`))
    return withNewlines(first);
  if (name === 'cat' && others.length === 0) return first && option !== '-' ? files.read(first) : input;
  return name === 'tee' ? input : undefined;
}

export class Files {
  private readonly written = new Map<string, Value[]>();

  constructor(private readonly allowance: Allowance) {}

  /** Without a value, the file's text is no longer known. */
  write(file: Value, value: Value | undefined, appends: boolean): void {
    const name = file.traced.text;
    const before = appends ? this.written.get(name) : [];
    if (value && before) this.written.set(name, before).get(name)?.push(value);
    else this.written.delete(name);
  }

  read(file: Value): Value | undefined {
    const values = this.written.get(file.traced.text);
    if (values?.some(({ traced }) => !this.allowance.take(traced.text.length + 1)))
      throw file.traced.error("this script's files make too much text");
    return values?.length ? joined(values, '\n') : undefined;
  }

  remove(values: readonly Value[]): void {
    for (const { traced } of values) if (traced.text[0] !== '-') this.written.set(traced.text, []);
  }

  /** All that are known. */
  texts(): Value[] {
    return Array.from(this.written.values(), (values) => joined(values, '\n'));
  }

  /** Another command may have changed the files that it names. */
  touch(values: readonly Value[]): void {
    for (const { traced } of values) this.written.delete(traced.text);
  }
}

/** As ovs-ofctl reads a file: one rule a line. */
export function* rulesIn(file: Traced): Generator<Traced> {
  for (const { 0: line, index } of file.text.matchAll(/\S[^\n]*/g)) {
    const { length } = withoutComment(line).trimEnd();
    if (length > 0) yield file.slice(index, index + length);
  }
}
