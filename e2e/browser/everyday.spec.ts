import { readFile } from 'node:fs/promises';
import type { Locator, Page } from '@playwright/test';
import { expect, goTo, manageUsers, rowsOf, signIn, test } from './fixtures.ts';

/** Types at once, as a quick operator does, and returns the matches. */
async function find(page: Page, text: string): Promise<Locator> {
  await page.keyboard.press('Control+k');
  await page.keyboard.type(text);
  await expect(page.getByRole('combobox', { name: 'Object or action' })).toHaveValue(text);
  return page.getByRole('listbox', { name: 'Matches' }).getByRole('option');
}

async function openFirst(page: Page, text: string, reads: string | RegExp): Promise<void> {
  await expect((await find(page, text)).first()).toContainText(reads);
  await page.keyboard.press('Enter');
}

async function savedCsv(page: Page): Promise<string[]> {
  await page.getByRole('button', { name: 'Columns and CSV' }).click();
  const [file] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('menuitem', { name: /CSV/ }).click(),
  ]);
  return (await readFile(await file.path(), 'utf8')).replace('\uFEFF', '').split('\r\n').slice(0, -1);
}

test('the search box opens objects by any spelling, and forms by their name', async ({ page, demo }) => {
  await expect.poll(async () => JSON.stringify(await demo.get('/api/v1/stations'))).toContain('52:54:00:00:01:01');
  await signIn(page, demo, '/guards');
  for (const [text, reads, url] of [
    ['0x111', 'Switch east-leaf1', /switches\/0000000000000111/],
    ['5254.0000.0101', 'Station', /stations\?select=station/],
    ['east-leaf1 eth4', 'Port east-leaf1 eth4', /tab=ports&port=4/],
    ['vbridge web', 'vBridge web', /tenants\/red\?select=vbridge%3Aweb/],
    ['orders', 'Service orders', /select=service%3Aorders/],
    ['#1', 'Job #1 ', /jobs\/1$/],
  ] as const) {
    await openFirst(page, text, reads);
    await expect(page).toHaveURL(url);
  }

  const forms = await (await find(page, 'create')).allTextContents();
  await page.keyboard.press('Escape');
  expect(forms.length).toBeGreaterThan(10);
  for (const title of [...forms.map((text) => text.replace('Action', '').trim()), 'Add a flow on west-leaf3']) {
    await openFirst(page, title, title);
    await page.getByRole('dialog').getByRole('button', { name: 'Cancel' }).click();
    await expect(page).not.toHaveURL(/open=/);
  }
});

test('a viewer is offered no edit, and can sign out from the search box', async ({ page, demo }) => {
  manageUsers(demo, 'add', 'vera', '--role', 'viewer');
  await signIn(page, demo, '/tenants?open=New+tenant', 'vera');
  await expect(rowsOf(page, 'Tenants').first()).toBeVisible();
  await expect((await find(page, 'action')).filter({ hasText: /New|Add|Connect|tray/ })).toHaveCount(0);
  await page.keyboard.press('Escape');
  await openFirst(page, 'sign out', 'Sign out');
  await expect(page.getByRole('button', { name: 'Sign in' })).toBeVisible();
});

test('shortcuts work, but not while typing; a chosen theme outlasts a reload', async ({ page, demo }) => {
  await page.setViewportSize({ width: 1280, height: 720 });
  await signIn(page, demo, '/guards');
  await expect(page.getByRole('navigation').getByRole('link').last()).toBeInViewport({ ratio: 1 });
  await page.keyboard.type('gs');
  await expect(page.getByRole('heading', { name: 'Switches', level: 1 })).toBeVisible();
  await page.keyboard.type('/gjt?c');
  await expect(page.getByRole('searchbox')).toHaveValue('gjt?c');
  await page.getByRole('searchbox').blur();
  await page.keyboard.type('t?');
  await expect(page.getByRole('dialog', { name: 'Keyboard shortcuts' })).toContainText('Open the change tray');
  await page.reload();
  await expect(page.locator('html')).toHaveAttribute('data-mantine-color-scheme', 'dark');
});

test('a table remembers its columns, and saves every row that passes the filter', async ({ page, demo }) => {
  const names = Array.from({ length: 450 }, (_, index) => `list${index}`);
  await signIn(page, demo, '/stations?sort=-ip&tenant=red');
  await page.getByRole('button', { name: 'Columns and CSV' }).click();
  await page.getByRole('menuitemcheckbox', { name: 'MAC' }).click();
  await page.reload();
  await expect(rowsOf(page, 'Stations').first()).toBeVisible();
  const [heading, first] = await savedCsv(page);
  expect(heading).toBe('IP,Tenant,vBridge,At,VLAN,"Sends (b/s)","Receives (b/s)","Last seen"');
  expect(first).toMatch(/,red,\w+,"[\w-]+ · \w+",\d*,[\d.]+,[\d.]+,\d{4}-[\d-]+T[\d:.]+Z$/);

  await demo.job('multi_job', {
    jobs: names.map((name) => ({
      method: 'set',
      params: { path: `owner:${name}`, value: { admins: ['a@example.com'] } },
    })),
  });
  await page.goto(`${demo.url}/ui/services?tab=owners&q=list&sort=-name`);
  expect((await savedCsv(page)).slice(1).map((line) => line.split(',')[0])).toEqual(names.toReversed());

  await demo.job('set', { path: 'domain:odd', value: { description: '=1+1, "two"' } });
  await page.goto(`${demo.url}/ui/domains?q=odd`);
  expect((await savedCsv(page))[1]).toContain(`"'=1+1, ""two"""`);

  await page.goto(`${demo.url}/ui/switches/0000000000000111?tab=flows`);
  await page.getByRole('button', { name: 'Columns and CSV' }).click();
  await page.getByRole('menuitemcheckbox', { name: 'Cookie' }).click();
  await expect(page.getByRole('columnheader', { name: 'Cookie' })).toBeVisible();
  await page.keyboard.press('Escape');
  expect((await savedCsv(page))[0]).toMatch(/^table,priority,cookie/);
});

test('a fault in one panel leaves the rest, and a script lost in an upgrade offers a reload', async ({
  page,
  demo,
}) => {
  await page.route('**/api/v1/switches/*/flows?*', async (route) => {
    const answer = await (await route.fetch()).json();
    await route.fulfill({
      json: { ...answer, flows: answer.flows.map((flow: object) => ({ ...flow, packets: 'many' })) },
    });
  });
  await signIn(page, demo, '/switches/0000000000000111?tab=flows');
  await expect(page.getByRole('alert')).toContainText('This could not be shown');
  await page.getByRole('tab', { name: /^Ports/ }).click();
  await expect(page.getByRole('row').nth(1)).toBeVisible();

  await page.route('**/assets/{GuardsPage,HelpSheet}-*.js', (route) => route.fulfill({ status: 404 }));
  await page.keyboard.press('?');
  await expect(page.getByRole('button', { name: 'Reload' })).toBeVisible();
  await goTo(page, 'Guards');
  await expect(page.getByRole('main').getByRole('alert')).toContainText('upgraded');
  await page.unrouteAll();
  await page.getByRole('main').getByRole('button', { name: 'Reload' }).click();
  await expect(page.getByRole('heading', { name: 'Guards', level: 1 })).toBeVisible();
});
