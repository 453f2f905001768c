import { screen, waitFor } from '@testing-library/react';
import { expect } from 'vitest';
import { openConsole } from '../../../mocks/console.testkit.tsx';
import type { PageWeft, PageWeftOptions } from '../../../mocks/weft.ts';
import type { Job } from '../../config/job.ts';
import { router } from '../routes.tsx';

export async function run(weft: PageWeft, request: object): Promise<Job> {
  const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(request) };
  return (await weft.answer('/api/v1/jobs?wait=true', new Request(location.href, init))).json();
}

/** Opens a page of the default demo once its tenants' stations are all known. */
export async function openDemo(path: string, options: PageWeftOptions = {}): Promise<PageWeft> {
  const { weft } = await openConsole('/stations', { network: 'leaf-spine', ...options });
  await screen.findByText('17 stations');
  await router.navigate(path);
  return weft;
}

export function shows(label: string, text: string | RegExp): Promise<void> {
  return waitFor(() => expect(screen.getByLabelText(label).textContent).toMatch(text));
}

export function tonesIn(element: Element): (string | undefined)[] {
  return Array.from(element.querySelectorAll<HTMLElement>('[data-state-tone]'), ({ dataset }) => dataset.stateTone);
}
