import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test, vi } from 'vitest';
import { flowsCommand } from './flows.ts';

const folder = mkdtempSync(join(tmpdir(), 'weft-flows-'));
afterAll(() => rmSync(folder, { recursive: true }));

/** Runs a command on files named a and b. A file without contents does not exist. */
async function run(
  command: string,
  ...contents: (string | undefined)[]
): Promise<{ code: number; out: string; err: string }> {
  const files = contents.map((text, index) => {
    const file = join(folder, index === 0 ? 'a' : 'b');
    if (text === undefined) rmSync(file, { force: true });
    else writeFileSync(file, text);
    return file;
  });
  const spies = [process.stdout, process.stderr].map((stream) => vi.spyOn(stream, 'write').mockReturnValue(true));
  await flowsCommand().parseAsync([...command.split(' '), ...files], { from: 'user' });
  const [out = '', err = ''] = spies.map((spy) =>
    spy.mock.calls
      .map(([chunk]) => chunk)
      .join('')
      .replaceAll(`${folder}/`, ''),
  );
  vi.restoreAllMocks();
  const code = Number(process.exitCode ?? 0);
  process.exitCode = 0;
  return { code, out, err };
}

test('fmt prints one rule a line, with its names', async () => {
  expect(await run('fmt', 'dl_type=0x800 in_port=vm-1 actions=2\n\nactions=')).toEqual({
    code: 0,
    out: 'ip,in_port="vm-1" actions=output:2\nactions=drop\n',
    err: '',
  });
});

test('fmt reports every bad line and prints no rule', async () => {
  expect(await run('fmt', 'actions=1\nnw_dst=192.0.2.9,actions=drop\nactions=group:x')).toEqual({
    code: 1,
    out: '',
    err: 'a:2:1: nw_dst needs ip in the match\na:3:15: group needs a number, not "x"\n',
  });
});

test('diff exits with 0 for the same rules, 2 for different ones and 1 for an error', async () => {
  const rules = ['in_port=x actions=1', 'in_port=y actions=2', 'group_id=1,type=all'];
  expect(await run('diff', rules.join('\n'), rules.toReversed().join('\n'))).toEqual({ code: 0, out: '', err: '' });
  expect(await run('diff', rules.join('\n'), 'in_port=y actions=3')).toMatchObject({
    code: 2,
    out: '-in_port=x actions=output:1\n-in_port=y actions=output:2\n+in_port=y actions=output:3\n-group_id=1,type=all\n',
  });
  expect(await run('diff', '', undefined)).toEqual({ code: 1, out: '', err: 'b: no such file or directory\n' });
  expect(await run('diff', '', 'delete ip')).toMatchObject({
    code: 1,
    err: expect.stringMatching(/^b:1:1: diff compares/),
  });
});

const twoSwitches = (port: number): string => `*** s1 ---\nip actions=output:${port}\n*** s2 ---\nip actions=drop\n`;

test('fmt keeps switches apart, in a form that it reads again', async () => {
  const { out } = await run('fmt', twoSwitches(1));
  expect(out).toBe('# switch: s1\nip actions=output:1\n# switch: s2\nip actions=drop\n');
  expect(await run('fmt --switch s2', out)).toEqual({
    code: 0,
    out: 'ip actions=drop\n',
    err: 'a: Passed over, line 2: the rules of another switch\n',
  });
});

test('diff pairs switches by name, and asks where it cannot', async () => {
  expect(await run('diff', twoSwitches(1), twoSwitches(2))).toMatchObject({
    code: 2,
    out: '# switch: s1\n-ip actions=output:1\n+ip actions=output:2\n',
  });
  expect(await run('diff', twoSwitches(1), '*** s2 ---\nip actions=drop')).toMatchObject({
    out: '# switch: s1\n-ip actions=output:1\n',
  });
  expect(await run('diff', twoSwitches(1), 'ip actions=drop')).toMatchObject({
    code: 1,
    err: expect.stringContaining('--switch NAME'),
  });
  expect(await run('diff --switch s2', twoSwitches(1), 'ip actions=drop')).toMatchObject({ code: 0, out: '' });
});

test('--skip-errors goes on without bad lines and names them, but not without any rule', async () => {
  const text = 'actions=fly\nip actions=drop';
  const err = expect.stringMatching(/^Left out: a:1:9: /);
  expect(await run('fmt --skip-errors', text)).toEqual({ code: 0, out: 'ip actions=drop\n', err });
  expect(await run('diff --skip-errors', text, 'ip actions=drop')).toEqual({ code: 0, out: '', err });
  expect(await run('fmt --skip-errors', 'actions=fly')).toMatchObject({ code: 1, out: '' });
});
