import { choose, configAt, expect, fillIn, signIn, stage, submitTray, test } from './fixtures.ts';

test('a form opens again after a reload, and Escape closes one thing at a time', async ({ page, demo }) => {
  await signIn(page, demo, '/tenants/red');
  await choose(await fillIn(page, 'vExternal', { Name: 'printer', VLAN: '77' }), 'Switch', 'east-leaf1');
  await choose(page.getByRole('dialog'), 'Port', 'eth5');
  await stage(page);
  await page.reload();
  await page.getByRole('button', { name: /^Change tray/ }).click();
  await page.getByRole('button', { name: 'Edit: Add vExternal printer in red' }).click();
  const form = page.getByRole('dialog', { name: 'New vExternal' });
  await expect(form.getByRole('combobox', { name: 'Port' })).toHaveValue('eth5');
  await form.getByLabel('VLAN').fill('78');

  const question = form.getByText('Discard what you have entered?');
  const profile = page.getByRole('option', { name: 'generous' });
  await form.getByRole('combobox', { name: 'Policing' }).click();
  await expect(profile).toBeVisible();
  await page.keyboard.press('Escape');
  await expect(profile).toBeHidden();
  await expect(question).toBeHidden();
  await page.keyboard.press('Escape');
  await form.getByRole('button', { name: 'Keep editing' }).click();
  await form.getByRole('button', { name: 'Stage' }).click();
  await expect(page.getByRole('region', { name: 'Diff' })).toContainText('vlan: 78');
  await expect(page.getByRole('list', { name: 'Staged edits' }).getByRole('listitem')).toHaveCount(1);
});

test("a double click on a rule's bin deletes one rule", async ({ page, demo }) => {
  await signIn(page, demo, '/services?tab=services&select=service:orders');
  await page.getByRole('button', { name: 'Delete rule 1' }).dblclick();
  await submitTray(page);
  expect(await configAt(demo, 'service:orders,rules')).toMatchObject([{ action: 'deny' }]);
});
