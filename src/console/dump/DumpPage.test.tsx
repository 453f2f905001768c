// @vitest-environment jsdom
import { act, screen, waitFor } from '@testing-library/react';
import { expect, test } from 'vitest';
import { openConsole } from '../../../mocks/console.testkit.tsx';
import { fill, press } from '../../../mocks/forms.testkit.ts';
import { router } from '../routes.tsx';
import './DumpPage.tsx';

const page = (): string => document.querySelector('main')?.textContent ?? '';
const shows = (words: string): Promise<void> => waitFor(() => expect(page()).toContain(words));
const visit = (query: string): Promise<void> => act(() => router.navigate(`/dump?${query}`));

async function explore(lines: string[], query = ''): Promise<void> {
  await openConsole(`/dump?${query}`);
  await fill('Rules', lines.join('\n'));
  await press('Explore');
}

test('a switch must be chosen, also after a stale choice, and the choice outlasts a change of tab', async () => {
  await explore(
    [
      'ovs-ofctl add-flow left in_port=1,actions=output:7',
      'ovs-ofctl add-flow right in_port=1,actions=output:8',
      'echo done',
    ],
    'switch=gone',
  );
  await shows('This text has 2 switches');
  expect(screen.queryByRole('tab')).toBeNull();

  await fill('Switch in the text', 'right');
  await shows('2 lines passed over');
  await press('Trace', '[role=tab]');
  await waitFor(() => expect(location.search).toBe('?tab=trace&switch=right'));
  await visit('tab=trace&packet=in_port=1');
  await shows('It leaves by port 8.');
  await fill('Switch in the text', 'left');
  await shows('It leaves by port 7.');
});

test('the first of named tables is a guess, and Trace asks for it where the text does not tell', async () => {
  await explore(
    ['table=Spare, ip actions=goto_table:Out', 'table=In, actions=goto_table:Out', 'table=Out, actions=output:vm'],
    'tab=trace&packet=in_port=1',
  );
  await shows('In which table do packets start?');
  expect(page()).toContain('Guessed');
  await fill('Packets start in table', 'In');
  await shows('It leaves by port vm.');
  await fill('Packets start in table', 'Spare');
  await shows('It is dropped in table Spare');
  expect(page()).not.toContain('Guessed');
  await press('Pipeline', '[role=tab]');
  await shows('In → Out');
});
