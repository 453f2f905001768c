/** Steps in the rule editor. */
import type { Locator, Page } from '@playwright/test';
import { choose, fillIn } from './fixtures.ts';

/** From a tenant's page. */
export async function openRules(page: Page, place: string | RegExp): Promise<void> {
  await choose(await fillIn(page, 'Add filter', {}), 'Where', place);
}

/** Opens a rule's form, and makes its flow list there. */
export async function withNewFlowList(page: Page, button: string, name: string, protocol: string): Promise<Locator> {
  const form = await fillIn(page, button, {});
  await choose(form, 'Flow list', 'A new flow list…');
  await form.getByLabel('Name of the flow list').fill(name);
  await choose(form, 'Protocol', protocol);
  return form;
}

export async function packetsOf(row: Locator): Promise<number> {
  return Number((await row.locator('[data-numeric]').first().innerText()).replaceAll(',', ''));
}
