/** The editors' view of ovs-ofctl text. Readers throw `TextError`. */
import type { Completion, CompletionResult } from '@codemirror/autocomplete';
import type { RuleList } from '../../../config/schema.ts';
import type { Group } from '../../../openflow/model.ts';
import {
  flowRule,
  formatRule,
  groupKey,
  groupRule,
  meterKey,
  meterRule,
  type Rule,
  referencesOf,
} from '../../../openflow/rule.ts';
import {
  completions,
  formatActions,
  formatBucket,
  type Names,
  parseActions,
  parseBuckets,
  parseFlow,
  parseGroup,
  parseMeter,
  TextError,
} from '../../../openflow/text/index.ts';
import { ruleWarnings, warningsOfGroup } from '../../../openflow/warnings.ts';
import type { Surroundings } from './offers.ts';
import { obstacleTo, unreportedIn } from './support.ts';

export interface Checked {
  /** With numbers for ports and tables, so that a rename while it is staged cannot change its meaning. */
  readonly text: string;
  readonly warnings?: readonly string[];
  /** Why this switch cannot be sent it. */
  readonly obstacle?: string;
}

export type Reader = (text: string, surroundings: Surroundings) => Checked;

function missingFrom({ groups, meters }: Surroundings, rule: Rule): string[] {
  const present = new Set([...groups.map(groupKey), ...meters.map(meterKey)]);
  return referencesOf(rule).flatMap((key) =>
    present.has(key) ? [] : `${key} is neither on the switch nor in the tray`,
  );
}

function checked(rule: Rule, surroundings: Surroundings): Checked {
  const { support } = surroundings;
  const obstacle = support && obstacleTo(rule, support);
  const warnings = [
    ...ruleWarnings(rule),
    ...missingFrom(surroundings, rule),
    ...(support && !obstacle ? unreportedIn(rule, support) : []),
  ];
  return { text: formatRule(rule), warnings, obstacle };
}

export const READERS: Record<RuleList, Reader> = {
  flows: (text, surroundings) => checked(flowRule(parseFlow(text, surroundings.names)), surroundings),
  groups: (text, surroundings) => checked(groupRule(parseGroup(text, surroundings.names)), surroundings),
  meters: (text, surroundings) => checked(meterRule(parseMeter(text)), surroundings),
};

export function bucketsReader({ type }: Group): Reader {
  return (text, { names }) => {
    const buckets = parseBuckets(text, names, type);
    if (buckets.length === 0) throw new TextError('give at least one bucket', 1, 1);
    return {
      text: buckets.map((bucket) => formatBucket(bucket, undefined, type)).join(','),
      warnings: warningsOfGroup({ buckets }).map(({ message }) => message),
    };
  };
}

/** Empty text is a slip more often than a wish to drop. */
export function readActionList(text: string, names: Names): string {
  if (text.trim() === '') throw new TextError('give actions, or drop', 1, 1);
  return formatActions(parseActions(text, names));
}

export type Completer = (text: string, cursor: number) => CompletionResult | null;

/** `context` is the text that the edited text would follow in a whole rule, such as `actions=`. */
export function completerFor({ names, groups, meters }: Surroundings, context = ''): Completer {
  return (text, cursor) => {
    const [, kind, digits = ''] = /(?:\b|_)(group|meter):(\d*)$/.exec(text.slice(0, cursor)) ?? [];
    if (kind)
      return {
        from: cursor - digits.length,
        options: (kind === 'group' ? groups : meters).map((id) => ({ label: String(id) })),
      };
    const { from, options } = completions(context + text, context.length + cursor + 1, names);
    return {
      from: from - 1 - context.length,
      filter: false,
      options: options.map(({ label, insert, detail }): Completion => ({ label, detail, apply: insert })),
    };
  };
}
