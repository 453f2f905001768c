// @vitest-environment jsdom
import { screen, waitFor } from '@testing-library/react';
import { expect, test } from 'vitest';
import { openConsole } from '../../../mocks/console.testkit.tsx';
import { fill, fillIn, press, stage } from '../../../mocks/forms.testkit.ts';
import './RuleDialogs.tsx';

const FLOWS = '/switches/0000000000000001?tab=flows';

const shows = (words: string): Promise<void> =>
  waitFor(() => expect([...document.querySelectorAll('[role=dialog]')].at(-1)?.textContent).toContain(words));
const chosen = (): string => screen.getByLabelText<HTMLSelectElement>('Switch in the text').value;
const canStage = (): boolean => !screen.getByText('Stage').closest('button')?.disabled;
const script = (...bridges: string[]): string =>
  bridges.map((bridge, index) => `ovs-ofctl add-flow ${bridge} table=44,ip,actions=output:${index + 1}`).join('\n');

test('nothing is imported until a switch is chosen, and the staged import keeps the choice', async () => {
  await openConsole(FLOWS);
  await fillIn('Import', { Rules: script('left', 'right') });
  await shows('Nothing is imported until you choose one');
  expect(canStage()).toBe(false);
  await fill('Switch in the text', 'right');
  await shows('Line 2: table 44 is unreachable');
  await shows('1 change');
  await stage();

  await press(/^Change tray/);
  await press(/^Edit.*Import 1 flow/);
  await waitFor(() => expect(chosen()).toBe('right'));
});

test("the target's name chooses for the user; a script's deletions are spelled out; text with no rule is refused", async () => {
  await openConsole(FLOWS);
  const name = screen.getByRole('heading', { level: 1 }).textContent ?? '';
  await fillIn('Import', { Rules: `ovs-ofctl del-flows ${name}\n${script('other', name)}` });
  await shows("Chosen because it has this switch's name or ID.");
  expect(chosen()).toBe(name);
  await shows('Line 1 deletes every flow, foreign ones too');

  await press('Replace', 'input');
  await waitFor(() => expect(canStage()).toBe(true));
  await fill('Rules', JSON.stringify({ 2: [{ actions: [] }], 1: [{ actions: [] }] }));
  await waitFor(() => expect(chosen()).toBe('1'));
  await fill('Rules', '$ ovs-ofctl show br0\necho done');
  await shows('Nothing can be imported from this text.');
  expect(canStage()).toBe(false);
});
