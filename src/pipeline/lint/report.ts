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

export interface LintReport {
  /** Of all findings, also those beyond the limit. */
  counts: Record<Severity, number>;
  findings: { severity: Severity; kind: FindingKind; message: string; rule: CitedRule; others: CitedRule[] }[];
}

export const DEFAULT_LIMIT = 1000;
const MOST_CITED = 10;

interface ReportOptions {
  readonly limit?: number;
  readonly names?: Names;
  /** Awaited between turns of work. It may throw, to give up. */
  breathe?(): Promise<void>;
}

/** The gravest first, and then by line. Kinds take turns at the limit, so that a flood of one hides no other. */
export async function reportOf(
  findings: Findings,
  { limit = DEFAULT_LIMIT, names, breathe }: ReportOptions = {},
): Promise<LintReport> {
  const counts = { error: 0, warning: 0, note: 0 };
  const seen = new Map<FindingKind, number>();
  const kept: { finding: Finding; turn: number; gravity: number }[] = [];
  for (const finding of findings) {
    if (!finding) {
      await breathe?.();
      continue;
    }
    const [severity, turn] = [SEVERITY_OF[finding.kind], seen.get(finding.kind) ?? 0];
    counts[severity]++;
    seen.set(finding.kind, turn + 1);
    if (turn < limit) kept.push({ finding, turn, gravity: SEVERITIES.indexOf(severity) });
  }
  const shown = kept
    .sort((a, b) => a.turn - b.turn || a.gravity - b.gravity)
    .slice(0, limit)
    .sort((a, b) => a.gravity - b.gravity || (a.finding.rule.line ?? 0) - (b.finding.rule.line ?? 0));
  const cite = (rule: LintRule): CitedRule => ({ key: rule.key, text: textOf(rule, names), line: rule.line });
  return {
    counts,
    findings: shown.map(({ finding: { kind, message, rule, others = [] } }) => ({
      severity: SEVERITY_OF[kind],
      kind,
      message,
      rule: cite(rule),
      others: others.slice(0, MOST_CITED).map(cite),
    })),
  };
}

function textOf(rule: LintRule, names: Names | undefined): string {
  if (rule.list === 'flows') return formatFlow(rule.flow, names);
  return rule.list === 'groups' ? formatGroup(rule.group, names) : formatRule(rule);
}

export function leftOut({ counts, findings }: LintReport): number {
  return counts.error + counts.warning + counts.note - findings.length;
}
