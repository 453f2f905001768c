// @vitest-environment jsdom
import { screen } from '@testing-library/react';
import { expect, test, vi } from 'vitest';
import { openConsole } from '../../../mocks/console.testkit.tsx';
import { add, choose, configAt, fill, fillIn, press, stage, submitTray } from '../../../mocks/forms.testkit.ts';

vi.setConfig({ testTimeout: 120_000 });

test("a tenant's name is checked beside its field", async () => {
  await openConsole('/tenants');
  await fillIn('New tenant', { Name: 'a,b' });
  await press('Stage');
  await screen.findByText(/letters, digits and underscores/);
});

test("a vExternal's form tells whose port it is, and checks the VLAN", async () => {
  const { weft } = await openConsole('/tenants/blue');
  await fillIn('vExternal', { Name: 'h1' });
  await choose('Switch', 's1');
  await choose('Port', 'eth1 (used by red)');
  await screen.findByText(/Untagged traffic here belongs to host1 in red/);
  await fill('VLAN', '5000');
  await screen.findByText(/from 1 to 4095/);
  await fill('VLAN', '7');
  await stage();
  await submitTray();
  expect(await configAt(weft, 'vtn:blue,vexternal:h1')).toMatchObject({ port: 'eth1', vlan: 7 });
});

test("a match's range of ports must run up", async () => {
  await openConsole('/policy');
  await add('New flow list', { Name: 'video' });
  await fillIn('Add match', { 'Destination port': '5004', 'Last destination port': '5000' });
  await screen.findByText(/A range runs up/);
});
