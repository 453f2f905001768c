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
