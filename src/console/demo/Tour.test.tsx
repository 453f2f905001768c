// @vitest-environment jsdom
import { fireEvent, screen, waitFor, within } from '@testing-library/react';
import { expect, test, vi } from 'vitest';
import { openConsole } from '../../../mocks/console.testkit.tsx';
import type { PageWeft } from '../../../mocks/weft.ts';
import { add, set } from '../../config/request.testkit.ts';
import { listObjects } from '../../config/tree.ts';
import { run } from '../preview/demo.testkit.ts';

vi.setConfig({ testTimeout: 120_000 });

const tenantsOf = ({ controller }: PageWeft): string[] => [...listObjects(controller.config, '', 'vtn').keys()];

async function press(name: string, where = 'Guided tour'): Promise<void> {
  const button = await within(await screen.findByRole('dialog', { name: where })).findByRole('button', { name });
  await waitFor(() => expect(button).toHaveProperty('disabled', false));
  fireEvent.click(button);
}

async function landTheTenant(): Promise<void> {
  fireEvent.click(await screen.findByText('Take the tour'));
  for (const button of ['Next', 'Next', 'Stage the new tenant']) await press(button);
  await press('Submit', 'Change tray');
  await screen.findByText('It has landed');
}

test.each([
  ['gains a vBridge', add('vtn:tour,vbridge:mine', {})],
  ['is renamed', { method: 'rename', params: { path: 'vtn:tour', to: 'mine' } }],
])('the tour ends, and leaves nothing, if its tenant %s on the way', async (_, edit) => {
  const { weft } = await openConsole('/tenants');
  const before = tenantsOf(weft);
  await landTheTenant();
  expect((await run(weft, edit)).status).toBe('FINISHED');
  await screen.findAllByText(/mine/);
  await press('Next');
  await press('Stage the revert');
  await screen.findByText(/This deletes it instead/);
  await press('Submit', 'Change tray');
  await screen.findByText('All is as it was');
  expect(tenantsOf(weft)).toEqual(before);
});

test("closing the tour takes its tenant away, and not a user's of that name", async () => {
  const { weft } = await openConsole('/tenants');
  await run(weft, add('vtn:tour', {}));
  await screen.findByRole('link', { name: 'tour' });
  const before = tenantsOf(weft);
  await landTheTenant();
  await run(weft, set('vtn:tour2,description', 'Edited'));
  await press('Close the guided tour');
  await waitFor(() => expect(screen.queryByRole('dialog', { name: 'Guided tour' })).toBeNull());
  expect(tenantsOf(weft)).toEqual(before);
});
