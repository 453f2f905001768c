import { Weft } from '../support/weft.ts';
import { expect, manageUsers, signIn, test, visit } from './fixtures.ts';

test('a pasted link opens after signing in, and signing out closes it', async ({ page, demo }) => {
  await page.goto(`${demo.url}/ui/tenants/red`);
  await page.getByLabel('User').fill('admin');
  await page.getByLabel('Password').fill('not the password');
  await page.getByRole('button', { name: 'Sign in' }).click();
  await expect(page.getByRole('alert')).toContainText(/password/i);

  await signIn(page, demo, '/tenants/red');
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('red');
  await page.getByRole('button', { name: 'admin' }).click();
  await page.getByRole('menuitem', { name: 'Sign out' }).click();
  await expect(page.getByRole('button', { name: 'Sign in' })).toBeVisible();
});

test('the demo opens with one click', async ({ page }) => {
  const weft = await Weft.start({ args: ['--demo'], env: { WEFT_ADMIN_PASSWORD: undefined } });
  try {
    await page.goto(weft.url);
    await page.getByRole('button', { name: 'Enter the demo' }).click();
    await expect(page.getByRole('heading', { level: 1 })).toHaveText('Overview');
    await expect(page.getByText('Simulated network')).toBeVisible();
  } finally {
    await weft.stop();
  }
});

test('a viewer sees no edit control where an operator does', async ({ page, demo }) => {
  const places = {
    '/tenants?select=vtn:red': 'Tenant red',
    '/tenants/red': 'Tenant red',
    '/tenants/red?select=vexternal:lb': 'vExternal lb',
    '/tenants/red?select=vbridge:web': 'vBridge web',
    '/tenants/red?select=rules:vbridge:web,filter:in': 'Filter in on vBridge web',
    '/tenants/red?tab=monitors': 'Tenant red',
    '/policy?select=flowlist:https': 'Flow list https',
    '/policy?tab=policing': 'Rates of generous',
    '/policy?tab=paths': 'Path policy 1',
    '/services?tab=services': 'Service database',
    '/services?tab=networks': 'Network data',
    '/domains?select=subdomain:annex': 'Subdomain annex',
    '/jobs?tab=checkpoints': 'Config is at revision',
    '/domains?select=domain:east': 'Domain east',
    '/topology?select=switch:0000000000000101': 'Switch east-spine1',
  };
  const controls = page.getByRole('main').getByRole('button', {
    name: /^(New |Connect|Edit|Delete|Rename|Forget|Add |Drain|Mark|Move|Police|vBridge$)/,
  });
  manageUsers(demo, 'add', 'noc', '--role', 'viewer');
  for (const user of ['noc', 'admin']) {
    await page.context().clearCookies();
    await signIn(page, demo, '/', user);
    for (const [path, panel] of Object.entries(places)) {
      await visit(page, path);
      await expect(page.getByRole('region', { name: panel })).toBeVisible();
      await expect(controls.first()).toBeVisible({ visible: user === 'admin' });
      await expect(page.getByRole('button', { name: /^Change tray/ })).toBeVisible({ visible: user === 'admin' });
    }
  }
});
