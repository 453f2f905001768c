/** Input and output of the `weft flows` tools. */
import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { getSystemErrorMap } from 'node:util';
import type { Command } from 'commander';
import { rulesLeft } from '../../openflow/rule-file.ts';
import {
  decodeText,
  formatNote,
  type Note,
  PasteError,
  type RuleEntry,
  type RuleFile,
  TextError,
} from '../../openflow/text/index.ts';

/** The exit codes of `ovs-ofctl diff-flows`. */
export const EXIT = { error: 1, different: 2 } as const;

/** What is wrong with the input, as lines that are ready to print. */
export class InputError extends Error {}

export interface ReadOptions {
  readonly switch?: string;
  readonly skipErrors?: boolean;
}

export const FILE_HELP = 'a rule file, a script, a log, JSON or a pasted dump; - for standard input';

export const FIRST_TABLE_OPTION = [
  '--first-table <name>',
  'the table in which packets start, if tables have names and no numbers',
] as const;

export function withReadOptions(command: Command): Command {
  return command
    .option('--switch <name>', 'read only this switch, of a text that has several')
    .option('--skip-errors', 'go on without the lines that cannot be read');
}

export const nameOf = (file: string): string => (file === '-' ? '<stdin>' : file);

export function located(file: string, error: TextError): string {
  const hint = error instanceof PasteError && error.needsChoice ? ' with --switch NAME' : '';
  return `${nameOf(file)}:${error.line}:${error.column}: ${error.reason}${hint}`;
}

/** For a command that takes whole rules, and no commands of a rule file. */
export function onlyRules<File extends RuleFile>(file: File, why: string): File {
  const commands = file.entries.filter(({ command }) => command !== 'add');
  const errors = commands.map(
    ({ kind, command, line }) => new TextError(`${why}, and this line is a ${kind} ${command} command`, 1, 1, line),
  );
  return {
    ...file,
    entries: file.entries.filter(({ command }) => command === 'add'),
    errors: [...file.errors, ...errors],
  };
}

/** Whether the command may go on, with the rules that could be read. */
export function isUsable({ entries, errors }: RuleFile, { skipErrors }: ReadOptions): boolean {
  if (errors.length === 0) return true;
  return skipErrors === true && entries.length > 0 && !errors.some((error) => error instanceof PasteError);
}

/** On standard error, so that what is printed is still a rule file. */
export function tell(file: string, notes: readonly Note[], skipped: readonly TextError[] = []): void {
  const lines = [
    ...notes.map((note) => `${nameOf(file)}: ${formatNote(note)}`),
    ...skipped.map((error) => `Left out: ${located(file, error)}`),
  ];
  if (lines.length > 0) process.stderr.write(`${lines.join('\n')}\n`);
}

/** Tells what was passed over in each file, and throws if any has errors that stop the command. */
export function admit(files: readonly (readonly [string, RuleFile])[], options: ReadOptions): void {
  const refused = files.filter(([, read]) => !isUsable(read, options));
  const faults = refused.flatMap(([file, { errors }]) => errors.map((error) => located(file, error)));
  if (faults.length > 0) throw new InputError(faults.join('\n'));
  for (const [file, { notes, errors }] of files) tell(file, notes, errors);
}

/** Each switch of a file that was read with `allSwitches`. One alone has no name. */
export function bySwitch<File extends RuleFile>(file: File): Map<string | undefined, File> {
  if (!file.entries.some((entry) => entry.switch !== undefined)) return new Map([[undefined, file]]);
  const parts = new Map<string | undefined, File>(file.switches.map((name) => [name, { ...file, entries: [] }]));
  for (const entry of file.entries) {
    for (const part of entry.switch === undefined ? parts.values() : [parts.get(entry.switch)])
      part?.entries.push(entry);
  }
  return parts;
}

/** What a file leaves on each of its switches; and as one file, with what there is to tell of all. */
export function leftOnEach(file: RuleFile): { whole: RuleFile; switches: Map<string | undefined, RuleEntry[]> } {
  const parts = Array.from(
    bySwitch({ ...file, errors: [], notes: [] }),
    ([name, part]) => [name, rulesLeft(part)] as const,
  );
  const left = parts.map(([, part]) => part);
  const entries = left.flatMap((part) => part.entries);
  // A script may well empty one switch of several.
  const emptied = entries.length + file.errors.length === 0 ? left.flatMap((part) => part.errors) : [];
  const notes = [...file.notes, ...left.flatMap((part) => part.notes)];
  const whole = { ...file, entries, errors: [...file.errors, ...emptied], notes };
  return { whole, switches: new Map(parts.map(([name, part]) => [name, part.entries])) };
}

export async function readText(file: string): Promise<string> {
  try {
    return decodeText(await (file === '-' ? buffer(process.stdin) : readFile(file)));
  } catch (error) {
    if (error instanceof TextError) throw new InputError(located(file, error));
    const { errno = 0, message } = error as NodeJS.ErrnoException;
    throw new InputError(`${file}: ${getSystemErrorMap().get(errno)?.[1] ?? message}`);
  }
}

export function print(lines: readonly string[]): void {
  // A reader such as `head` may close the pipe early, which is no fault.
  process.stdout.once('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
  if (lines.length > 0) process.stdout.write(`${lines.join('\n')}\n`);
}

export function report(error: unknown): void {
  if (!(error instanceof InputError)) throw error;
  process.stderr.write(`${error.message}\n`);
  process.exitCode = EXIT.error;
}
