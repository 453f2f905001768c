import type { Locator, Page } from '@playwright/test';
import type { Job } from '../../src/config/job.ts';
import type { Weft } from '../support/weft.ts';
import { add, expect, expectAccessible, fillIn, signIn, test } from './fixtures.ts';

const CHECKPOINTS = '/jobs?tab=checkpoints';
const ownJobs = (weft: Weft): Promise<Job[]> => weft.get('/api/v1/jobs?user=admin');

async function openTray(page: Page): Promise<Locator> {
  await page.getByRole('button', { name: /^Change tray/ }).click();
  return page.getByRole('dialog', { name: 'Change tray' });
}

test('the draft is the same after a reload and in another tab, and half a date is not "now"', async ({
  page,
  demo,
}) => {
  await signIn(page, demo, CHECKPOINTS);
  await add(page, 'Mark a checkpoint', { Name: 'night' });
  const tray = await openTray(page);
  const other = await page.context().newPage();
  await other.goto(page.url());
  const otherTray = await openTray(other);
  await tray.getByLabel('Description').fill('CRQ 7');
  await tray.getByLabel('Confirmation').selectOption('60');
  await tray.getByLabel('Run later').pressSequentially('12');
  await expect(otherTray.getByLabel('Description')).toHaveValue('CRQ 7');
  await page.reload();
  await openTray(page);
  await expect(tray.getByText('Give a date and a time, or neither')).toBeVisible();
  await expect(tray.getByRole('button', { name: 'Schedule' })).toBeDisabled();
  await tray.getByLabel('Run later').fill('2099-05-17T02:00');
  await expect(otherTray.getByLabel('Run later')).toHaveValue('2099-05-17T02:00');
  await otherTray.getByRole('button', { name: 'Schedule' }).dblclick();
  await expect(tray.getByText('Nothing is staged')).toBeVisible();
  expect(await ownJobs(demo)).toMatchObject([{ crq: 'CRQ 7', status: 'WAITING', confirmation: { within: 60 } }]);
});

test('a job whose answer never comes is found after a reload, among many newer ones', async ({ page, demo }) => {
  await signIn(page, demo, CHECKPOINTS);
  await add(page, 'Mark a checkpoint', { Name: 'night' });
  const tray = await openTray(page);
  const caught = new Promise<{ body: string | null; key: string }>((resolve) =>
    page.route('**/api/v1/jobs', (route) =>
      resolve({ body: route.request().postData(), key: route.request().headers()['idempotency-key'] ?? '' }),
    ),
  );
  await tray.getByRole('button', { name: 'Submit' }).click();
  const { body, key } = await caught;
  await page.goto('about:blank');
  await demo.fetch('/api/v1/jobs', { method: 'POST', headers: { 'idempotency-key': key }, body });
  await Promise.all(Array.from({ length: 55 }, () => demo.job('delete', { path: 'vtn:absent' })));
  await page.goto(`${demo.url}/ui/jobs`);
  await openTray(page);
  await expect(tray.getByRole('status', { name: 'Job status' })).toHaveText('FINISHED');
  await expect(tray.getByText('Nothing is staged')).toBeVisible();
});

test('a wall link whose answer is lost is shown at the second try, and there is one', async ({ page, demo }) => {
  await signIn(page, demo, '/walls');
  const form = await fillIn(page, 'New link', {});
  await form.getByLabel('Name').fill('hall');
  const loseAnswer = { times: 1 };
  await page.route('**/api/v1/wall/links', (route) => route.fetch().then(() => route.abort()), loseAnswer);
  await form.getByRole('button', { name: 'Make the link' }).click();
  await expect(form.getByRole('alert')).toBeVisible();
  await form.getByRole('button', { name: 'Make the link' }).dblclick();
  await expect(form.getByLabel('Link', { exact: true })).toHaveValue(/weftwall_/);
  expect(await demo.get('/api/v1/wall/links')).toHaveLength(1);
});

test('on a phone, a job can be read and undone', async ({ page, demo }) => {
  await page.setViewportSize({ width: 390, height: 800 });
  const params = { path: 'switch:0000000000000111,flows', value: 'priority=9,udp,tp_dst=99,actions=drop' };
  const body = JSON.stringify({ method: 'add', params, crq: 'Block a port', confirm_within: 600 });
  await demo.fetch('/api/v1/jobs?wait=true', { method: 'POST', body });
  await signIn(page, demo, '/jobs');
  await page.getByRole('table', { name: 'Jobs' }).getByText('Block a port').click();
  const undo = page.getByRole('button', { name: 'Undo now' });
  for (const button of [page.getByRole('button', { name: 'Confirm' }), undo])
    await expect(button).toBeInViewport({ ratio: 1 });
  await undo.click();
  await expect(page.getByRole('status', { name: 'Job status' })).toHaveText('undone');
  for (const part of [page.getByRole('main'), page.getByRole('table', { name: 'Result per switch' }).locator('..')])
    expect(await part.evaluate(({ scrollWidth, clientWidth }) => scrollWidth - clientWidth)).toBe(0);
  await expectAccessible(page);
});
