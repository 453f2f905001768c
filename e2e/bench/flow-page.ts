/** The flows page of a switch with 100,000 flows, in Chromium. */
import { chromium } from '@playwright/test';
import config from '../../playwright.config.ts';
import type { Weft } from '../support/weft.ts';
import { type Figure, medianOf, type Report, timed } from './report.ts';

/** Each with the number of flows that pass it. */
const FILTERS = [
  ['table=3 nw_dst=10.0.0.0/16', '6,554'],
  ['tcp tp_dst=2', '100'],
  ['out_port=3', '16,667'],
  ['priority>=140', '20,000'],
  ['table=7', '10,000'],
] as const;

export async function benchFlowPage(weft: Weft, dump: Figure['peer'], report: Report): Promise<void> {
  const browser = await chromium.launch(config.use?.launchOptions);
  try {
    const page = await browser.newPage();
    await page.request.post(`${weft.url}/api/v1/session`, { data: { name: 'admin', password: weft.password } });
    const shown = (selector: string, text: string) =>
      page.waitForFunction(([where, what]) => document.querySelector(where)?.textContent?.includes(what), [
        selector,
        text,
      ] as const);

    const firstRows = await medianOf(3, async () => {
      await page.goto(`${weft.url}/ui/switches/0000000000000001?tab=ports`);
      const tab = page.getByRole('tab', { name: /^Flows/ });
      await tab.waitFor();
      await page.waitForTimeout(2000);
      return timed(async () => {
        await tab.dispatchEvent('click');
        await shown('[aria-label="Flows table"]', 'nw_dst=');
      });
    });
    report({ what: 'First rows on screen', value: firstRows, unit: 'ms', peer: dump, atMost: 3 });

    const box = page.getByRole('textbox', { name: 'Filter' });
    // Timed inside the page, from the keystroke on: driving a browser has delays of its own.
    await box.evaluate((input) => input.addEventListener('input', () => performance.mark('typed')));
    const filter = await medianOf(FILTERS.length, async (run) => {
      const [text, count] = FILTERS[run] ?? FILTERS[0];
      await box.fill(text);
      const took = await page.waitForFunction(
        (what) =>
          document.querySelector('[aria-label="Flows shown"]')?.textContent?.includes(what) &&
          performance.measure('filter', 'typed').duration,
        `${count} of`,
      );
      return Number(await took.jsonValue());
    });
    report({ what: 'A filter, to its rows', value: filter, unit: 'ms', atMost: 200 });
  } finally {
    await browser.close();
  }
}
