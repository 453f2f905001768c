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
  '/tenants/red?select=rules:vbridge:web,filter:in',
  '/tenants/red?tab=policy',
  '/tenants/red?tab=monitors',
  '/policy',
  '/policy?tab=policing',
  '/policy?tab=qos-entries',
  '/policy?tab=paths&from=0000000000000111&to=0000000000000211',
  '/services',
  '/services?tab=services&select=service:orders&rule=2',
  '/services?tab=networks',
  '/trace?switch=0000000000000111&packet=in_port=1,icmp',
  '/what-if?fail=switch:0000000000000101',
  '/guards',
  '/history',
  '/drift?tab=switches',
  '/tenants',
];

for (const colorScheme of ['light', 'dark'] as const) {
  test(`axe finds nothing serious in the ${colorScheme} theme`, async ({ page, demo }) => {
    test.slow();
    await page.emulateMedia({ colorScheme });
    await page.goto(demo.url);
    await expect(page.getByRole('button', { name: 'Sign in' })).toBeVisible();
    await expect(page.locator('html')).toHaveAttribute('data-mantine-color-scheme', colorScheme);
    await expectAccessible(page);

    await signIn(page, demo);
    await demo.job('set', { path: 'switch:0x111,port:1,down', value: true });
    for (const path of PAGES) {
      await page.goto(`${demo.url}/ui${path}`);
      await expect(page.locator('canvas, tbody tr').first()).toBeAttached();
      await expect(page.getByText(/^Loading/)).toHaveCount(0);
      await expectAccessible(page);
    }

    await page.getByRole('button', { name: 'Connect ports' }).click();
    await page.getByRole('checkbox').first().check();
    await page.getByRole('button', { name: 'Stage', exact: true }).click();
    await expect(page.getByText('Give it a name')).toBeVisible();
    await expectAccessible(page);
  });
}
