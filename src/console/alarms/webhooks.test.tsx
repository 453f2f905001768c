// @vitest-environment jsdom
import { screen } from '@testing-library/react';
import { expect, test } from 'vitest';
import { openConsole } from '../../../mocks/console.testkit.tsx';
import { configAt, fill, fillIn, press, stage, submitTray } from '../../../mocks/forms.testkit.ts';

test('a header is kept through other edits, and must be typed again for another URL', async () => {
  const { weft } = await openConsole('/alarms?tab=webhooks');
  const stored = () => configAt(weft, 'webhook:noc') as Promise<{ headers?: object }>;
  await fillIn('New webhook', { Name: 'noc', Format: 'text', URL: 'https://chat.invalid/a' });
  await press('Add a header');
  await fill('Header 1', 'Host');
  await screen.findByText(/^Host cannot be set/);
  await fill('Header 1', 'Authorization');
  await fill('Value of header 1', 'Bearer s3cret');
  await stage();
  await submitTray();
  const first = await stored();
  expect(first).toMatchObject({ format: 'text', headers: { Authorization: expect.stringMatching(/^sealed:/) } });

  await press(/^Edit/);
  await press('Add a header');
  await fill('Header 2', 'X-Team');
  await fill('Value of header 2', 'net');
  await stage();
  await submitTray();
  expect((await stored()).headers).toEqual({ ...first.headers, 'X-Team': expect.stringMatching(/^sealed:/) });

  await press(/^Edit/);
  await fill('URL', 'https://chat.invalid/b');
  await press('Stage');
  expect(await screen.findAllByText('Type its value for this URL')).toHaveLength(2);
  await press('Remove header 2');
  await press('Remove header 1');
  await stage();
  await submitTray();
  expect((await stored()).headers).toBeUndefined();
});
