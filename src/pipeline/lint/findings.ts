/** What lint takes and what it gives. */

import type { Rule } from '../../openflow/rule.ts';
import type { FileRule } from '../../openflow/rule-file.ts';
import type { Names } from '../../openflow/text/index.ts';

/** Gravest first. */
export const SEVERITIES = ['error', 'warning', 'note'] as const;

export const SEVERITY_OF = {
  missing: 'error',
  hidden: 'warning',
  redundant: 'warning',
  hides: 'warning',
  overlap: 'warning',
  unreachable: 'warning',
  duplicate: 'warning',
  match: 'warning',
  action: 'warning',
  'dead-end': 'note',
  unchecked: 'note',
} as const;

export type Severity = (typeof SEVERITIES)[number];
export type FindingKind = keyof typeof SEVERITY_OF;

export const FINDING_KINDS = Object.keys(SEVERITY_OF) as FindingKind[];

export type LintRule = FileRule;
export type LintFlow = Extract<LintRule, { list: 'flows' }>;

export interface Finding {
  readonly kind: FindingKind;
  readonly rule: LintRule;
  readonly message: string;
  /** What it has in common with the findings that it is grouped with. Without it, they have the same message. */
  readonly cause?: string;
  /** The other rules that the message speaks of. */
  readonly others?: readonly LintRule[];
  /** Whose rule it is, in a text about several switches. */
  readonly switch?: string;
}

export interface LintOptions {
  /** The rules to judge. The others only hide, overlap and lead to tables. */
  isSubject(rule: LintRule): boolean;
  /** Lists that were not given, so that a reference into one proves nothing. */
  readonly unlisted?: readonly Rule['list'][];
  /** The rules may be a part of a switch's, as a file's may. */
  readonly partial?: boolean;
  /** Where tables have names and no numbers: those in which packets may start. The first stands for table 0. */
  readonly firstTables?: readonly string[];
  /** Some lines of the file could not be read. */
  readonly hasUnread?: boolean;
  /** Tables whose misses go on to the next one. */
  readonly continuing?: readonly number[];
  readonly names?: Names;
}

/** Long work yields `undefined` now and then, so that its caller can let other work in. */
export type Findings = Generator<Finding | undefined, void>;

export const MOST_NAMED = 4;

export function someOf(names: readonly string[]): string {
  const named = names.slice(0, MOST_NAMED);
  const last = names.length > MOST_NAMED ? `${names.length - MOST_NAMED} more` : named.pop();
  return named.length > 0 ? `${named.join(', ')} and ${last}` : (last ?? '');
}

export function nameOf({ line, key }: LintRule): string {
  return line === undefined ? key : `line ${line}`;
}

/** Nothing, if the table in which packets start is known. */
export function doubtOfEntry({ firstTables = [] }: LintOptions): string | undefined {
  return firstTables.length > 1 ? `packets may start in any of ${someOf(firstTables)}` : undefined;
}
