/** Steps on a switch's page and in the change tray. */
import type { Locator, Page } from '@playwright/test';
import { expect, rowsOf } from './fixtures.ts';

export const button = (within: Page | Locator, name: string | RegExp): Locator =>
  within.getByRole('button', { name, exact: true });

export const field = (within: Page | Locator, label: string): Locator =>
  within.getByRole('combobox', { name: label, exact: true });

export const ruleText = (page: Page): Locator => page.getByRole('textbox', { name: 'As ovs-ofctl text' });

export const flowsShown = (page: Page): Locator => page.getByRole('status', { name: 'Flows shown' });

export function openTab(page: Page, title: string): Promise<void> {
  return page.getByRole('tab', { name: title }).click();
}

export async function filterFlows(page: Page, filter: string, count: number): Promise<void> {
  await page.getByRole('textbox', { name: 'Filter' }).fill(filter);
  await expect(flowsShown(page)).toHaveText(new RegExp(`^${count.toLocaleString('en-US')} of`));
  if (count < 15) await expect(rowsOf(page, 'Flows')).toHaveCount(count);
}

export async function stage(page: Page): Promise<void> {
  await button(page.getByRole('dialog').last(), 'Stage').click();
  await expect(page.getByText('Nothing changes until you submit')).toBeHidden();
}

export async function stageRule(page: Page, noun: 'flow' | 'group' | 'meter', text: string): Promise<void> {
  await button(page, `Add ${noun}`).click();
  await ruleText(page).fill(text);
  await stage(page);
}

export async function openTray(page: Page): Promise<Locator> {
  await button(page, /^Change tray/).click();
  return page.getByRole('dialog', { name: 'Change tray' });
}

/** The lines of the diff that is on screen, each with its sign. */
export function diffLines(within: Page | Locator): Locator {
  return within.getByRole('region', { name: 'Diff' }).locator('ins, del');
}

export function openFile(page: Page, buffer: Buffer): Promise<void> {
  return page.getByLabel('Rule file').setInputFiles({ name: 'rules.txt', mimeType: 'text/plain', buffer });
}

export async function exported(page: Page, format: string): Promise<string> {
  await button(page, 'Export').click();
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('menuitem', { name: format }).click(),
  ]);
  return Buffer.concat(await (await download.createReadStream()).toArray()).toString();
}
