// @vitest-environment jsdom
import { fireEvent, screen, waitFor, within } from '@testing-library/react';
import { expect, test, vi } from 'vitest';
import { renderOnDemo } from '../../../mocks/console.testkit.tsx';
import { SwitchField } from '../staging/fields.tsx';
import { NoStations } from '../stations/NoStations.tsx';
import { SwitchDetails } from '../topology/details/SwitchDetails.tsx';
import { useLive } from './useLive.ts';

vi.setConfig({ testTimeout: 90_000 });

function Panels() {
  return useLive('switches').map((item) => item.host === 'hv1' && <SwitchDetails key={item.dpid} item={item} />);
}

test("forms and panels offer tenants' work only on Weft's own bridges", async () => {
  await renderOnDemo(
    <>
      <SwitchField value="" onChange={() => {}} />
      <Panels />
    </>,
    { network: 'cluster' },
  );
  const [own, observed] = await Promise.all(
    ['br-int', 'br-tun'].map((name) => screen.findByRole('region', { name: `Switch hv1/${name}` })),
  );
  await waitFor(() => expect(observed?.textContent).toContain('Trace a packet'));
  expect(own?.textContent).toMatch(/What if it failed.*Drain/);
  expect(observed?.textContent).not.toMatch(/What if|Drain/);
  fireEvent.click(screen.getByRole('combobox', { name: 'Switch' }));
  const options = within(await screen.findByRole('listbox')).getAllByRole('option');
  expect(options.map(({ textContent }) => textContent)).toEqual(['hv1/br-int', 'hv2/br-int', 'hv3/br-int']);
});

test('a page without stations names the sources that are off', async () => {
  await renderOnDemo(<NoStations />);
  await waitFor(() => expect(screen.getByRole('main').textContent).toMatch(/--ovs NAME.*--ovn-sb.*--sflow/));
});
