/** The tarball, unpacked outside the checkout beside its declared dependencies and no others. */
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { serveCommand } from '../../src/server/commands/serve.ts';
import { switchesUp } from '../support/stage.ts';
import { Weft } from '../support/weft.ts';

const root = join(import.meta.dirname, '../..');

test('the packed command serves the demo with its console', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'weft-package-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const packing = ['pack', '--json', '--ignore-scripts', '--pack-destination', folder];
  const [{ filename }] = JSON.parse(execFileSync('npm', packing, { cwd: root, encoding: 'utf8' }));
  execFileSync('tar', ['xzf', filename], { cwd: folder });
  const { bin, dependencies } = JSON.parse(readFileSync(join(folder, 'package/package.json'), 'utf8'));
  for (const name of Object.keys(dependencies)) {
    mkdirSync(dirname(join(folder, 'node_modules', name)), { recursive: true });
    symlinkSync(join(root, 'node_modules', name), join(folder, 'node_modules', name));
  }
  symlinkSync(join(folder, 'package', bin.weft), join(folder, 'weft'));

  const weft = await Weft.start({ command: [join(folder, 'weft')], args: ['--demo', 'small'] });
  onTestFinished(() => weft.stop());
  await switchesUp(weft, (await weft.get<unknown[]>('/api/v1/switches')).length || 1);
  const [, script = ''] =
    /<script type="module"[^>]* src="([^"]+)"/.exec(await (await weft.fetch('/ui/')).text()) ?? [];
  expect((await weft.fetch(script)).headers.get('content-type')).toContain('javascript');
});

test('every option of serve has a variable, and a row in the manual', () => {
  const manual = readFileSync(join(root, 'docs/reference/serve.md'), 'utf8');
  for (const { long, envVar } of serveCommand().options) {
    expect(envVar, long).toMatch(/^WEFT_/);
    expect(manual).toContain(`\`${long}`);
  }
});
