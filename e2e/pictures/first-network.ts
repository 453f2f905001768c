/** Takes the pictures of "Your first network" by following it. As root: `npm run build && npx tsx` this file. */
import { resolve } from 'node:path';
import { chromium, expect, type Page } from '@playwright/test';
import config from '../../playwright.config.ts';
import { Graph } from '../browser/graph.ts';
import { MininetMachine } from '../support/mininet.ts';
import { MininetReader } from '../support/mininet-reader.ts';

/** For the map's layout to come to rest. */
const SETTLE_MS = 2000;

async function showMap(page: Page, switches: number): Promise<void> {
  await page.getByRole('navigation').getByRole('link', { name: 'Topology' }).click();
  await new Graph(page).expectCount('.switch', switches);
  await new Graph(page).expectCount('.station', 4);
}

const SCENES: Record<string, (page: Page, reader: MininetReader) => Promise<void>> = {
  async 'first-overview.png'(page, { machine, password }) {
    await page.goto(`${machine.url}/ui/`);
    await page.getByLabel('User').fill('admin');
    await page.getByLabel('Password').fill(password);
    await page.getByRole('button', { name: 'Sign in' }).click();
    await page.getByRole('region', { name: '4 ports carry no tenant' }).waitFor();
  },
  'first-connected.png': (page) => expect(page.getByRole('link', { name: /^Stations\s*4/ })).toBeVisible(),
  async 'first-topology.png'(page, reader) {
    await reader.type('mininet> h1 iperf -c h4 -t 20 -b 50M > /dev/null & sleep 5');
    await showMap(page, 3);
  },
  'first-second-network.png': (page) => showMap(page, 4),
};

const machine = await MininetMachine.start();
const browser = await chromium.launch(config.projects?.[0]?.use?.launchOptions);
try {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, reducedMotion: 'reduce' });
  const reader = new MininetReader(machine);
  await reader.follow('docs/tutorials/first-network.md', {
    async press(name) {
      await page.getByRole('button', { name }).click();
      await page.getByRole('region', { name: 'Hosts are connected' }).waitFor();
    },
    async look(picture) {
      await SCENES[picture]?.(page, reader);
      await page.mouse.move(0, 0);
      await page.waitForTimeout(SETTLE_MS);
      await page.screenshot({ path: resolve(import.meta.dirname, '../../docs/images', picture) });
    },
  });
} finally {
  await browser.close();
  await machine.stop();
}
