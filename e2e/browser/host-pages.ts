/** A Weft that knows a lab as `ovs:h1`, and the ways about a host's page. */
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import type { Locator, Page } from '@playwright/test';
import type { Lab } from '../support/lab.ts';
import { Weft } from '../support/weft.ts';
import { test as base, stage, startLab } from './fixtures.ts';
import { button } from './rule-pages.ts';

export const test = base.extend<{ lab: Lab; weft: Weft; collector: string }>({
  /** Where samples may be sent. */
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  collector: async ({}, use) => {
    const socket = createSocket('udp4').bind(0, '127.0.0.1');
    await once(socket, 'listening');
    await use(`127.0.0.1:${socket.address().port}`);
    socket.close();
  },
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  lab: async ({}, use) => {
    const lab = await startLab();
    await lab.addBridge('s1', { dpid: 1, ports: 4 });
    await use(lab);
    await lab.stop();
  },
  weft: async ({ lab }, use) => {
    const weft = await Weft.start({ args: ['--discovery', 'off'] });
    await weft.job('add', { path: 'ovs:h1', value: { target: `unix:${lab.folder}/db.sock` } });
    await use(weft);
    await weft.stop();
  },
});

export const card = (page: Page, bridge: string): Locator => page.getByRole('region', { name: bridge, exact: true });
export const tile = (page: Page, port: string): Locator =>
  page.locator('[data-port]').and(page.getByTitle(port, { exact: true }));

/** Text is typed, `true` ticks a box, and each of a list is chosen or, where nothing is offered, entered. */
type Answers = Record<string, string | true | string[]>;

export async function answer(page: Page, answers: Answers): Promise<void> {
  const form = page.getByRole('dialog');
  for (const [label, value] of Object.entries(answers)) {
    const field = form.getByLabel(label, { exact: true }).and(form.locator('input'));
    if (value === true) await field.check();
    else if (typeof value === 'string') await field.fill(value);
    else for (const each of value) await pick(page, field, label, each);
  }
}

async function pick(page: Page, field: Locator, label: string, value: string): Promise<void> {
  await field.fill(value);
  if (['Interfaces', 'Collectors'].includes(label)) await field.press('Enter');
  else await page.getByRole('option', { name: value, exact: true }).click();
  await field.blur();
}

export async function edit(page: Page, name: string, answers: Answers): Promise<void> {
  await button(page, name).click();
  await answer(page, answers);
  await stage(page);
}

export async function addTo(page: Page, bridge: string, part: string, answers: Answers): Promise<void> {
  await button(page, `Add to ${bridge}`).click();
  await page.getByRole('menuitem', { name: part, exact: true }).click();
  await answer(page, answers);
  await stage(page);
}

/** What `ovs-vsctl` holds in some columns of a row, or of a table's only row. */
export async function read(lab: Lab, row: string, columns: string): Promise<string[]> {
  const listing = await lab.vsctl('--bare', `--columns=${columns}`, 'list', ...row.split(' '));
  return listing.replace(/\n$/, '').split('\n');
}
