// @vitest-environment jsdom
import { fireEvent, screen, within } from '@testing-library/react';
import { expect, test } from 'vitest';
import { openConsole } from '../../../../mocks/console.testkit.tsx';
import { run } from '../../preview/demo.testkit.ts';
import { router } from '../../routes.tsx';

const status = (name: string, text: string) =>
  expect.poll(() => screen.queryByRole('status', { name })?.textContent, { timeout: 30_000 }).toBe(text);
const click = (name: string | RegExp) => fireEvent.click(screen.getByRole('button', { name }));

test('findings are grouped by cause, and a muted kind stays muted and counted', async () => {
  const { weft } = await openConsole('/stations');
  const hidden = [1, 2, 3].map((port) => `priority=20,tcp,tp_dst=${port},actions=output:1`);
  await run(weft, {
    method: 'add',
    params: { path: 'switch:1,flows', value: ['priority=30,tcp,actions=drop', ...hidden] },
  });
  await router.navigate('/switches/1?tab=lint');
  await status('Findings', '3 warnings; 1 cause');
  expect(screen.getAllByText('flows at priority 30 in table 0 hide lower ones')).toHaveLength(1);
  click('Previous of this cause');
  await status('Place in this cause', '3 of 3');

  click('Mute this kind');
  await status('Findings', '3 muted');
  await router.navigate('/stations');
  await router.navigate('/switches/1?tab=lint');
  await screen.findByText('All findings are muted');
  expect(screen.queryByText('Nothing found')).toBeNull();

  click('Unmute Hidden (3)');
  await status('Findings', '3 warnings; 1 cause');
  fireEvent.click(screen.getByLabelText('Group by cause'));
  const findings = within(screen.getByRole('region', { name: 'Findings' }));
  await expect.poll(() => findings.queryAllByText(/^hidden by/)).toHaveLength(3);

  const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{"mute": ["hiden"]}' };
  const refusal = await weft.answer('/api/v1/switches/1/lint', new Request(location.href, init));
  expect([refusal.status, await refusal.text()]).toEqual([400, expect.stringMatching(/hidden.*redundant.*unchecked/)]);
});
