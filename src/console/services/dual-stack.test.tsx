// @vitest-environment jsdom
import { screen } from '@testing-library/react';
import { expect, test, vi } from 'vitest';
import { openConsole } from '../../../mocks/console.testkit.tsx';
import { add, choose, configAt, fill, fillIn, press, stage, submitTray } from '../../../mocks/forms.testkit.ts';

vi.setConfig({ testTimeout: 120_000 });

test('the forms make a dual-stack network and its hosts', async () => {
  const { weft } = await openConsole('/services?tab=networks');
  await fillIn('New network', { Name: 'lab', Address: '2001:db8:9::/64', 'IPv6 address': '2001:db8:9::/64' });
  await press('Stage');
  await screen.findByText('Beside an IPv6 address, this must be IPv4');
  await fill('Address', '10.9.0.0/24');
  await choose('IPv6 for hosts', 'readable');
  await stage();
  await add('Add host', { Name: 'four', Address: '10.9.0.4' });
  await add('Add host', { Name: 'six', 'IPv6 address': '2001:db8:9::6' });
  await screen.findByText('four: 10.9.0.4 · 2001:db8:9:0:10:9:0:4');
  await submitTray();
  expect(await configAt(weft, 'network:lab')).toEqual({
    ip: '10.9.0.0/24',
    ip6: '2001:db8:9::/64',
    auto_ipv6_hosts: 'readable',
    'host:four': { ip: '10.9.0.4' },
    'host:six': { ip6: '2001:db8:9::6' },
  });
});
