import { expect, manageUsers, rowsOf, signIn, test } from './fixtures.ts';

test('the console says that it is stale while the server is gone, and recovers by itself', async ({ page, demo }) => {
  await signIn(page, demo, '/tenants');
  await expect(rowsOf(page, 'Tenants')).toHaveCount(3);

  await demo.kill();
  await expect(page.getByRole('alert')).toContainText('Stale since');
  await expect(rowsOf(page, 'Tenants')).toHaveCount(3);

  await demo.restart();
  await demo.job('add', { path: 'vtn:later' });
  await expect(page.getByRole('link', { name: 'later' })).toBeVisible();
  await expect(page.getByText('Stale since')).toBeHidden();
});

test('a server that shuts down leaves the last true state on screen', async ({ page, demo }) => {
  await signIn(page, demo);
  const switches = page.getByRole('region', { name: 'Health' }).getByRole('link', { name: /^Switches/ });
  await expect(switches).toContainText('all up');
  await demo.stop();
  await expect(page.getByRole('alert')).toContainText('Stale since');
  await expect(switches).not.toContainText('away');
});

test('a server that falls silent is stale too', async ({ page, demo }) => {
  await signIn(page, demo);
  const connection = page.getByRole('status', { name: 'Connection' });
  process.kill(demo.pid, 'SIGSTOP');
  await expect(connection)
    .toHaveText('Stale')
    .finally(() => process.kill(demo.pid, 'SIGCONT'));
  await expect(connection).toHaveText('Live');
});

test('a session that has ended leads to the sign-in page', async ({ page, demo }) => {
  manageUsers(demo, 'add', 'guest');
  await signIn(page, demo, '/', 'guest');
  manageUsers(demo, 'remove', 'guest');
  await expect(page.getByRole('button', { name: 'Sign in' })).toBeVisible();
});

test('a tab in the background lets go of its stream, and catches up when it is shown', async ({ page, demo }) => {
  const setHidden = (value: boolean): Promise<void> =>
    page.evaluate((hidden) => {
      Object.defineProperty(document, 'hidden', { value: hidden, configurable: true });
      document.dispatchEvent(new Event('visibilitychange'));
    }, value);
  await signIn(page, demo, '/tenants');
  await Promise.all([
    page.waitForEvent('requestfailed', (request) => new URL(request.url()).pathname.endsWith('/events')),
    setHidden(true),
  ]);
  await demo.job('add', { path: 'vtn:later' });
  await setHidden(false);
  await expect(page.getByRole('link', { name: 'later' })).toBeVisible();
});
