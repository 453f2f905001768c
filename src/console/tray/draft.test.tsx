// @vitest-environment jsdom
import { act, fireEvent, screen, waitFor } from '@testing-library/react';
import { expect, onTestFinished, test, vi } from 'vitest';
import { openConsole } from '../../../mocks/console.testkit.tsx';
import { add, configAt, fill, press } from '../../../mocks/forms.testkit.ts';
import type { PageWeft } from '../../../mocks/weft.ts';
import type { Job } from '../../config/job.ts';
import { add as addEdit, flowsOf, set } from '../../config/request.testkit.ts';
import { api } from '../api/client.ts';
import { timeText } from '../jobs/TimeInput.tsx';
import { run, shows, tonesIn } from '../preview/demo.testkit.ts';
import { router } from '../routes.tsx';

const RUN_LATER = 'Run later, at (your time)';
const inHours = (hours: number): number => Math.floor(Date.now() / 60_000 + hours * 60) * 60_000;
const ownJobs = (weft: PageWeft): Job[] => weft.controller.jobs.recent().filter(({ source }) => source === 'v1');
const optionsShown = (): string[] =>
  ['Description', 'Confirmation', RUN_LATER].map((label) => screen.getByLabelText<HTMLInputElement>(label).value);
const visit = (path: string): Promise<void> => act(() => router.navigate(path));

async function stageCheckpoint(name: string): Promise<void> {
  await add('Mark a checkpoint', { Name: name });
  await press(/^Change tray/);
}

async function start(): Promise<PageWeft> {
  return (await openConsole('/jobs?tab=checkpoints')).weft;
}

/** `meddle` gets each submission, and a function that passes it on to the server. */
function onSubmission(meddle: (pass: () => Promise<Response>) => Promise<Response>): void {
  const real = globalThis.fetch;
  const spy = vi.spyOn(globalThis, 'fetch').mockImplementation((url, init) => {
    const pass = () => real(url, init);
    return init?.method === 'POST' && String(url).endsWith('/jobs') ? meddle(pass) : pass();
  });
  onTestFinished(() => spy.mockRestore());
}

test('the options outlast the drawer, and go with Discard all and with the job', async () => {
  const weft = await start();
  const at = inHours(3);
  const giveOptions = async (): Promise<void> => {
    await fill('Description', 'CRQ 7');
    await fill('Confirmation', '60');
    await fill(RUN_LATER, timeText(at));
  };
  await stageCheckpoint('one');
  await giveOptions();
  await press('Discard all');
  await press('Close');
  await stageCheckpoint('two');
  await waitFor(() => expect(optionsShown()).toEqual(['', '', '']));

  await giveOptions();
  await press('Close');
  await press(/^Change tray/);
  await press('Schedule');
  await shows('Job status', 'scheduled');
  expect(ownJobs(weft)).toMatchObject([{ crq: 'CRQ 7', scheduledFor: at, confirmation: { within: 60 } }]);
  await press('Close');
  await stageCheckpoint('three');
  await waitFor(() => expect(optionsShown()).toEqual(['', '', '']));
});

test('a time that has passed holds the job until it is cleared', async () => {
  const weft = await start();
  await stageCheckpoint('one');
  await fill(RUN_LATER, timeText(inHours(-1)));
  await press('Close');
  await press(/^Change tray/);
  await screen.findByText('1 change');
  await screen.findByText('That time has passed');
  expect(screen.getByText('Schedule').closest('button')?.disabled).toBe(true);
  await press('Clear the time');
  await press('Submit');
  await shows('Job status', 'FINISHED');
  expect(ownJobs(weft)).toHaveLength(1);
});

test('a job whose answer is lost is found', async () => {
  const weft = await start();
  onSubmission((pass) => pass().then(() => Promise.reject(new TypeError('Failed to fetch'))));
  await stageCheckpoint('one');
  await press('Submit');
  await shows('Job status', 'FINISHED');
  await screen.findByText('Nothing is staged');
  expect(screen.queryByText(/not submitted/)).toBeNull();
  expect(ownJobs(weft)).toHaveLength(1);
});

test('a submission that is held up and sent again makes one job', async () => {
  const weft = await start();
  let late: (() => Promise<Response>) | undefined;
  onSubmission(async (pass) => {
    if (late) return pass();
    late = pass;
    return new Response(null, { status: 504 });
  });
  await stageCheckpoint('one');
  await press('Submit');
  await screen.findByText(/Weft has no such job so far/);
  await press('Submit');
  await shows('Job status', 'FINISHED');
  expect((await late?.())?.headers.get('idempotent-replayed')).toBe('true');
  expect(ownJobs(weft)).toHaveLength(1);
});

