// @vitest-environment jsdom
import { act, screen, waitFor } from '@testing-library/react';
import { expect, test, vi } from 'vitest';
import { openConsole } from '../../../mocks/console.testkit.tsx';
import { add, choose, configAt, fill, fillIn, press, stage, submitTray } from '../../../mocks/forms.testkit.ts';
import { dpidOf } from '../../simulator/index.ts';
import { router } from '../routes.tsx';

vi.setConfig({ testTimeout: 120_000 });

const isAt = (address: string): Promise<void> =>
  waitFor(() => {
    const { pathname, search } = router.state.location;
    expect(decodeURIComponent(pathname + search)).toBe(address);
  });

test('a tenant and its node are renamed in the tray, the page follows, and so does an old link', async () => {
  const { weft } = await openConsole('/tenants/red');
  await fillIn('Rename', { 'New name': 'blue' });
  await screen.findByText('The name blue is taken');
  await fill('New name', 'acme-prod');
  await stage();
  await isAt('/tenants/acme-prod');
  await screen.findByText(/^[1-9] stations$/);
  await add('vBridge', { Name: 'lan.2' });
  await act(() => router.navigate('/tenants/acme-prod?select=vbridge:lan.2'));
  await add('Rename', { 'New name': 'dmz' });
  await isAt('/tenants/acme-prod?select=vbridge:dmz');
  await submitTray();
  expect(await configAt(weft, 'vtn:acme-prod')).toHaveProperty(['vbridge:dmz']);
  expect(await configAt(weft, 'vtn:red')).toBeUndefined();

  await act(() => router.navigate('/tenants/red'));
  await isAt('/tenants/acme-prod');
});

test("the page follows someone else's renames", async () => {
  const { weft } = await openConsole('/tenants/red');
  for (const [from, to] of [
    ['red', 'one'],
    ['one', 'two'],
  ]) {
    const request = { method: 'rename', params: { path: `vtn:${from}`, to } };
    await act(() => weft.controller.jobs.run({ request, user: 'other', source: 'v1' }));
    await isAt(`/tenants/${to}`);
  }
});

test('later edits follow a staged rename that is changed or discarded, and its diff is one line', async () => {
  const { weft } = await openConsole('/tenants/red');
  await add('Rename', { 'New name': 'acme' });
  await isAt('/tenants/acme');
  await add('vBridge', { Name: 'guests' });
  await press(/^Change tray/);
  await press(/^Edit: Rename/);
  await fill('New name', 'acme-prod');
  await press('Stage');
  await waitFor(() => expect(screen.getByLabelText('Diff').textContent).toMatch(/vtn:acme-prod › vbridge:guests/));
  expect(screen.getByLabelText('Diff').textContent).toContain('renamed from red');
  expect(screen.getByLabelText('Diff').textContent).not.toContain('vbridge:web');
  await press(/^Discard: Rename/);
  await press('Close');
  await submitTray();
  expect(await configAt(weft, 'vtn:red')).toHaveProperty(['vbridge:guests']);
});

test("a staged edit and an open form follow someone else's rename", async () => {
  const { weft } = await openConsole('/tenants/red');
  await add('vBridge', { Name: 'guests' });
  await fillIn('vRouter', { Name: 'edge' });
  const request = { method: 'rename', params: { path: 'vtn:red', to: 'ruby' } };
  await act(() => weft.controller.jobs.run({ request, user: 'other', source: 'v1' }));
  await isAt('/tenants/ruby');
  await stage();
  await submitTray();
  expect(await configAt(weft, 'vtn:ruby')).toMatchObject({ 'vbridge:guests': {}, 'vrouter:edge': {} });
});

test("a switch cannot be given another's name", async () => {
  await openConsole(`/switches/${dpidOf(0x101)}`, { network: 'leaf-spine' });
  await fillIn('Rename', { Name: 'east-leaf1' });
  expect(await screen.findByText('Another switch has this name')).toBeDefined();
});

test('a switch that is away is replaced from its page, which then shows the new one', async () => {
  const [old, spare] = [dpidOf(0x101), dpidOf(0x102)];
  const { weft } = await openConsole(`/switches/${old}`, { network: 'leaf-spine' });
  expect(screen.queryByText('Replace switch')).toBeNull();
  const request = { method: 'delete', params: { path: 'domain:east,switches', value: spare } };
  await act(() => weft.controller.jobs.run({ request, user: 'other', source: 'v1' }));
  weft.demo.setRunning(old, false);
  await press('Replace switch');
  await choose('New switch', /east-leaf2/);
  await screen.findByText(/It is in use: domain east/);
  await choose('New switch', /east-spine2/);
  await stage();
  await submitTray();
  await isAt(`/switches/${spare}`);
  expect(await configAt(weft, `switch:${spare},name`)).toBe('east-spine1');
});
