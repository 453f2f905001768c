import { Command, InvalidArgumentError } from 'commander';
import { isGenerated } from '../../fabric/layout.ts';
import { type OfflineFile, readRulesOffline } from '../../openflow/text/index.ts';
import { lintFile } from '../../pipeline/lint/file.ts';
import { FINDING_KINDS, type FindingKind, type Findings } from '../../pipeline/lint/findings.ts';
import { DEFAULT_LIMIT, reportOf } from '../../pipeline/lint/report.ts';
import { reportLines } from './flows-lint-text.ts';
import {
  bySwitch,
  EXIT,
  FILE_HELP,
  FIRST_TABLE_OPTION,
  InputError,
  isUsable,
  located,
  nameOf,
  print,
  type ReadOptions,
  readText,
  report,
  tell,
  withReadOptions,
} from './rule-files.ts';

interface Options extends ReadOptions {
  readonly firstTable?: string;
  readonly json?: boolean;
  readonly complete?: boolean;
  readonly all?: boolean;
  readonly mute?: FindingKind[];
  readonly limit: number;
}

function parseLimit(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Give a whole number above 0.');
  return Number(text);
}

function parseKinds(text: string, earlier: FindingKind[] = []): FindingKind[] {
  const kinds = text.split(',').map((word) => {
    const kind = FINDING_KINDS.find((one) => one === word.trim());
    if (!kind)
      throw new InvalidArgumentError(`"${word}" is no kind of finding. The kinds are ${FINDING_KINDS.join(', ')}.`);
    return kind;
  });
  return [...earlier, ...kinds];
}

function* lintEachSwitch(read: OfflineFile, complete?: boolean): Findings {
  for (const [name, part] of bySwitch(read))
    for (const finding of lintFile(part, { complete, isSubject: (rule) => !isGenerated(rule) }))
      yield finding && { ...finding, switch: name };
}

/** The lines that can be read are judged even if others cannot, so that one run shows all that there is to mend. */
async function run(file: string, options: Options): Promise<void> {
  const { json, complete, all, mute, limit, firstTable } = options;
  const read = readRulesOffline(await readText(file), {}, { switch: options.switch, allSwitches: true, firstTable });
  const found = await reportOf(lintEachSwitch(read, complete), { limit, mute, names: read.names });
  const [name, bad, isRefused] = [nameOf(file), read.errors.slice(0, limit), !isUsable(read, options)];
  if (json) {
    const errors = bad.map(({ line, column, reason }) => ({ line, column, message: reason }));
    print([JSON.stringify({ file: name, ...found, errors, notes: read.notes }, undefined, 2)]);
  } else print(reportLines(name, found, all));
  tell(file, read.notes, isRefused ? [] : read.errors);
  if (isRefused) {
    const lines = bad.map((error) => located(file, error));
    if (read.errors.length > limit) lines.push(`${name}: and ${read.errors.length - limit} more bad lines`);
    throw new InputError(lines.join('\n'));
  }
  if (found.counts.error + found.counts.warning > 0) process.exitCode = EXIT.different;
}

export function lintCommand(): Command {
  return withReadOptions(new Command('lint'))
    .description('Find hidden, overlapping and unreachable rules; exit with 0 if clean, 2 on findings, 1 on bad input')
    .argument('<file>', FILE_HELP)
    .option('--json', 'print one JSON object')
    .option('--complete', 'the file is all that the switch holds, so what it does not list is missing')
    .option(...FIRST_TABLE_OPTION)
    .option('--all', 'print every finding, and not only the first of each cause')
    .option('--mute <kinds>', `only count these kinds: ${FINDING_KINDS.join(', ')}`, parseKinds)
    .option('--limit <count>', 'print at most this many findings', parseLimit, DEFAULT_LIMIT)
    .action((file: string, options: Options) => run(file, options).catch(report));
}
