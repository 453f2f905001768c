/** What a signed-in visitor's browser fetches, with an empty cache, to show the Overview. */
import { chromium, type Page } from '@playwright/test';
import config from '../../playwright.config.ts';
import { Weft } from '../support/weft.ts';
import type { Report } from './report.ts';

/** Kilobytes on the wire, headers included, of the files that had come by a moment of the page's clock. */
function fetched(page: Page, ending: string, before = Number.MAX_VALUE): Promise<number> {
  return page.evaluate(
    ([suffix, moment]) =>
      (performance.getEntriesByType('resource') as PerformanceResourceTiming[])
        .filter(({ name, responseEnd }) => name.endsWith(suffix) && responseEnd <= moment)
        .reduce((sum, { transferSize }) => sum + transferSize / 1000, 0),
    [ending, before] as const,
  );
}

/** Resolves with the moment at which the Overview was first shown, once its map is drawn too. */
async function visit(page: Page, weft: Weft): Promise<number> {
  await page.goto(`${weft.url}/ui/`);
  await page.getByRole('heading', { name: 'Overview', level: 1 }).waitFor();
  await page.locator('canvas').first().waitFor();
  return page.evaluate(() => performance.getEntriesByName('heading')[0]?.startTime ?? Number.NaN);
}

export async function benchFirstLoad(report: Report): Promise<void> {
  const weft = await Weft.start({ args: ['--demo'] });
  const browser = await chromium.launch(config.use?.launchOptions);
  try {
    const page = await browser.newPage();
    await page.request.post(`${weft.url}/api/v1/session`, { data: { name: 'admin', password: weft.password } });
    await page.addInitScript(`
      performance.setResourceTimingBufferSize(2000);
      new MutationObserver((_, observer) => {
        if (document.querySelector('main h1')?.textContent !== 'Overview') return;
        performance.mark('heading');
        observer.disconnect();
      }).observe(document, { childList: true, subtree: true });`);
    const painted = await visit(page, weft);
    const unit = 'kB';
    report({ what: 'Script, to the first paint', value: await fetched(page, '.js', painted), unit, atMost: 300 });
    report({ what: 'Script, with the map drawn', value: await fetched(page, '.js'), unit });
    report({ what: 'Style sheets', value: await fetched(page, '.css'), unit });
    await visit(page, weft);
    report({ what: 'Script, on a second visit', value: await fetched(page, '.js'), unit, atMost: 1 });
  } finally {
    await browser.close();
    await weft.stop();
  }
}
