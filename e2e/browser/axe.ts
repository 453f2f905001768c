/** Checks a page with axe, for what is serious or critical. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, type Page } from '@playwright/test';
import type Axe from 'axe-core';

declare const axe: typeof Axe & { _audit: { rules: Axe.Rule[] } };

const SOURCE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

/** Colours halfway through a transition are nobody's choice, and one may start a few frames after its element shows. */
function transitionsOver(page: Page): Promise<void> {
  return page.evaluate(async () => {
    for (let quiet = 0; quiet < 4; ) {
      await new Promise((next) => requestAnimationFrame(next));
      quiet = document.getAnimations().some(({ playState }) => playState === 'running') ? 0 : quiet + 1;
    }
  });
}

/** Most of axe's time would go into loading it anew, into milder rules, and into describing what passes. */
export async function findingsOn(page: Page, only?: string[]): Promise<string[]> {
  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(`${SOURCE};undefined`);
  await transitionsOver(page);
  return page.evaluate(async (ids) => {
    const isMild = ({ impact }: { impact?: Axe.ImpactValue }): boolean => impact === 'minor' || impact === 'moderate';
    const rules = Object.fromEntries(axe._audit.rules.filter(isMild).map(({ id }) => [id, { enabled: false }]));
    const scope = ids ? { runOnly: ids } : { rules };
    const { violations } = await axe.run({ ...scope, resultTypes: ['violations'], selectors: false });
    return violations
      .filter((violation) => !isMild(violation))
      .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`));
  }, only);
}

export async function expectAccessible(page: Page): Promise<void> {
  expect.soft(await findingsOn(page), page.url()).toEqual([]);
}

async function followSystem(page: Page, colorScheme: 'light' | 'dark'): Promise<void> {
  await page.emulateMedia({ colorScheme });
  await expect(page.locator('html')).toHaveAttribute('data-mantine-color-scheme', colorScheme);
}

export async function expectAccessibleInBothThemes(page: Page): Promise<void> {
  await expectAccessible(page);
  await followSystem(page, 'dark');
  await expectAccessible(page);
  await followSystem(page, 'light');
}
