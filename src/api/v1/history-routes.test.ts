import { expect, test } from 'vitest';
import { remove, set, vtn } from '../../config/request.testkit.ts';
import { basic, testApp } from '../access/app.testkit.ts';

async function withHistory() {
  const app = await testApp();
  const call = async (route: string, body?: unknown, user = 'operator') => {
    const response = await app.send(route.replace(' ', ' /api/v1'), basic(user), body);
    return { status: response.status, body: await response.json() };
  };
  for (const edit of [vtn('red'), vtn('blue'), set('vtn:red,description', 'x'), remove('vtn:blue')])
    await call('POST /jobs?wait=true', edit);
  return call;
}

test('revisions are listed, compared and read', async () => {
  const call = await withHistory();
  const get = async (path: string) => (await call(`GET ${path}`, undefined, 'viewer')).body;
  expect(await get('/revisions?before=4&limit=2')).toMatchObject([{ revision: 3 }, { revision: 2 }]);
  expect(await get('/revisions?path=vtn:red,description')).toMatchObject([{ id: '3' }, { id: '1' }]);
  expect(await get('/revisions?path=switch:1,flows,ip,priority=5')).toEqual([]);
  const change = { path: 'vtn:red', before: {}, after: { description: 'x' } };
  expect(await get('/diff?from=1')).toEqual({ from: 1, to: 4, total: 1, changes: [change] });
  expect(await get('/diff?from=2&to=0&offset=1')).toMatchObject({
    total: 2,
    changes: [{ path: 'vtn:blue', before: {} }],
  });
  expect(await get('/config?revision=2&path=vtn:blue')).toEqual({ revision: 2, value: {} });
  expect(await get('/config/export?revision=1')).toEqual({ 'vtn:red': {} });
  expect(await get('/config/export')).toEqual({ 'vtn:red': { description: 'x' } });
});

test('a parameter that is left empty is not revision 0', async () => {
  const call = await withHistory();
  expect((await call('GET /config/export?revision=')).body).toEqual({ 'vtn:red': { description: 'x' } });
  expect((await call('GET /diff?from=1&to=&path=&offset=&limit=')).body).toMatchObject({ to: 4, changes: [{}] });
  expect((await call('GET /revisions?path=&before=&limit=')).body).toHaveLength(4);
});

test.each([{ dry_run: true }, { confirm_within: 60 }, { at: '2999-01-01T00:00:00Z' }, { base: 1 }])(
  'a part of a multi_job does not land without its %j',
  async (option) => {
    const call = await withHistory();
    const jobs = [
      { ...vtn('a'), crq: 'its own', dry_run: false },
      { ...vtn('b'), ...option },
    ];
    const { body } = await call('POST /jobs?wait=true', { method: 'multi_job', params: { jobs } });
    expect(body).toMatchObject({
      status: 'ERROR',
      message: expect.stringContaining(`job 2: '${Object.keys(option)}'`),
    });
  },
);

test.each(['2999-01-01T02:00+01:00', '2999-01-01T02:00:00+0100', '2999-01-01 02:00:00.0+01', '2999-01-01t01:00z'])(
  'a job can be scheduled for %s',
  async (at) => {
    const call = await withHistory();
    expect((await call('POST /jobs', { ...vtn('a'), at })).body.scheduledFor).toBe(Date.parse('2999-01-01T01:00:00Z'));
  },
);

test("a job lands with keys and parameters that are the client's own", async () => {
  const call = await withHistory();
  const { body } = await call('POST /jobs?wait=true&_=17', { ...vtn('a'), id: 7, comment: 'x', case: 'y' });
  expect(body.status).toBe('FINISHED');
});

test('only its submitter or an admin cancels, confirms or undoes a job', async () => {
  const call = await withHistory();
  const later = await call('POST /jobs', { ...vtn('late'), at: '2999-01-01T00:00:00+01:00' }, 'admin');
  expect(later.body).toMatchObject({ id: '5', scheduledFor: Date.parse('2998-12-31T23:00:00Z') });
  expect((await call('GET /jobs/5/preview')).body).toMatchObject({ total: 1 });
  expect((await call('POST /jobs/5/cancel', {})).status).toBe(403);
  expect((await call('POST /jobs/5/cancel', {}, 'admin')).body).toMatchObject({ status: 'ERROR', cause: 'cancelled' });
  const { body } = await call('POST /jobs?wait=true', { ...vtn('brief'), confirm_within: 600 });
  expect(body.confirmation).toEqual({ state: 'awaited', within: 600, deadline: body.finishedAt + 600_000 });
  expect((await call('POST /jobs/6/confirm', {}, 'viewer')).status).toBe(403);
  expect((await call('POST /jobs/6/undo', {})).body.confirmation).toMatchObject({ state: 'undone', by: 'operator' });
  expect((await call('GET /config?path=vtn:brief')).status).toBe(404);
});

test.each<[string, unknown, number, RegExp]>([
  ['GET /diff?from=9', undefined, 400, /^from: there is no revision 9/],
  ['GET /diff?from=-1', undefined, 400, /^from: /],
  ['GET /config?revision=9', undefined, 400, /no revision 9/],
  ['GET /revisions?path=vnt:x', undefined, 400, /did you mean/],
  ['GET /revisions?path=switch:1,groups,x', undefined, 400, /group_id=ID/],
  ['POST /jobs', { ...vtn('a'), at: '2001-01-01T00:00:00Z' }, 400, /has passed/],
  ['POST /jobs', { ...vtn('a'), at: '2999-02-30T00:00:00Z' }, 400, /^at: expected a time/],
  ['POST /jobs', { ...vtn('a'), at: '2999-01-01T00:00:00' }, 400, /with its zone/],
  ['POST /jobs', { ...vtn('a'), confirm_within: 0 }, 400, /^confirm_within: /],
  ['POST /jobs', { ...vtn('a'), dryRun: true }, 400, /'dryRun'; did you mean 'dry_run'/],
  ['POST /jobs', { ...vtn('a'), base: 1 }, 400, /'base' belongs in 'params'/],
  ['POST /jobs?dryrun=true', vtn('a'), 400, /did you mean 'dry_run'/],
  ['POST /jobs', { ...vtn('a'), 'confirm-withn': 60 }, 400, /did you mean 'confirm_within'/],
  ['POST /jobs?dry_run=', vtn('a'), 400, /^dry_run: /],
  ['POST /jobs?confirm_within=60', vtn('a'), 400, /'confirm_within' can be given only/],
  ['POST /switches/1/adopt?dry_run=true', { all: true }, 400, /'dry_run' can be given only/],
  ['POST /jobs/1/cancel', {}, 409, /too late/],
  ['POST /jobs/1/confirm', {}, 409, /awaits no confirmation/],
  ['POST /jobs/9/undo', {}, 404, /no job 9/],
])('%s with %j is refused', async (route, request, status, reason) => {
  const call = await withHistory();
  expect(await call(route, request)).toEqual({ status, body: { error: expect.stringMatching(reason) } });
});
