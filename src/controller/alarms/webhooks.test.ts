import { expect, test } from 'vitest';
import { exportConfig } from '../../config/export.ts';
import { add, remove, set } from '../../config/request.testkit.ts';
import { pass, runOnFakeTime, settled } from '../rig.testkit.ts';
import { hooked, URL } from './webhooks.testkit.ts';

runOnFakeTime();

test('news waits out an outage and a crash, with growing pauses, and arrives in order', async () => {
  const { rig, receiver, cut } = await hooked();
  await cut(1);
  receiver.status = 503;
  await cut(2);
  await cut(3);
  await pass(200_000);
  const times = receiver.calls.slice(1).map(({ at }) => at);
  expect(times.slice(1, 9).map((at, index) => (at - (times[index] ?? 0)) / 1000)).toEqual([1, 2, 4, 8, 16, 32, 60, 60]);
  rig.crash();
  receiver.status = 200;
  await rig.boot();
  await pass(40_000);
  expect(receiver.texts).toEqual(
    [1, 2, 3].map((dpid) => expect.stringContaining(`Warning: The link between s${dpid}`)),
  );
  expect(new Set(receiver.calls.map(({ url }) => url))).toEqual(new Set([URL]));
});

test('a body that is refused holds up no other, and a deleted webhook is not called again', async () => {
  const { receiver, asAdmin, cut } = await hooked();
  receiver.status = 400;
  await cut(1);
  receiver.status = 200;
  await cut(2);
  expect([receiver.calls.length, receiver.texts.length]).toEqual([2, 1]);
  receiver.status = 500;
  await cut(3);
  await asAdmin(remove('webhook:noc'));
  await pass(300);
  receiver.status = 200;
  await pass(70_000);
  expect(receiver.texts).toHaveLength(1);
});

test('only critical alarms pass a minimum severity', async () => {
  const { rig, receiver, cut } = await hooked({ min_severity: 'critical' });
  await cut(1);
  rig.net.switch(3).stop();
  await pass(5000);
  expect(receiver.texts).toEqual(['Critical: Switch s3 is away (and 2 more from it)']);
});

test('only an admin changes a webhook, and nobody reads its secret', async () => {
  const { rig, asAdmin, job } = await hooked();
  const edits = [add('webhook:b', { url: URL }), set('webhook:noc,disabled', true), remove('webhook:noc')];
  for (const edit of [...edits, { method: 'revert', params: { job: job.id } }])
    expect((await rig.job(edit)).message).toContain('only an admin');
  const shown = [
    await asAdmin(set('webhook:noc,url', `${URL}2`)),
    await asAdmin({ method: 'import', params: { value: { 'webhook:other': { url: URL } } } }),
    await asAdmin(add('webhook:c', { url: 'ftp://127.0.0.1/s3cret' })),
    await asAdmin(add('webhook:c', { url: 'http://me:s3cret@127.0.0.1/' })),
  ];
  expect(shown.map(({ status }) => status)).toEqual(['FINISHED', 'FINISHED', 'ERROR', 'ERROR']);
  const { changes } = await settled(rig.controller.jobs.preview(add('webhook:d', { url: URL }), true));
  const text = JSON.stringify([shown, changes, exportConfig(rig.controller.config, '')]);
  expect(text).toContain('http://127.0.0.1:1/sealed:');
  expect(text).not.toContain('s3cret');
});
