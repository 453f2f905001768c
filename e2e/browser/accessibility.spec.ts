import { expect, expectAccessible, signIn, test } from './fixtures.ts';

const PAGES = [
  '/',
  '/topology?select=switch:0000000000000111',
  '/switches',
  '/domains?select=domain:east',
  '/domains?select=subdomain:annex',
  '/stations',
  '/dataflows',
  '/tenants/red?select=vexternal:lb',
  '/tenants',
];

for (const colorScheme of ['light', 'dark'] as const) {
  test(`axe finds nothing serious in the ${colorScheme} theme`, async ({ page, demo }) => {
    await page.emulateMedia({ colorScheme });
    await page.goto(demo.url);
    await expect(page.getByRole('button', { name: 'Sign in' })).toBeVisible();
    await expect(page.locator('html')).toHaveAttribute('data-mantine-color-scheme', colorScheme);
    await expectAccessible(page);

    await signIn(page, demo);
    await demo.job('set', { path: 'switch:0x111,port:1,down', value: true });
    for (const path of PAGES) {
      await page.goto(`${demo.url}/ui${path}`);
      await expect(page.locator('canvas').first()).toBeAttached();
      await expectAccessible(page);
    }

    await page.getByRole('button', { name: 'Connect ports' }).click();
    await page.getByRole('checkbox').first().check();
    await page.getByRole('button', { name: 'Stage', exact: true }).click();
    await expect(page.getByText('Give it a name')).toBeVisible();
    await expectAccessible(page);
  });
}
