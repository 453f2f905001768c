import { expect, test } from 'vitest';
import { exportConfig } from '../../config/export.ts';
import { withSecretsHidden } from '../../config/job-secrets.ts';
import { add, remove, set } from '../../config/request.testkit.ts';
import { multiJob } from '../../config/request.ts';
import { runOnFakeTime, settled } from '../rig.testkit.ts';
import { hooked, URL } from './webhooks.testkit.ts';

runOnFakeTime();

const HEADERS = { Authorization: 'Bearer s3cret', url: 'http://127.0.0.1:1/s3cret', path: 's3cret' };
const OTHER = 'http://127.0.0.1:1/other';

async function withHeaders() {
  const hook = await hooked({ headers: HEADERS });
  const { rig, receiver, webhook, asAdmin } = hook;
  const lastSent = async () => {
    await settled(rig.controller.webhooks.test(webhook(), 'a'));
    return receiver.calls.at(-1);
  };
  const refusal = async (...jobs: object[]) => (await asAdmin({ method: 'multi_job', params: { jobs } })).message;
  return { ...hook, lastSent, refusal, seals: webhook().attributes.headers };
}

test('headers are sent, and kept through other edits, a rename and a crash', async () => {
  const { rig, lastSent, refusal, seals } = await withHeaders();
  const rename = { method: 'rename', params: { path: 'webhook:noc', to: 'pager' } };
  const more = set('webhook:pager,headers', { ...seals, 'X-Team': 'net' });
  expect(await refusal(set('webhook:noc,format', 'text'), rename, more)).toBeUndefined();
  rig.crash();
  await rig.boot();
  expect((await lastSent())?.headers).toEqual({ ...HEADERS, 'X-Team': 'net', 'content-type': 'application/json' });
});

test('headers go to no URL but the one that they were given for', async () => {
  const { rig, asAdmin, lastSent, refusal, seals } = await withHeaders();
  const moved = set('webhook:noc,url', OTHER);
  const reason = 'headers,Authorization: it was given for another URL';
  expect(await refusal(moved)).toContain(reason);
  expect((await settled(rig.controller.jobs.preview(moved, true))).error).toContain(reason);
  expect(await refusal(add('webhook:copy', { url: OTHER, headers: seals }))).toContain(reason);
  expect(await refusal(remove('webhook:noc,headers'), moved, set('webhook:noc,headers', seals))).toContain(reason);

  const job = await asAdmin(multiJob([set('webhook:noc,headers', { Authorization: 'new' }), moved]));
  expect(await lastSent()).toMatchObject({ url: OTHER, headers: { Authorization: 'new' } });
  await asAdmin({ method: 'revert', params: { job: job.id } });
  expect(await lastSent()).toMatchObject({ url: URL, headers: HEADERS });
});

test('a bad header is refused by its place, and no value is ever shown', async () => {
  const { rig, asAdmin, job } = await withHeaders();
  const bad: [unknown, string][] = [
    [{ A: 's3cret\r\nB: c' }, 'headers,A: a value is one line'],
    [{ A: 's3cret€' }, 'headers,A: a value is one line'],
    [{ A: ['s3cret'] }, 'headers,A: expected a text'],
    [{ A: '(hidden)' }, 'must be given again'],
    [{ 'Authorization: s3cret': '' }, "headers: a header's name"],
    [JSON.parse('{"__proto__": "s3cret"}'), "headers: a header's name"],
    [{ HOST: 's3cret' }, 'HOST cannot be set'],
    [{ 'Content-Length': 's3cret' }, 'Content-Length cannot be set'],
    [{ a: 's3cret', A: 's3cret' }, 'A is given twice'],
    ['Authorization: s3cret', 'expected names with their values'],
    [['Authorization: s3cret'], 'expected names with their values'],
  ];
  const jobs = [job, await asAdmin(set('webhook:noc,headers,Authorization', 's3cret'))];
  for (const [headers, reason] of bad)
    for (const request of [set('webhook:noc,headers', headers), add('webhook:b', { url: URL, headers })]) {
      jobs.push(await asAdmin(request));
      expect(jobs.at(-1)?.message).toContain(reason);
    }
  const { controller } = rig;
  const requests = await settled(Promise.all(jobs.map(({ id }) => controller.jobs.keptRequest(id))));
  const preview = await settled(controller.jobs.preview(set('webhook:noc,headers', { A: 's3cret' }), true));
  const shown = JSON.stringify([
    jobs,
    withSecretsHidden(requests),
    preview.changes,
    exportConfig(controller.config, ''),
  ]);
  expect(shown).toContain('"Authorization":"sealed:');
  expect(shown).not.toContain('s3cret');
});

test("with another Weft's seals a webhook is off, and says why", async () => {
  const { asAdmin, webhook } = await withHeaders();
  const { warnings } = await asAdmin(set('webhook:noc,headers', { A: `sealed:${'1'.repeat(32)}` }));
  expect([...warnings, webhook().outbox]).toEqual(Array(2).fill(expect.stringContaining('set on another Weft')));
});

test.each([
  ['webhook:b', { url: OTHER, Authorization: 's3cret' }],
  ['webhook:b', { url: OTHER, http_headers: { A: 's3cret' } }],
  ['webhook:b', JSON.stringify({ url: OTHER, headers: HEADERS })],
  ['webhooks:b', { url: `${OTHER}/s3cret`, headers: HEADERS }],
])('a secret in a mistyped job is hidden too: %s %j', (path, value) => {
  const shown = JSON.stringify(withSecretsHidden(add(path, value)));
  expect([shown.includes(path), shown.includes('s3cret')]).toEqual([true, false]);
});
