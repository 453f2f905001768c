import { expect, expectAccessible, fillIn, manageUsers, rowsOf, signIn, test } from './fixtures.ts';

test('an admin adds a user, whose token works until it is revoked, and all of it is on record', async ({
  page,
  demo,
}) => {
  await signIn(page, demo, '/access');
  const addUser = async (name: string) => {
    const form = await fillIn(page, 'New user', { Name: name, Password: demo.password });
    await form.getByRole('radio', { name: 'operator' }).check();
    await form.getByRole('button', { name: 'Save' }).click();
    return form;
  };
  const refused = await addUser('admin');
  await expect(refused.getByRole('alert')).toHaveText("User 'admin' already exists");
  await expectAccessible(page);
  await refused.getByRole('button', { name: 'Cancel' }).click();
  await addUser('ann');
  await expect(rowsOf(page, 'Users')).toHaveText([/^adminadmin/, /^annoperator/]);

  await page.context().clearCookies();
  await signIn(page, demo, '/access', 'ann');
  await expect(page.getByRole('tab')).toHaveText(['Tokens']);
  await page.getByRole('button', { name: 'New token' }).click();
  await page.getByLabel('Name', { exact: true }).fill('<b>graphs</b>');
  await page.getByRole('button', { name: 'Make the token' }).click();
  const secret = await page.getByRole('textbox', { name: 'Token' }).inputValue();
  const status = async () => (await demo.fetch('/metrics', { headers: { authorization: `Bearer ${secret}` } })).status;
  expect(await status()).toBe(200);
  await page.keyboard.press('Escape');
  await page.getByRole('button', { name: 'Revoke <b>graphs</b>' }).click();
  await page.getByRole('dialog').getByRole('button', { name: 'Revoke' }).click();
  await expect(page.getByText('No token yet')).toBeVisible();
  expect(await status()).toBe(401);

  await page.context().clearCookies();
  await signIn(page, demo, '/access?tab=audit-log&user=ann');
  await expect(rowsOf(page, 'Audit log')).toHaveText([/DELETE \/api\/v1\/tokens/, /POST \/api\/v1\/tokens/, /sign-in/]);
  await expectAccessible(page);
  await page.getByRole('tab', { name: 'Users' }).click();
  await page.getByRole('button', { name: 'Remove ann' }).click();
  await page.getByRole('dialog').getByRole('button', { name: 'Remove' }).click();
  await expect(rowsOf(page, 'Users')).toHaveCount(1);
});

test('a viewer changes their own password, and stays signed in', async ({ page, demo }) => {
  manageUsers(demo, 'add', 'ann');
  await signIn(page, demo, '/jobs', 'ann');
  await page.getByRole('button', { name: 'ann' }).click();
  await page.getByRole('menuitem', { name: 'Change your password' }).click();
  const form = page.getByRole('dialog');
  const change = async (current: string, again: string) => {
    await form.getByLabel('Current password').fill(current);
    await form.getByLabel('New password', { exact: true }).fill('a better one');
    await form.getByLabel('New password again').fill(again);
    await form.getByRole('button', { name: 'Change' }).click();
  };
  await change(demo.password, 'a bitter one');
  await expect(form.getByRole('alert')).toHaveText('The two new passwords differ.');
  await change('a guess', 'a better one');
  await expect(form.getByRole('alert')).toHaveText('The current password is wrong');
  await expectAccessible(page);
  await change(demo.password, 'a better one');
  await form.getByRole('button', { name: 'Done' }).click();

  const statusWith = async (password: string) =>
    (await demo.fetch('/metrics', { headers: { authorization: `Basic ${btoa(`ann:${password}`)}` } })).status;
  expect([await statusWith(demo.password), await statusWith('a better one')]).toEqual([401, 200]);
  await page.reload();
  await expect(page.getByRole('status', { name: 'Connection' })).toHaveText('Live');
});

test('the API reference needs nothing but this server', async ({ page, demo }) => {
  const origins = new Set<string>();
  page.on('request', (request) => origins.add(new URL(request.url()).origin));
  await signIn(page, demo, '/reference');
  await expect(page.getByRole('region', { name: 'POST /api/v1/jobs' })).toContainText('confirm_within?: integer');
  await page.getByRole('searchbox', { name: 'Search' }).fill('sign-ins');
  await rowsOf(page, 'Routes').getByText('/audit').click();
  await expect(page.getByRole('region', { name: 'GET /api/v1/audit' })).toContainText('outcome: string');
  await expectAccessible(page);
  expect([...origins]).toEqual([demo.url]);
});
