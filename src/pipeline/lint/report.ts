/** Findings as a bounded list of plain values. */
import { formatRule } from '../../openflow/rule.ts';
import { formatFlow, formatGroup, type Names } from '../../openflow/text/index.ts';
import {
  type Finding,
  type FindingKind,
  type Findings,
  type LintRule,
  SEVERITIES,
  SEVERITY_OF,
  type Severity,
} from './findings.ts';

export interface CitedRule {
  key: string;
  text: string;
  line?: number;
}

/** Findings of one kind that have the same reason. */
export interface Cause {
  severity: Severity;
  kind: FindingKind;
  cause: string;
  /** In a text about several switches. */
  switch?: string;
  /** Of all its findings, also those beyond the limit. */
  count: number;
}

export interface LintReport {
  /** Of all findings that are not muted, also those beyond the limit. */
  counts: Record<Severity, number>;
  findings: (Omit<Cause, 'count'> & { message: string; rule: CitedRule; others: CitedRule[] })[];
  /** Those of `findings`, in the same order. */
  causes: Cause[];
  /** How many findings each muted kind has. */
  muted: Partial<Record<FindingKind, number>>;
}

export const DEFAULT_LIMIT = 1000;
/** So many findings of one cause are told by the first. Folding two would save no line. */
export const FOLDED_FROM = 3;
const MOST_CITED = 10;

interface ReportOptions {
  readonly limit?: number;
  readonly names?: Names;
  /** Kinds that are only counted. */
  readonly mute?: readonly FindingKind[];
  /** Awaited between turns of work. It may throw, to give up. */
  breathe?(): Promise<void>;
}

/**
 * The gravest first, and then by line. Causes take turns at the limit, and so do kinds, so that a flood of one hides
 * no other.
 */
export async function reportOf(
  findings: Findings,
  { limit = DEFAULT_LIMIT, names, mute = [], breathe }: ReportOptions = {},
): Promise<LintReport> {
  const counts = { error: 0, warning: 0, note: 0 };
  const muted: LintReport['muted'] = Object.fromEntries(mute.map((kind) => [kind, 0]));
  const tally = new Tally();
  const kept: (Counted & { finding: Finding; turn: number })[] = [];
  for (const finding of findings) {
    if (!finding) await breathe?.();
    else if (finding.kind in muted) muted[finding.kind] = (muted[finding.kind] ?? 0) + 1;
    else {
      const { cause, place } = tally.add(finding);
      counts[cause.severity]++;
      if (cause.count <= limit && place < limit) kept.push({ cause, place, finding, turn: cause.count });
    }
  }
  const gravity = ({ cause }: Counted): number => SEVERITIES.indexOf(cause.severity);
  const shown = kept
    .sort((a, b) => a.turn - b.turn || a.place - b.place || gravity(a) - gravity(b))
    .slice(0, limit)
    .sort((a, b) => gravity(a) - gravity(b) || (a.finding.rule.line ?? 0) - (b.finding.rule.line ?? 0));
  const cite = (rule: LintRule): CitedRule => ({ key: rule.key, text: textOf(rule, names), line: rule.line });
  return {
    counts,
    findings: shown.map(({ finding: { message, rule, others = [] }, cause: { count, ...cause } }) => ({
      ...cause,
      message,
      rule: cite(rule),
      others: others.slice(0, MOST_CITED).map(cite),
    })),
    causes: [...new Set(shown.map(({ cause }) => cause))],
    muted,
  };
}

const keyOf = (one: Omit<Cause, 'count'>): string => `${one.kind}\n${one.switch}\n${one.cause}`;

interface Counted {
  readonly cause: Cause;
  /** Among the causes of its kind. */
  readonly place: number;
}

class Tally {
  private readonly kinds = new Map<FindingKind, Map<string, Counted>>();

  add({ kind, message, cause = message, switch: name }: Finding): Counted {
    const causes = this.kinds.get(kind) ?? new Map<string, Counted>();
    const fresh = { severity: SEVERITY_OF[kind], kind, cause, switch: name, count: 0 };
    const counted = causes.get(keyOf(fresh)) ?? { cause: fresh, place: causes.size };
    this.kinds.set(kind, causes.set(keyOf(fresh), counted));
    counted.cause.count++;
    return counted;
  }
}

function textOf(rule: LintRule, names: Names | undefined): string {
  if (rule.list === 'flows') return formatFlow(rule.flow, names);
  return rule.list === 'groups' ? formatGroup(rule.group, names) : formatRule(rule);
}

export function leftOut({ counts, findings }: LintReport): number {
  return counts.error + counts.warning + counts.note - findings.length;
}

/** Each cause with those of its findings that are listed. */
export function byCause({ causes, findings }: LintReport): (Cause & Pick<LintReport, 'findings'>)[] {
  const groups = new Map(causes.map((cause) => [keyOf(cause), { ...cause, findings: [] as typeof findings }]));
  for (const finding of findings) groups.get(keyOf(finding))?.findings.push(finding);
  return [...groups.values()];
}

/** Such as `12 overlap, 1 hidden`. It is empty if muting has hidden nothing. */
export function mutedWords({ muted }: LintReport): string {
  return Object.entries(muted)
    .flatMap(([kind, count]) => (count > 0 ? `${count} ${kind}` : []))
    .join(', ');
}
