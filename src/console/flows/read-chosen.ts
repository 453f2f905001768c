import type { RuleFile } from '../../openflow/text/index.ts';

export interface Chosen {
  /** Of a text with several switches. */
  readonly chosen?: string;
  /** The text has several, and none is chosen. The page asks, so the reader's refusal is not among the errors. */
  readonly needsChoice: boolean;
}

/** Reads the first of the `wanted` switches that the text names. A choice that was made for another text is void. */
export function readChosen<File extends RuleFile>(
  read: (name?: string) => File,
  wanted: readonly (string | undefined)[],
): File & Chosen {
  const whole = read();
  if (whole.switches.length < 2) return { ...whole, needsChoice: false };
  const chosen = wanted.find((name) => name && whole.switches.includes(name));
  return chosen ? { ...read(chosen), chosen, needsChoice: false } : { ...whole, errors: [], needsChoice: true };
}
