/** Takes the manual's pictures of the demo: `npm run build && npx tsx` this file. */
import { resolve } from 'node:path';
import { chromium, type Page } from '@playwright/test';
import config from '../../playwright.config.ts';
import type { Dataflow } from '../../src/api/v1/contract/network.ts';
import { signIn, visit } from '../browser/fixtures.ts';
import { Weft } from '../support/weft.ts';

/** For layouts to come to rest, and for a round of counters. */
const SETTLE_MS = 3000;
const LEAF = 'switch:0000000000000111';

const SCENES: Record<string, (page: Page, weft: Weft) => Promise<void>> = {
  overview: (page) => visit(page, '/'),
  async topology(page, weft) {
    const dataflows = await weft.get<Dataflow[]>('/api/v1/dataflows');
    const [longest] = dataflows.toSorted((a, b) => b.path.length - a.path.length || b.bitRate - a.bitRate);
    await visit(page, `/topology?select=dataflow:${longest?.id}`);
  },
  designer: (page) => visit(page, '/tenants/red?select=vrouter:gw'),
  rules: (page) => visit(page, '/tenants/red?select=rules:vbridge:web,filter:in'),
  async flows(page, weft) {
    const value = [
      'priority=200,udp,in_port=eth5,nw_src=192.0.2.0/24,tp_dst=53,actions=mod_nw_dst:192.0.2.53,output:eth6',
      'priority=100,tcp,in_port=eth5,tp_dst=23,actions=drop',
    ];
    await weft.job('add', { path: `${LEAF},flows`, value });
    await visit(page, '/switches/0000000000000111?tab=flows');
  },
  async tray(page) {
    await visit(page, '/switches/0000000000000112?tab=ports&port=3');
    await page.getByLabel('Shut down').check({ force: true });
    await page.getByRole('button', { name: 'Stage', exact: true }).click();
    await page.getByRole('button', { name: /^Change tray/ }).click();
    await page.getByRole('region', { name: 'Diff' }).waitFor();
  },
};

const weft = await Weft.start({ args: ['--demo'] });
const browser = await chromium.launch(config.projects?.[0]?.use?.launchOptions);
try {
  const page = await browser.newPage({ viewport: { width: 1440, height: 860 }, reducedMotion: 'reduce' });
  await signIn(page, weft);
  await page.getByRole('button', { name: 'Decline the tour' }).click();
  await page.waitForTimeout(3 * SETTLE_MS);
  for (const [name, arrange] of Object.entries(SCENES)) {
    await arrange(page, weft);
    await page.mouse.move(0, 0);
    await page.waitForTimeout(SETTLE_MS);
    await page.screenshot({ path: resolve(import.meta.dirname, `../../docs/images/${name}.png`) });
  }
} finally {
  await browser.close();
  await weft.stop();
}
