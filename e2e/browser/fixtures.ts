/** What browser tests share: a server, a way in, and the change tray. */
import { execFileSync } from 'node:child_process';
import { test as base, expect, type Locator, type Page } from '@playwright/test';
import { isRoot, locate } from '../../scripts/system.mjs';
import { Lab } from '../support/lab.ts';
import { WEFT_COMMAND, Weft } from '../support/weft.ts';

export { expectAccessible } from './axe.ts';
export { expect };

export const test = base.extend<{ demo: Weft; pageErrors: Error[] }>({
  /** A demo server of this test's own. */
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  demo: async ({}, use) => {
    const weft = await Weft.start({ args: ['--demo'] });
    await use(weft);
    await weft.stop();
  },
  /** An exception that a page does not catch, or a breach of its CSP, fails its test. */
  pageErrors: [
    async ({ page }, use) => {
      const errors: Error[] = [];
      page.on('pageerror', (error) => errors.push(error));
      await page.addInitScript(() =>
        addEventListener('securitypolicyviolation', ({ violatedDirective, sourceFile }) =>
          reportError(new Error(`CSP ${violatedDirective} in ${sourceFile}`)),
        ),
      );
      await use(errors);
      expect(errors).toEqual([]);
    },
    { auto: true },
  ],
});

/** Skips the test where the lab cannot run. */
export function startLab(datapath?: 'dummy' | 'netdev'): Promise<Lab> {
  base.skip(!locate('ovs-vswitchd'), 'Open vSwitch is not installed');
  base.skip(datapath === 'netdev' && !isRoot, 'Network namespaces need root');
  return Lab.start(datapath);
}

/** Opens a page, such as `/topology`, through the sign-in form. */
export async function signIn(page: Page, weft: Weft, path = '/', user = 'admin'): Promise<void> {
  await page.goto(`${weft.url}/ui${path}`);
  await page.getByLabel('User').fill(user);
  await page.getByLabel('Password').fill(weft.password);
  await page.getByRole('button', { name: 'Sign in' }).click();
  await expect(page.getByRole('status', { name: 'Connection' })).toHaveText('Live');
}

/** Opens a page without loading the console again. It goes by way of no page, so that nothing of the last one is left. */
export async function visit(page: Page, path: string): Promise<void> {
  const go = (to: string): void => {
    history.pushState(null, '', `/ui${to}`);
    dispatchEvent(new PopStateEvent('popstate'));
  };
  const nowhere = page.getByText('There is no page at this address');
  await page.evaluate(go, '/nowhere');
  await nowhere.waitFor();
  await page.evaluate(go, path);
  await nowhere.waitFor({ state: 'detached' });
}

/** Runs `weft user …` on a server's data. A new user gets the admin's password. */
export function manageUsers(weft: Weft, ...args: string[]): void {
  const env = { ...process.env, WEFT_PASSWORD: weft.password };
  execFileSync(process.execPath, [...WEFT_COMMAND, 'user', '--data', weft.data, ...args], { env });
}

export function goTo(page: Page, title: string): Promise<void> {
  return page.getByRole('navigation').getByRole('link', { name: title }).click();
}

/** Picks from a drop-down list in a form or a toolbar. */
export async function choose(within: Page | Locator, label: string, option: string | RegExp): Promise<void> {
  const field = within.getByRole('combobox', { name: label, exact: true });
  await field.click();
  await field.page().getByRole('option', { name: option, exact: true }).click();
}

/** Opens a form by its button, and types into the fields with these labels. */
export async function fillIn(page: Page, button: string, fields: Record<string, string>): Promise<Locator> {
  await page.getByRole('button', { name: button, exact: true }).click();
  const form = page.getByRole('dialog');
  for (const [label, text] of Object.entries(fields)) await form.getByLabel(label, { exact: true }).fill(text);
  return form;
}

export async function stage(page: Page): Promise<void> {
  await page.getByRole('dialog').getByRole('button', { name: 'Stage' }).click();
  await expect(page.getByRole('dialog')).toBeHidden();
}

export async function add(page: Page, button: string, fields: Record<string, string>): Promise<void> {
  await fillIn(page, button, fields);
  await stage(page);
}

export async function configAt(weft: Weft, path: string): Promise<unknown> {
  return (await weft.get<{ value: unknown }>(`/api/v1/config?path=${path}`)).value;
}

/** The rows of a table that are in view, without its heading. */
export function rowsOf(page: Page, table: string): Locator {
  return page.getByRole('table', { name: table, exact: true }).locator('tbody tr');
}

/** Submits what is staged, waits until the job is FINISHED, and closes the tray. */
export async function submitTray(page: Page): Promise<void> {
  await page.getByRole('button', { name: /^Change tray/ }).click();
  const tray = page.getByRole('dialog', { name: 'Change tray' });
  await tray.getByRole('button', { name: 'Submit' }).click();
  await expect(tray.getByRole('status', { name: 'Job status' })).toHaveText('FINISHED');
  await tray.getByRole('button', { name: 'Close' }).click();
}

/** Stages "these ports, one network" from the Tenants page. `ports` has a port for each switch's name. */
export async function connectPorts(page: Page, tenant: string, ports: Record<string, string>): Promise<void> {
  await page.getByRole('button', { name: 'Connect ports' }).click();
  const form = page.getByRole('dialog');
  await form.getByLabel('Tenant').fill(tenant);
  for (const [name, port] of Object.entries(ports)) {
    await choose(form, 'Switch', name);
    await form
      .getByRole('group', { name: `Ports of ${name}` })
      .getByLabel(port, { exact: true })
      .check();
  }
  await form.getByRole('button', { name: 'Stage' }).click();
}
