// @vitest-environment jsdom
import { fireEvent, screen, waitFor, within } from '@testing-library/react';
import { expect, test, vi } from 'vitest';
import { openConsole } from '../../../mocks/console.testkit.tsx';
import type { PageWeft } from '../../../mocks/weft.ts';
import { router } from '../routes.tsx';

vi.setConfig({ testTimeout: 90_000 });

const region = (name: string | RegExp): Promise<HTMLElement> => screen.findByRole('region', { name });
const connectJobs = ({ controller }: PageWeft) =>
  controller.jobs.recent().filter(({ crq }) => crq === 'Connect all hosts');

test('ports without a tenant are named, and two clicks connect them with one job', async () => {
  const { weft } = await openConsole('/');
  const notice = await region('2 ports carry no tenant');
  await screen.findByText('Nothing is down, but 2 ports carry no tenant');
  const button = within(notice).getByRole('button', { name: 'Connect all hosts' });
  fireEvent.click(button);
  fireEvent.click(button);
  within(await region('Hosts are connected')).getByRole('button', { name: /^Revert job/ });
  await screen.findByText('Nothing is down');
  expect(connectJobs(weft).map(({ status }) => status)).toEqual(['FINISHED']);
  expect(await weft.demo.ping('spare-1', 'spare-2')).toBe(true);
});

test('a viewer gets the explanation and no button', async () => {
  await openConsole('/', { role: 'viewer' });
  const notice = await region('2 ports carry no tenant');
  expect(notice.textContent).toContain('An operator or an admin can connect them');
  expect(within(notice).queryByRole('button')).toBeNull();
});

test('a port that a stale link holds says so on Overview and in its tab, and one click frees it', async () => {
  const { weft } = await openConsole('/');
  const { network } = weft.controller;
  await region('2 ports carry no tenant');
  const [spare] = weft.demo.state().hosts.filter(({ name }) => name === 'spare-1');
  const a = { dpid: spare?.dpid ?? '', port: spare?.port ?? 0 };
  network.putLink({ id: 'stale', a, b: { dpid: a.dpid, port: 99 }, up: false, since: 0 });
  expect((await region('1 port is held back')).textContent).toMatch(/kept for its link to .* 99, which is down/);

  await router.navigate(`/switches/${a.dpid}?tab=ports&port=${a.port}`);
  await screen.findByText('held back: stale link');
  fireEvent.click(await screen.findByRole('button', { name: 'Forget the link' }));
  await waitFor(() => expect(screen.queryByText(/^held back:/)).toBeNull());
  expect(network.links.has('stale')).toBe(false);
});
