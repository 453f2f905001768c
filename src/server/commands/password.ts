import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import { text } from 'node:stream/consumers';

/** Never from an argument, which other users of the machine can see. */
export async function readPassword(): Promise<string> {
  if (process.env.WEFT_PASSWORD) return process.env.WEFT_PASSWORD;
  if (!process.stdin.isTTY) return (await text(process.stdin)).split(/\r?\n/)[0] ?? '';

  const unseen = new Writable({ write: (_chunk, _encoding, done) => done() });
  const terminal = createInterface({ input: process.stdin, output: unseen, terminal: true, historySize: 0 });
  const lines = terminal[Symbol.asyncIterator]();
  async function ask(prompt: string): Promise<string> {
    process.stderr.write(prompt);
    const { done, value } = await lines.next();
    process.stderr.write('\n');
    if (done) throw new Error('No password was given');
    return value;
  }
  try {
    const password = await ask('Password: ');
    if (password !== (await ask('Again: '))) throw new Error('The two passwords differ');
    return password;
  } finally {
    terminal.close();
  }
}
