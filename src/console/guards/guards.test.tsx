// @vitest-environment jsdom
import { screen } from '@testing-library/react';
import { expect, test, vi } from 'vitest';
import { choose, configAt, fill, fillIn, press, stage, submitTray } from '../../../mocks/forms.testkit.ts';
import { openDemo, shows, tonesIn } from '../preview/demo.testkit.ts';

vi.setConfig({ testTimeout: 120_000 });

test('ends are chosen by name, and a guard that becomes one of isolation keeps only its tenant', async () => {
  const weft = await openDemo('/guards');
  await fillIn('New guard', { Name: 'way' });
  await choose('Tenant', 'red');
  await choose('Expectation', 'passes through');
  await choose('From', 'vBridge web');
  await choose('To', '10.1.2.0/24');
  await choose('Through', 'switch east-spine1');
  await stage();
  await submitTray();
  const ends = { from: 'vbridge:web', to: '10.1.2.0/24', via: 'switch:0000000000000101' };
  expect(await configAt(weft, 'guard:way')).toEqual({ vtn: 'red', expect: 'passes', ...ends });
  await shows('Guard way', /passes through switch east-spine1.*broken.*Trace this packet/);

  await fillIn('Edit');
  expect(screen.getByDisplayValue('switch east-spine1').getAttribute('aria-invalid')).not.toBe('true');
  await choose('Expectation', 'stays isolated');
  await stage();
  await submitTray();
  expect(await configAt(weft, 'guard:way')).toEqual({ vtn: 'red', expect: 'isolated' });
  await shows('Guard way', /tenant red stays isolatedStateholds/);
});

test("an end's fault is shown beside it, and a port can be typed with its switch's name", async () => {
  const weft = await openDemo('/guards');
  await fillIn('New guard', { Name: 'port', From: 'vBridge web' });
  await screen.findByText('blue has no vBridge web');
  await fill('To', '10.1.1.1/24');
  await screen.findByText(/'10\.1\.1\.1\/24' is not a station's/);
  await fill('From', 'the whole tenant');
  await fill('To', 'switch:west-leaf1,port:eth2');
  await choose('Expectation', 'survives any one link failure');
  await stage();
  await submitTray();
  const ends = { from: 'tenant', to: 'switch:0000000000000211,port:eth2' };
  expect(await configAt(weft, 'guard:port')).toEqual({ vtn: 'blue', expect: 'survives', ...ends });
});

test('a guard that fragments get past is amber, and broken once they count', async () => {
  await openDemo('/guards?select=guard:no_telnet');
  await shows('Guard no_telnet', /holds, with an exceptionException.*fragments/);
  expect(tonesIn(screen.getByLabelText('Guard no_telnet'))).toEqual(['warning']);
  await fillIn('Edit');
  await press('Fragments count too', 'input');
  await stage();
  await submitTray();
  await shows('Guard no_telnet', /Statebroken.*nw_frag=first/);
});
