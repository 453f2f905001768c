/** Follows docs/tutorials/first-change.md: its commands, and what it says that they print, are read from the page. */
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { locate } from '../../scripts/system.mjs';
import type { Station } from '../../src/api/v1/contract/network.ts';
import { eventually } from '../support/eventually.ts';
import { pageOf, sessionOf } from '../support/manual.ts';
import { Weft } from '../support/weft.ts';

const page = pageOf('tutorials/first-change.md');

test('the commands of "Your first change" print what the page shows', async ({ skip }) => {
  skip(!locate('curl') || !locate('jq'), 'curl and jq are not installed');
  const [, password, args = ''] = /^WEFT_ADMIN_PASSWORD=(\S+) dist\/server\/weft\.js serve (.+)$/m.exec(page) ?? [];
  const weft = await Weft.start({ args: args.split(' '), env: { WEFT_ADMIN_PASSWORD: password } });
  onTestFinished(() => weft.stop());
  // A reader gets here minutes after the start, when the demo's machines have all spoken.
  await eventually(async () => {
    const stations = await weft.get<Station[]>('/api/v1/stations');
    return stations.filter(({ vtn }) => vtn === 'green').length === 4;
  });

  const { script, shown } = sessionOf(page, weft.url);
  const { stdout } = await promisify(execFile)('bash', ['-e', '-o', 'pipefail', '-c', script]);

  expect(shown).not.toEqual([]);
  expect(stdout.trimEnd().split('\n')).toEqual(shown);
});
