// @vitest-environment jsdom
import { act, fireEvent, screen, waitFor, within } from '@testing-library/react';
import { expect, test, vi } from 'vitest';
import { openConsole } from '../../../mocks/console.testkit.tsx';
import { add, choose, configAt, fill, fillIn, press, stage, submitTray } from '../../../mocks/forms.testkit.ts';
import type { PageWeft } from '../../../mocks/weft.ts';
import { multiJob } from '../../config/request.ts';
import { dpidOf } from '../../simulator/index.ts';
import { addEdit, type Fields } from './edits.ts';
import './ReopenItem.tsx';

vi.setConfig({ testTimeout: 120_000 });

/** What another user adds. */
async function theyAdd(weft: PageWeft, objects: Record<string, Fields>): Promise<void> {
  const request = multiJob(Object.entries(objects).map(([path, value]) => addEdit(path, value)));
  const job = await act(() => weft.controller.jobs.run({ request, user: 'ann', source: 'test', admin: true }));
  expect(job.message ?? job.status).toBe('FINISHED');
}

const labels = (): string[] =>
  Array.from(screen.getByLabelText('Staged edits').children, (item) => item.querySelector('p')?.textContent ?? '');

async function field(label: string): Promise<HTMLInputElement> {
  const form = (await screen.findByText('Stage')).closest('form') ?? document.body;
  return within(form).getByLabelText(label, { selector: 'input' });
}

async function restage(): Promise<void> {
  await press('Stage');
  await waitFor(() => expect(screen.queryByText('Stage')).toBeNull());
}

async function submitOpenTray(): Promise<void> {
  await press('Submit');
  await waitFor(() => expect(screen.getByLabelText('Job status').textContent).toBe('FINISHED'));
}

test('an item opens again in its form, keeps its place, and takes along what is inside it', async () => {
  const { weft } = await openConsole('/policy');
  await add('New flow list', { Name: 'vido', Description: 'Cameras' });
  await add('Add match', { 'Destination port': '5004' });
  await press(/^Change tray/);
  await press('Edit: Add flow list vido');
  expect((await field('Description')).value).toBe('Cameras');
  await fill('Name', 'video');
  await restage();
  expect(labels()).toEqual(['Add flow list video', 'Add match 10 in video']);

  await press('Edit: Add match 10 in video');
  expect((await field('Destination port')).value).toBe('5004');
  await fill('Destination port', '5005');
  await restage();
  await submitOpenTray();
  expect(await configAt(weft, 'flowlist:video')).toEqual({ description: 'Cameras', 'match:10': { dst_port: 5005 } });
});

test('a deletion opens as its step, where a wrong path is refused', async () => {
  const { weft } = await openConsole('/policy');
  await theyAdd(weft, { 'flowlist:a': {}, 'flowlist:b': {} });
  await press('Delete');
  await press(/^Change tray/);
  await press('Edit: Delete flow list a');
  await fill('Path', 'flowlst:b');
  await screen.findByText(/did you mean 'flowlist'/);
  await fill('Path', 'flowlist:b');
  await restage();
  await submitOpenTray();
  expect(
    [...weft.controller.config.list('')].map(([name]) => name).filter((name) => name.startsWith('flowlist')),
  ).toEqual(['flowlist:a']);
});

test('an item that no form made opens in the form of its object', async () => {
  const { weft } = await openConsole('/policy?tab=policing');
  await press('Police flooding');
  await press(/^Change tray/);
  await press('Edit: Add flood policing');
  await screen.findByText(/The limit is per switch/, { selector: '[role=dialog] *' });
  await fill('Description', 'Storms');
  await restage();
  await submitOpenTray();
  expect(await configAt(weft, 'profile:flood')).toEqual({ description: 'Storms' });
});

test('a second edit of a webhook starts from the staged one', async () => {
  const { weft } = await openConsole('/alarms?tab=webhooks');
  await theyAdd(weft, { 'webhook:pager': { url: 'https://pager.invalid/secret', disabled: true } });
  await press(/^Edit/);
  await fill('Description', 'On call');
  await stage();
  await press(/^Edit/);
  expect((await field('Description')).value).toBe('On call');
});

test("two users' first entries of a filter can both be kept", async () => {
  const { weft } = await openConsole('/tenants/red');
  await press('Add filter');
  await choose('Where', 'Filter in on the tenant');
  await add('Add entry', { 'Set DSCP': '1' });
  await add('Add entry', { 'Set DSCP': '2' });
  await theyAdd(weft, { 'vtn:red,filter:in': { 'entry:10': { dscp: 9 } } });
  await press(/^Change tray/);
  await screen.findByText(/yours becomes entry 15/);
  await press('Keep both');
  await submitOpenTray();
  expect(await configAt(weft, 'vtn:red,filter:in')).toMatchObject({
    'entry:10': { dscp: 9 },
    'entry:15': { dscp: 1 },
    'entry:20': { dscp: 2 },
  });
});

test("a double click on a rule's bin deletes one rule, whatever others add", async () => {
  const { weft } = await openConsole('/services?tab=services');
  const rule = (prt: string): Fields => ({ action: 'permit', src: ['user'], dst: ['network:n'], prt: [prt] });
  await theyAdd(weft, {
    'network:n': { ip: '10.9.0.0/24' },
    'service:s': { user: 'network:n', rules: ['tcp 1', 'tcp 2', 'tcp 3'].map(rule) },
  });
  for (const detail of [1, 2]) fireEvent.click(await screen.findByLabelText('Delete rule 1'), { detail });
  await theyAdd(weft, { 'service:s,rules': rule('tcp 4') });
  await press(/^Change tray/);
  expect((await screen.findByLabelText('Diff')).textContent).toBe('service:s−rule: permit tcp 1 to network:n');
  await submitOpenTray();
  expect(await configAt(weft, 'service:s,rules')).toEqual(['tcp 2', 'tcp 3', 'tcp 4'].map(rule));
});

test("a slice's port is not offered, and the form says why", async () => {
  const { weft } = await openConsole('/tenants/blue');
  const space = { switch: dpidOf(1), priority: 1, match: 'in_port=3', permission: ['write'] };
  await theyAdd(weft, { 'slice:lab': { controller: 'tcp:demo-guest.invalid', 'flowspace:a': space } });
  await fillIn('vExternal');
  await choose('Switch', 's1');
  await screen.findByText(/Not offered: eth3 is lent to slice lab; .* on a link/);
  await press('Port', 'input');
  const list = (await screen.findByText('eth1 (used by red)')).closest<HTMLElement>('[role=listbox]');
  expect(list && within(list).queryByText(/eth3/)).toBeNull();
});

test.for([
  ['vBridge', 'node'],
  ['node', 'vBridge'],
  ['node', 'address', 'vBridge'],
])("a router's vLink is made again by choosing %s, then %s", async (order) => {
  const { weft } = await openConsole('/tenants/red');
  await theyAdd(weft, {
    'vtn:red,vbridge:dmz': {},
    'vtn:red,vrouter:edge': { 'interface:dmz': { address: '10.9.0.1/24' } },
  });
  await fillIn('vLink');
  for (const step of order) {
    if (step === 'address') await fill('Interface address', '10.9.0.1/24');
    else await (step === 'node' ? choose('vRouter or vExternal', 'edge') : choose('vBridge', 'dmz'));
  }
  await stage();
  await submitTray();
  expect(await configAt(weft, 'vtn:red,vlink:edge_dmz')).toMatchObject({ node_interface: 'dmz' });
  expect(await configAt(weft, 'vtn:red,vrouter:edge')).toEqual({ 'interface:dmz': { address: '10.9.0.1/24' } });
});
