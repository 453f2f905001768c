/** Commands other than Open vSwitch's own: those that may change rules unseen throw `TextError`. */
import { shown } from '../../error.ts';
import type { Asked } from '../parts.ts';
import type { Traced } from '../traced.ts';
import type { Call } from './changes.ts';
import { HARMLESS, INTERPRETERS, isScriptFile, PRINTERS, WRAPPERS } from './commands.ts';
import type { Command } from './syntax.ts';
import { neverRun } from './variables.ts';

export const CHANGES_RULES =
  /\b(?:add|mod|del|replace|insert|remove)[-_](?:flow|group|meter|bucket)s?\b|\bactions?=|\/stats\/(?:flow|group|meter)entry\//;

/** What a command did at a prompt, a dump below will show. Gives a guess, if it takes one. */
export function vetOther({ name, head, values }: Call, isTyped = false, isFile = false): string | undefined {
  const texts = values.map(({ traced }) => traced.text);
  if (!PRINTERS.has(name) && CHANGES_RULES.test([name, ...texts].join(' ')))
    throw head.error(`Weft cannot tell what ${shown(head.text)} does with rules; write the ovs-ofctl command in full`);
  if (isTyped || HARMLESS.has(name) || WRAPPERS.has(name) || name.startsWith('((')) return undefined;
  if (isFile || INTERPRETERS.has(name) || isScriptFile(head.text)) {
    const file = INTERPRETERS.has(name) ? (texts.find((text) => text[0] !== '-') ?? name) : head.text;
    throw head.error(
      `this runs another file, ${shown(file)}, which may change rules; put its commands here, or take this line out`,
    );
  }
  return `${shown(name)} is a command that changes no rule`;
}

/** A body filters the reply. */
export function fetchedBy(words: string): Asked | undefined {
  const list = /\/stats\/(flow|group|meter)(?:desc|config)?\//.exec(words)?.[1];
  const kind = (['flow', 'group', 'meter'] as const).find((each) => each === list);
  return kind && { kind, isWhole: !/(?:^| )(?:-d|--data|--json)/.test(words) };
}

/** A substitution runs its commands, even if nothing uses what they print. */
export function refuseHiddenChanges({ words }: Command, source: Traced): void {
  for (const { type, start, end } of words.flat()) {
    const text = type === 'unknown' ? source.text.slice(start, end) : '';
    if (text.includes('ofctl') && /\b(?:add|mod|del|replace)-/.test(text))
      throw source.error(neverRun('this substitution changes rules'), start, end - start);
  }
}
