// @vitest-environment jsdom
import { act, fireEvent, screen, waitFor } from '@testing-library/react';
import { expect, test, vi } from 'vitest';
import { openConsole } from '../../../mocks/console.testkit.tsx';
import { choose, fill, fillIn, press } from '../../../mocks/forms.testkit.ts';
import { router } from '../routes.tsx';

vi.setConfig({ testTimeout: 120_000 });

const dialog = (): Element | null => document.querySelector('[role=dialog]');
const question = (): Element | null => screen.queryByText('Discard what you have entered?');
const pressEscape = (): boolean => fireEvent.keyDown(document.activeElement ?? document.body, { key: 'Escape' });
const holdsUpUnloading = (): boolean => !window.dispatchEvent(new Event('beforeunload', { cancelable: true }));

test('a form asks before it drops what was entered, and only then', async () => {
  await openConsole('/tenants/blue');
  await fillIn('vExternal', { Name: 'typo' });
  await fill('Name', '');
  expect(holdsUpUnloading()).toBe(false);
  pressEscape();
  expect(dialog()).toBeNull();

  await fillIn('vExternal', { Name: 'printer' });
  expect(holdsUpUnloading()).toBe(true);
  pressEscape();
  expect(question()).not.toBeNull();
  pressEscape();
  expect(question()).toBeNull();
  expect(document.activeElement).toHaveProperty('value', 'printer');

  await fill('Switch', 's');
  await screen.findByText('s1', { selector: '[role=option] *' });
  pressEscape();
  expect(question()).toBeNull();

  await fill('Name', '');
  await choose('Switch', 's1');
  await press('Close');
  await press('Discard');
  expect(dialog()).toBeNull();
});

test('Back waits for the answer', async () => {
  await openConsole('/policy');
  await act(() => router.navigate('/tenants'));
  await fillIn('New tenant', { Name: 'green' });
  history.back();
  await press('Keep editing');
  await waitFor(() => expect(location.pathname).toBe('/tenants'));
  history.back();
  await press('Discard');
  await waitFor(() => expect(router.state.location.pathname).toBe('/policy'));
});
