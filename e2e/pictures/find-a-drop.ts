/** Takes the pictures of the tutorial "Find why a packet is dropped": as root, `npm run build && npx tsx` this file. */
import { resolve } from 'node:path';
import { chromium } from '@playwright/test';
import config from '../../playwright.config.ts';
import { signIn, visit } from '../browser/fixtures.ts';
import { startPractice } from '../support/practice.ts';
import { Weft } from '../support/weft.ts';

const SETTLE_MS = 3000;

const { network, env } = await startPractice();
const weft = await Weft.start({ args: ['--read-only', ...network.flags, '--sflow', env.COLLECTOR ?? ''] });
const browser = await chromium.launch(config.projects?.[0]?.use?.launchOptions);
try {
  const page = await browser.newPage({ viewport: { width: 1440, height: 860 }, reducedMotion: 'reduce' });
  const take = async (name: string) => {
    await page.mouse.move(0, 0);
    await page.waitForTimeout(SETTLE_MS);
    await page.screenshot({ path: resolve(import.meta.dirname, `../../docs/images/${name}.png`) });
  };
  await signIn(page, weft, '/topology');
  await network.onVm('web1', 'ping', '-c', '20', '-i', '0.2', '10.0.2.12');
  await page.getByRole('link', { name: /^web1 → db2 · icmp/ }).click();
  await take('ovn-topology');
  await visit(page, '/trace?from=iface:web1&to=iface:db2&traffic=tcp+22');
  await take('ovn-trace');
} finally {
  await browser.close();
  await weft.stop();
  await network.stop();
}
