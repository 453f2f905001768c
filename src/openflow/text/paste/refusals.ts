/** Why a text may be refused as a whole. */
import type { RuleEntry } from '../entries.ts';
import { shown, TextError } from '../error.ts';
import type { Owner } from './owners.ts';
import type { Parts } from './parts.ts';

const MOST_LISTED = 12;

/** An error in the text as a whole, which leaving out its line would not mend. */
export class PasteError extends TextError {
  constructor(
    reason: string,
    line: number,
    readonly needsChoice = false,
  ) {
    super(reason, 1, 1, line);
  }
}

function listSwitches(names: readonly string[]): string {
  const more = names.length - MOST_LISTED;
  return names.slice(0, MOST_LISTED).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

export function faultOfChoice(
  names: ReadonlyMap<Owner, string>,
  switches: readonly string[],
  choice: { readonly switch?: string | undefined; readonly allSwitches?: boolean },
): PasteError | undefined {
  const { switch: wanted, allSwitches } = choice;
  if (wanted !== undefined && switches.length > 0 && !switches.includes(wanted))
    return new PasteError(
      `this text has no switch ${shown(wanted)}, only ${listSwitches(switches)}; choose one`,
      1,
      true,
    );
  if (wanted !== undefined || allSwitches || switches.length < 2) return undefined;
  const line = [...names].find(([, name]) => name === switches[1])?.[0].line ?? 1;
  return new PasteError(
    `this text holds the rules of ${switches.length} switches (${listSwitches(switches)}); choose one`,
    line,
    true,
  );
}

/** Text with no rule must never pass for an empty list. */
export function faultOfEmptiness(
  { other, isBlank, remarks }: Parts,
  entries: readonly RuleEntry[],
  isEmptyDump: boolean,
): PasteError | undefined {
  if (entries.some((entry) => !entry.step?.command || 'rule' in entry)) return undefined;
  const [step] = entries;
  if (step) return new PasteError('this text only deletes or modifies rules, and gives none', step.line);
  if (isEmptyDump || (isBlank && !other)) return undefined;
  if (other) return new PasteError(`this is ${other.name}, and no rule was found; ${other.advice}`, other.line);
  const first = remarks.find(({ kind }) => kind !== 'guess');
  return new PasteError(
    `no rule was found in this text${first ? `; this line is ${first.reason}` : ''}`,
    first?.line ?? 1,
  );
}
