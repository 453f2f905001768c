/** Lint's report as lines for a terminal. */
import { someOf } from '../../pipeline/lint/findings.ts';
import { byCause, FOLDED_FROM, type LintReport, leftOut, mutedWords } from '../../pipeline/lint/report.ts';

type Finding = LintReport['findings'][number];

/** Unless `all`, a cause is told by its first finding, and by one more line for the rest. */
export function reportLines(file: string, report: LintReport, all = false): string[] {
  const entry = ({ rule: { line = 0 }, severity, message, switch: name }: Finding, ...more: string[]) => ({
    line,
    texts: [`${file}:${line}: ${severity}: ${name ? `on ${name}: ` : ''}${message}`, ...more],
  });
  const groups = byCause(report);
  const folded = groups.filter(({ findings }) => !all && findings.length >= FOLDED_FROM);
  const entries = groups.flatMap((group) => {
    const { kind, cause, findings } = group;
    const [first, ...rest] = findings;
    if (!first || !folded.includes(group)) return findings.map((finding) => entry(finding));
    const lines = [...new Set(rest.map(({ rule }) => String(rule.line)))];
    const places = `${lines.length > 1 ? 'lines' : 'line'} ${someOf(lines)}`;
    return entry(first, `  and ${rest.length} more with the same cause (${kind}: ${cause}), at ${places}`);
  });
  const closing = [
    folded.length > 0 && '--all prints every finding, and --mute KIND only counts those of a kind',
    leftOut(report) > 0 && `and ${leftOut(report)} more; --limit shows them`,
    mutedWords(report) && `muted: ${mutedWords(report)}`,
  ];
  return [
    ...entries.sort((a, b) => a.line - b.line).flatMap(({ texts }) => texts),
    ...closing.flatMap((words) => (words ? `${file}: ${words}` : [])),
  ];
}
