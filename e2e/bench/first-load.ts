/** What a signed-in visitor's browser fetches, with an empty cache, to show the Overview. */
import { chromium, type Page } from '@playwright/test';
import config from '../../playwright.config.ts';
import { Weft } from '../support/weft.ts';
import type { Report } from './report.ts';

/** The map draws itself into a page that is already there. Holding its script back shows that, on a machine of any speed. */
const MAP_SCRIPT = '**/assets/GraphCanvas-*.js';

/** Kilobytes on the wire so far, headers included. */
function fetched(page: Page, ending: string): Promise<number> {
  return page.evaluate(
    (suffix) =>
      (performance.getEntriesByType('resource') as PerformanceResourceTiming[])
        .filter(({ name }) => name.endsWith(suffix))
        .reduce((sum, { transferSize }) => sum + transferSize / 1000, 0),
    ending,
  );
}

async function visit(page: Page, weft: Weft): Promise<void> {
  await page.goto(`${weft.url}/ui/`);
  await page.getByRole('heading', { name: 'Overview', level: 1 }).waitFor();
  await page.getByRole('button', { name: /^Change tray/ }).waitFor();
}

export async function benchFirstLoad(report: Report): Promise<void> {
  const weft = await Weft.start({ args: ['--demo'] });
  const browser = await chromium.launch(config.use?.launchOptions);
  try {
    const page = await browser.newPage();
    await page.request.post(`${weft.url}/api/v1/session`, { data: { name: 'admin', password: weft.password } });
    const unit = 'kB';
    await page.route(MAP_SCRIPT, () => {});
    await visit(page, weft);
    report({ what: 'Script, to the first paint', value: await fetched(page, '.js'), unit, atMost: 300 });
    report({ what: 'Style sheets', value: await fetched(page, '.css'), unit });

    const caching = await browser.newPage({ storageState: await page.context().storageState() });
    for (const what of ['Script, with the map drawn', 'The same, on a second visit']) {
      await visit(caching, weft);
      await caching.locator('canvas').first().waitFor();
      report({ what, value: await fetched(caching, '.js'), unit });
    }
  } finally {
    await browser.close();
    await weft.stop();
  }
}
