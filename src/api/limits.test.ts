import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { add, flowsOf } from '../config/request.testkit.ts';
import { basic, testApp } from './access/app.testkit.ts';
import { parseJson } from './json.ts';

test('brackets and quotes inside strings are not nesting', () => {
  const tricky = fc.string({ unit: fc.constantFrom('['.repeat(600), '"', '\\', ']', 'é') });
  fc.assert(
    fc.property(fc.array(tricky), (texts) => {
      const json = JSON.stringify(texts);
      expect(parseJson(json, '')).toEqual(texts);
      expect(() => parseJson(`${json.slice(0, -1)}${'['.repeat(500)}`, '')).toThrow('nested more than 500');
    }),
    { seed: 1 },
  );
});

test('lines of rules are counted over a whole job, however they are given', async () => {
  const { send, status } = await testApp({ limits: { rules: 4 } });
  const job = (...values: unknown[]) => ({
    method: 'multi_job',
    params: { jobs: values.map((value) => add(flowsOf(1), value)) },
  });
  expect(await status('POST /api/v1/jobs', basic('admin'), job('a\nb\n', ['c'], 'd'))).toBe(202);
  for (const route of ['POST /api/v1/jobs', 'POST /api/v1/jobs/preview', 'POST /add-job']) {
    const answer = await send(route, basic('admin'), job('a\nb\n', ['c', 'd\ne']));
    expect([answer.status, await answer.text()]).toEqual([413, expect.stringContaining('4 lines of rules')]);
  }
});

test('a full queue refuses jobs from every API, until one leaves', async () => {
  const { send, status, controller } = await testApp({ limits: { queue: 2 } });
  const later = { ...add('vtn:red', {}), at: '2099-01-01T00:00:00Z' };
  for (const expected of [202, 202, 503])
    expect(await status('POST /api/v1/jobs', basic('admin'), later)).toBe(expected);
  const answer = await send('POST /vtns.json', basic('admin'), { vtn: { vtn_name: 'green' } });
  expect([answer.status, answer.headers.get('retry-after')]).toEqual([503, '1']);
  expect(await status('POST /add-job', basic('admin'), add('vtn:red', {}))).toBe(503);
  expect(await controller.jobs.find('3')).toBeUndefined();
  expect(await status('POST /api/v1/jobs/1/cancel', basic('admin'))).toBe(200);
  for (const name of ['a', 'b'])
    expect(await status('POST /api/v1/jobs?wait=true', basic('admin'), add(`vtn:${name}`, {}))).toBe(200);
});

test('an address that asks too fast is refused, and then served again', async () => {
  const now = vi.spyOn(Date, 'now').mockReturnValue(Date.now());
  const { status, skip } = await testApp({ limits: { rate: 2 } });
  const ask = () => status('GET /healthz');
  expect([await ask(), await ask(), await ask(), await ask(), await ask()]).toEqual([200, 200, 200, 200, 429]);
  skip(500);
  expect([await ask(), await ask()]).toEqual([200, 429]);
  now.mockRestore();
});

test('a credential has its number of streams, however it is spelled, and only open ones count', async () => {
  const { send, status, access } = await testApp({ limits: { streams: 1 } });
  const token = async () => (await access.credentials.issueToken('viewer', '')).secret;
  const [one, other] = [await token(), await token()];
  const bearer = { authorization: `Bearer ${one}` };
  expect(await status('HEAD /api/v1/events', bearer)).toBe(200);
  expect(await status('GET /api/v1/wall/events?views=nonsense', bearer)).toBe(400);
  const open = await send('GET /api/v1/console/events', bearer);
  const refused = await send('GET /api/v1/wall/events', { authorization: `bearer  ${one}`, cookie: 'weft_session=x' });
  expect([open.status, refused.status]).toEqual([200, 429]);
  expect(await refused.text()).toContain('1 event streams open (--limit streams)');
  for (const headers of [{ authorization: `Bearer ${other}` }, basic('viewer')])
    expect(await status('HEAD /api/v1/events', headers)).toBe(200);
  await open.body?.cancel();
  await vi.waitFor(async () => expect(await status('HEAD /api/v1/events', bearer)).toBe(200), 10_000);
});
