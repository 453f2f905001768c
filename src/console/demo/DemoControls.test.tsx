// @vitest-environment jsdom
import { fireEvent, screen, waitFor } from '@testing-library/react';
import type { ReactElement } from 'react';
import { expect, test, vi } from 'vitest';
import { renderOnDemo } from '../../../mocks/console.testkit.tsx';
import { useLive } from '../live/useLive.ts';
import { DemoControls } from './DemoControls.tsx';

vi.setConfig({ testTimeout: 90_000 });

function LinksUp(): ReactElement {
  return <p>{useLive('links').filter(({ state }) => state === 'up').length} links up</p>;
}

const press = async (name: string | RegExp): Promise<boolean> =>
  fireEvent.click(await screen.findByRole('button', { name }));

async function choose(label: string, option: string | RegExp): Promise<void> {
  fireEvent.click(await screen.findByRole('combobox', { name: label }));
  fireEvent.click(await screen.findByRole('option', { name: option }));
}

test('a cut reaches the controller, and comes back on the event stream', async () => {
  await renderOnDemo(
    <>
      <DemoControls />
      <LinksUp />
    </>,
  );
  await screen.findByText('3 links up');
  await press('Demo panel');
  await choose('Link to cut', /^s1 .* s2 /);
  await press('Cut');
  await screen.findByText('2 links up');
  await press(/^Restore s1 /);
  await screen.findByText('3 links up');
});

test("a move onto a link's port is refused with the cause, and an operator gets no reset", async () => {
  await renderOnDemo(<DemoControls />, { role: 'operator' });
  await press('Demo panel');
  await choose('Host to move', /^red-1/);
  await choose('To switch', 's2');
  fireEvent.change(screen.getByLabelText('To port'), { target: { value: '3' } });
  await press('Move');
  expect((await screen.findByRole('alert')).textContent).toContain('leads to a switch');
  expect(screen.queryByRole('region', { name: 'Reset' })).toBeNull();
});

test('a declined tour is not offered again', async () => {
  await renderOnDemo(<DemoControls />);
  await press('Decline the tour');
  await waitFor(() => expect(screen.queryByText('Take the tour')).toBeNull());
  expect(localStorage.getItem('weft-tour-offered')).toBe('false');
});

test('a viewer gets no button', async () => {
  await renderOnDemo(<DemoControls />, { role: 'viewer' });
  expect(screen.queryAllByRole('button')).toEqual([]);
});

test('a request that no handler takes is noted', async () => {
  const { unhandled } = await renderOnDemo(null);
  expect((await fetch('/elsewhere')).status).toBe(500);
  expect(unhandled.splice(0)).toEqual(['GET /elsewhere']);
});
