/** Input and output of the `weft flows` tools. */
import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { getSystemErrorMap } from 'node:util';
import { decodeText, TextError } from '../../openflow/text/index.ts';

/** The exit codes of `ovs-ofctl diff-flows`. */
export const EXIT = { error: 1, different: 2 } as const;

/** What is wrong with the input, as lines that are ready to print. */
export class InputError extends Error {}

export function located(file: string, { line, column, reason }: TextError): string {
  return `${file === '-' ? '<stdin>' : file}:${line}:${column}: ${reason}`;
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