test('two quick clicks make one wall link, and a later click another', async () => {
  await start();
  const make = () => api('POST /wall/links', { body: { label: 'hall' } });
  const [first, second] = await Promise.all([make(), make()]);
  fireEvent.click(document.body, { detail: 2 });
  expect([second, await make()]).toEqual([first, first]);
  fireEvent.click(document.body, { detail: 1 });
  await make();
  expect(await api('GET /wall/links', {})).toHaveLength(2);
});

test('a waiting job is moved, then put back with its edits and options', async () => {
  const weft = await start();
  const [first, second] = [inHours(2), inHours(30)];
  const jobs = [addEdit('vtn:night', {}), { method: 'rename', params: { path: 'vtn:night', to: 'day' } }];
  const body = { method: 'multi_job', params: { jobs }, crq: 'CRQ 8', confirm_within: 45 };
  const { id } = await api('POST /jobs', { body: { ...body, at: new Date(first).toISOString() } }).then(
    (job) => job as Job,
  );
  await visit(`/jobs/${id}`);
  await press('Move to another time');
  await screen.findByLabelText('Run at (your time)');
  await fill('Run at (your time)', timeText(second));
  await press('Move');
  await waitFor(() => expect(screen.queryByRole('dialog')).toBeNull());
  expect(ownJobs(weft)).toMatchObject([{ scheduledFor: second }]);

  await press('Cancel and put back in the tray');
  await shows('Staged edits', `From job ${id}: add vtn:nightFrom job ${id}: rename vtn:night to day`);
  expect(optionsShown()).toEqual(['CRQ 8', '45', timeText(second)]);
  expect(ownJobs(weft)).toMatchObject([{ cause: 'cancelled' }]);
});

test('an undone job reads as undone everywhere, and lands when it is put back', async () => {
  const weft = await start();
  const jobs = [addEdit(flowsOf(1), 'priority=9,arp,actions=drop'), set('switch:1,name', 'first')];
  const params = { jobs, base: weft.controller.config.revision };
  const { id } = await run(weft, { method: 'multi_job', params, crq: 'CRQ 9', confirm_within: 600 });
  await visit(`/jobs/${id}`);
  await shows('Result per switch', 'applied');
  const page = (): HTMLElement => screen.getByLabelText('Job status').closest('main') ?? document.body;
  expect(tonesIn(page())).not.toContain('good');
  await press('Undo now');
  await shows('Job status', 'undone');
  await shows('Result per switch', /undone.*–––/);
  expect(tonesIn(page())).not.toContain('good');
  for (const path of ['/jobs', '/history', '/']) {
    await visit(path);
    await waitFor(() => expect(screen.getByText('CRQ 9').closest('tr')?.textContent).toContain('undone'));
  }

  await visit(`/jobs/${id}`);
  await press('Put back in the tray');
  await screen.findByLabelText('Staged edits');
  await press('Submit');
  await screen.findByText('Nothing is staged');
  expect(await configAt(weft, 'switch:1,name')).toBe('first');
  expect(ownJobs(weft)[0]).toMatchObject({ crq: 'CRQ 9', confirmation: { within: 600 } });
});

test('a refused job shows all its refused lines, and is mended in the tray', async () => {
  const weft = await start();
  const lines = ['priority=9,arp,actions=drop', '# a comment', 'priority=9,nonsense,actions=drop', 'ip,actions=fly'];
  const { id } = await run(weft, addEdit(flowsOf(1), lines.join('\n')));
  expect((await api('GET /jobs', {}))[0]).not.toHaveProperty('refused');
  await visit(`/jobs/${id}`);
  await shows('Refused lines', /line 3: .*line 4: /);
  await press('Put back in the tray');
  await shows('Staged edits', /refused.*line 3: .*line 4: /);
  await press(/^Edit: From job/);
  const text = await screen.findByDisplayValue<HTMLTextAreaElement>(/nonsense/);
  fireEvent.change(text, { target: { value: text.value.replace('nonsense', 'tcp').replace('fly', 'drop') } });
  const stage = screen.getByText('Stage').closest('button');
  await waitFor(() => expect(stage?.disabled).toBe(false));
  fireEvent.click(stage ?? document.body);
  await press('Submit');
  await screen.findByText('Nothing is staged');
  expect(ownJobs(weft)[0]).toMatchObject({ status: 'FINISHED', changes: 3 });
});

test('a staged revert opens again, and its label follows', async () => {
  const weft = await start();
  const [one, two] = [await run(weft, addEdit('vtn:one', {})), await run(weft, addEdit('vtn:two', {}))];
  await visit(`/jobs/${one.id}`);
  await press(`Revert job ${one.id}`);
  await screen.findByLabelText('Staged edits');
  await press(`Edit: Revert job ${one.id}`);
  fireEvent.change(await screen.findByDisplayValue(one.id), { target: { value: two.id } });
  fireEvent.click(screen.getByText('Stage'));
  await shows('Staged edits', new RegExp(`^Revert job ${two.id}$`));
});
