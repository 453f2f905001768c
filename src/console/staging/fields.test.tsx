// @vitest-environment jsdom
import { fireEvent, screen } from '@testing-library/react';
import { useState } from 'react';
import { expect, test } from 'vitest';
import { renderOnDemo } from '../../../mocks/console.testkit.tsx';
import { dpidOf } from '../../simulator/index.ts';
import { PortField } from './fields.tsx';

function Form() {
  const [port, setPort] = useState('vhost-user-gues');
  return (
    <>
      <PortField dpid={dpidOf(1)} value={port} onChange={setPort} />
      <output>{port}</output>
    </>
  );
}

test('a name that ports share is an error, and the field offers them by number', async () => {
  const { weft } = await renderOnDemo(<Form />);
  for (const port of [1, 2]) Reflect.get(weft.demo, 'network').switch(1).renamePort(port, 'vhost-user-gues');
  await screen.findByText(/is ambiguous: it may mean port 1 or 2/);
  fireEvent.click(screen.getByLabelText('Port', { selector: 'input' }));
  fireEvent.click(await screen.findByRole('option', { name: 'vhost-user-gues · port 2' }));
  expect(screen.getByRole('status').textContent).toBe('2');
  expect(screen.queryByText(/is ambiguous/)).toBeNull();
});
