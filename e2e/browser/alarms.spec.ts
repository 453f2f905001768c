import { startReceiver } from '../support/receiver.ts';
import { add, expect, expectAccessible, goTo, rowsOf, signIn, submitTray, test } from './fixtures.ts';

test('an alarm is acknowledged and posted, and the map shows the network before and after it', async ({
  page,
  demo,
}) => {
  const receiver = await startReceiver();
  try {
    await signIn(page, demo, '/alarms?tab=webhooks');
    await add(page, 'New webhook', { Name: 'noc', URL: receiver.url });
    await submitTray(page);
    await page.getByRole('button', { name: 'Send a test' }).click();
    await expect(page.getByText('The test was delivered.')).toBeVisible();
    await demo.job('set', { path: 'switch:0x213,port:7,down', value: true });
    await expect.poll(() => receiver.texts.join()).toMatch(/Warning: The link .* is down/);
  } finally {
    receiver.stop();
  }

  await page.getByRole('tab', { name: 'Alarms' }).click();
  await rowsOf(page, 'Open alarms').filter({ hasText: 'The link' }).getByText('warning').click();
  await page.getByLabel('Note').fill('<b>Splicing</b>');
  await page.getByRole('button', { name: 'Acknowledge', exact: true }).click();
  await expect(page.getByRole('region', { name: 'Alarm', exact: true })).toContainText(/by admin.*<b>Splicing<\/b>/);
  await expectAccessible(page);

  await page.getByRole('link', { name: 'See the map at that moment' }).click();
  const [banner, notUp] = [page.getByRole('status', { name: 'Not live' }), page.getByRole('list', { name: 'Not up' })];
  await expect(banner).toContainText('The network as it was');
  await expect(notUp.getByRole('listitem')).toHaveCount(1);
  await expectAccessible(page);
  await page.getByRole('slider', { name: 'Time' }).press('Home');
  await expect(notUp).toBeHidden();
  await page.getByRole('slider', { name: 'Time' }).press('End');
  await expect(banner).toBeHidden();
  await expect(page).not.toHaveURL(/at=/);

  await goTo(page, 'Overview');
  await page.getByRole('region', { name: 'Busiest links' }).getByRole('link').first().click();
  await expect(page.getByRole('img', { name: /^Chart: A to B up to .*[kMG]b\/s/ }).locator('canvas')).toBeVisible();
});

test('a rejected post is shown as text, and its webhook is not green after the next delivery', async ({
  page,
  demo,
}) => {
  const receiver = Object.assign(await startReceiver(), { status: 400, answer: '<b>Unknown name</b> "type"' });
  try {
    await demo.job('add', { path: 'webhook:chat', value: { url: receiver.url } });
    await signIn(page, demo, '/alarms?tab=webhooks');
    const card = page.getByRole('region', { name: 'Webhook chat' });
    await card.getByRole('button', { name: 'Send a test' }).click();
    await expect(card).toContainText(`The test failed: the answer has status 400${receiver.answer}`);
    await demo.job('set', { path: 'switch:0x213,port:7,down', value: true });
    const rejected = card.getByRole('list', { name: 'Rejected posts' });
    // The cut raises two alarms, a moment apart. Their answer is the same, and stands once, under the later.
    await expect(rejected.getByRole('listitem')).toHaveText([
      /^lost with status 400.*Warning: Gateway .* has no link out<b>Unknown name<\/b> "type"$/,
      /^lost with status 400.*Warning: The link .* is down$/,
    ]);
    receiver.status = 200;
    await demo.job('set', { path: 'switch:0x213,port:7,down', value: false });
    await expect(card).toContainText('has lost posts');
    await expect(card.locator('[data-state-tone=good]')).toHaveCount(0);
    await expect(page.getByText('not all reach webhook chat')).toBeVisible();
    await expectAccessible(page);
    await demo.job('set', { path: 'webhook:chat,format', value: 'text' });
    await expect(card).not.toContainText(/has lost posts|The test failed/);
  } finally {
    receiver.stop();
  }
});
