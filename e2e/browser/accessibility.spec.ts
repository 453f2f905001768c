import { expectAccessibleInBothThemes, findingsOn } from './axe.ts';
import { expect, signIn, test, visit } from './fixtures.ts';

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
  '/guards?select=guard:no_telnet',
  '/history',
  '/drift?tab=switches',
  '/switches/0000000000000111?tab=flows',
  '/hosts',
  '/trunks',
  '/slices',
  '/alarms',
  '/jobs',
  '/jobs/1',
  '/dump',
  '/walls',
  '/tenants',
];

test('axe finds what is serious, and passes over what is mild', async ({ page }) => {
  await page.setContent('<html lang="en"><title>x</title><button></button><h3 style="color: #ddd">Pale</h3>');
  const rules = async (only?: string[]) => (await findingsOn(page, only)).map((finding) => finding.split(':')[0]);
  expect(await rules()).toEqual(['button-name', 'color-contrast']);
  expect(await rules(['color-contrast'])).toEqual(['color-contrast']);
});

const PAGES_PER_TEST = 11;

for (let first = 0; first < PAGES.length; first += PAGES_PER_TEST) {
  test(`axe finds nothing serious on the pages from ${PAGES[first]} on`, async ({ page, demo }) => {
    test.slow();
    await signIn(page, demo);
    await demo.job('set', { path: 'switch:0x111,port:1,down', value: true });
    for (const path of PAGES.slice(first, first + PAGES_PER_TEST)) {
      await visit(page, path);
      await expect(page.getByRole('heading', { level: 1 })).toBeVisible();
      await expect(page.getByText(/^Loading/)).toHaveCount(0);
      await expectAccessibleInBothThemes(page);
    }
  });
}

test('axe finds nothing serious in the sign-in, the search box, the help sheet, a menu and a form', async ({
  page,
  demo,
}) => {
  await page.goto(demo.url);
  await expect(page.getByRole('button', { name: 'Sign in' })).toBeVisible();
  await expectAccessibleInBothThemes(page);

  await signIn(page, demo, '/tenants');
  for (const [button, role] of [
    ['Find anything', 'listbox'],
    ['Keyboard shortcuts', 'dialog'],
    ['Columns and CSV', 'menu'],
  ] as const) {
    await page.getByRole('button', { name: button }).click();
    await expect(page.getByRole(role)).toBeVisible();
    await expectAccessibleInBothThemes(page);
    await page.keyboard.press('Escape');
  }

  await page.getByRole('button', { name: 'Connect ports' }).click();
  await page.getByRole('checkbox').first().check();
  await page.getByRole('button', { name: 'Stage', exact: true }).click();
  await expect(page.getByText('Give it a name')).toBeVisible();
  await expectAccessibleInBothThemes(page);
});
