/** An operator's steps in a component test. They are those of e2e/browser/fixtures.ts, and each waits for its control. */
import { act, fireEvent, screen, waitFor, within } from '@testing-library/react';
import { expect } from 'vitest';
// Loaded here, so that a test does not wait for it to be compiled.
import '../src/console/tray/TrayDrawer.tsx';
import type { PageWeft } from './weft.ts';

/** The one in front. */
const dialog = (): HTMLElement | null => [...document.querySelectorAll<HTMLElement>('[role=dialog]')].at(-1) ?? null;

/** The open dialog, or else the whole page. */
const inFront = () => within(dialog() ?? document.body);

/** Finds by text or label first: a search by role would work out the name and style of every element. */
function control(selector: string, name: string | RegExp): Promise<HTMLElement> {
  return waitFor(() => {
    const named = [...inFront().queryAllByText(name), ...inFront().queryAllByLabelText(name)];
    const found = new Set(named.flatMap((one) => one.closest<HTMLElement>(selector) ?? []));
    const [only, other] = [...found].filter((one) => !one.closest('[style*="display: none"], :disabled'));
    if (!only || other)
      throw new Error(
        `There is ${only ? 'more than one' : 'no'} ${selector} named ${name} in: ${dialog()?.textContent ?? 'the page'}`,
      );
    return only;
  });
}

export async function press(name: string | RegExp, selector = 'button'): Promise<void> {
  const found = await control(selector, name);
  // What the click shows may have to be loaded, which React finishes only in an `act` that is awaited.
  await act(async () => fireEvent.click(found));
}

export async function fill(label: string, value: string): Promise<HTMLElement> {
  const field = await control('input, textarea, select', label);
  act(() => field.focus());
  fireEvent.change(field, { target: { value } });
  return field;
}

/** Picks from a drop-down list. */
export async function choose(label: string, option: string | RegExp): Promise<void> {
  await press(label, 'input');
  await press(option, '[role=option]');
}

/** Opens a form by its button, and types into the fields with these labels. */
export async function fillIn(button: string, fields: Record<string, string> = {}): Promise<void> {
  await press(button);
  await waitFor(() => expect(dialog()).not.toBeNull());
  for (const [label, text] of Object.entries(fields)) await fill(label, text);
}

export async function stage(): Promise<void> {
  await press('Stage');
  await waitFor(() => expect(dialog()?.textContent).toBeUndefined());
}

export async function add(button: string, fields: Record<string, string>): Promise<void> {
  await fillIn(button, fields);
  await stage();
}

/** Submits what is staged, waits until the job is FINISHED, and closes the tray. */
export async function submitTray(): Promise<void> {
  await press(/^Change tray/);
  await press('Submit');
  await waitFor(() => expect(screen.getByLabelText('Job status').textContent).toBe('FINISHED'));
  await press('Close');
}

export async function configAt(weft: PageWeft, path: string): Promise<unknown> {
  return (await (await weft.answer(`/api/v1/config?path=${path}`, new Request(location.href))).json()).value;
}
