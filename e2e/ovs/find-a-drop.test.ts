/** Follows docs/tutorials/find-a-drop.md: its commands, and what it says that they print, are read from the page. */
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import type { Dataflow, Station } from '../../src/api/v1/contract/network.ts';
import { eventually, eventuallyPasses } from '../support/eventually.ts';
import { pageOf, sessionOf } from '../support/manual.ts';
import { startPractice } from '../support/practice.ts';
import { collectorOf } from '../support/sflow.ts';
import { needRoot, switchesUp } from '../support/stage.ts';
import { Weft } from '../support/weft.ts';

const page = pageOf('tutorials/find-a-drop.md');

test('the commands of "Find why a packet is dropped" print what the page shows', async () => {
  needRoot();
  const { network, env } = await startPractice();
  onTestFinished(() => network.stop());
  const [, password, flags = ''] =
    /^WEFT_ADMIN_PASSWORD=(\S+) dist\/server\/weft\.js serve (.+?) &$/ms.exec(page) ?? [];
  const args = flags.split(/[\s\\]+/).map((flag) => flag.replace(/\$(\w+)/, (_, name) => env[name] ?? ''));
  const weft = await Weft.start({ args, env: { WEFT_ADMIN_PASSWORD: password } });
  onTestFinished(() => weft.stop());
  await switchesUp(weft, 4);
  await eventually(async () => (await weft.get<Station[]>('/api/v1/stations?observed=true')).every(({ vtn }) => vtn));
  // After a time in which nothing listened, a bridge's socket reports the refusal and loses one more datagram.
  await eventually(async () => (await collectorOf(weft)).agents.length === 2);

  const { script, shown } = sessionOf(page, weft.url);
  const { stdout } = await promisify(execFile)('bash', ['-e', '-c', script], { env: { ...process.env, ...env } });
  expect(stdout.trimEnd().split('\n')).toEqual(shown);
  await eventuallyPasses(async () => {
    const dataflows = await weft.get<Dataflow[]>('/api/v1/dataflows?observed=true');
    const sent = dataflows.filter(({ from, to }) => from === 'iface:web1' && to === 'iface:db2');
    expect(sent.map(({ firstPacket }) => firstPacket).sort()).toEqual(['icmp', 'tcp 22']);
  });
});
