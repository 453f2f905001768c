// @vitest-environment jsdom
import { act, fireEvent, screen, waitFor, within } from '@testing-library/react';
import { expect, test, vi } from 'vitest';
import { choose, fillIn, press, stage } from '../../../mocks/forms.testkit.ts';
import { add, flowsOf, set } from '../../config/request.testkit.ts';
import { router } from '../routes.tsx';
import { automaticMac } from '../tenants/parts.ts';
import { openDemo, run, shows, tonesIn } from './demo.testkit.ts';

vi.setConfig({ testTimeout: 120_000 });

const follow = (link: HTMLElement): Promise<boolean> => act(async () => fireEvent.click(link));
const marked = (): string =>
  Array.from(document.querySelectorAll('main [aria-current=true]'), (one) => one.textContent).join();

test('the failure of a spine cuts its slice, and what is not judged is in the headline', async () => {
  const weft = await openDemo('/guards');
  weft.demo.setRunning('0x101', false);
  await run(weft, add('guard:ghost', { vtn: 'red', from: '10.1.1.99', expect: 'reaches', to: '10.1.1.10' }));
  await router.navigate('/what-if?fail=switch:0000000000000202,switch:0000000000000101');
  await shows('Effect', /slice campus cut.*Not judged.*ghost/);
  expect(tonesIn(screen.getByLabelText('Effect'))).not.toContain('good');
  expect(screen.getByLabelText('Not checked').textContent).toMatch(/^Hosts that Weft has not learned/);
  expect(screen.getByRole('note').textContent).toMatch('east-spine1 is away already');
  expect(within(screen.getByLabelText('Effect on slices')).getByText('campus').getAttribute('href')).toMatch(
    'slice%3Acampus',
  );
  await shows('Station pairs', 'all IP traffic');
});

test('an operator sees the entry that breaks a guard, and who can override it', async () => {
  await openDemo('/tenants/red?select=rules:vbridge:web,filter:in', { role: 'operator' });
  await screen.findByText('cleartext');
  await fillIn('Edit entry 10');
  await choose('Action', 'drop');
  await stage();
  await press(/^Change tray/);
  await shows('Effect', /^1 guard broken36 pairs cut/);
  expect(screen.getByRole('note').textContent).toMatch('An admin can override');
  expect(screen.queryByLabelText('Override guards')).toBeNull();
  const guards = within(screen.getByLabelText('Broken guards'));
  expect(decodeURIComponent(guards.getByText('Trace this packet').getAttribute('href') ?? '')).toMatch(
    /packet=in_port=1,tcp,.*tp_dst=443/,
  );
  await follow(guards.getByText('entry 10 of the in filter on vBridge web'));
  await waitFor(() => expect(marked()).toMatch(/^10https/));
});

test("a stopped job's page tells an operator of the override, and traces the packet", async () => {
  const weft = await openDemo('/jobs', { role: 'operator' });
  const { id } = await run(weft, add(flowsOf(0x111), 'priority=99,tcp,tp_dst=443,actions=drop'));
  await router.navigate(`/jobs/${id}`);
  await screen.findByText(/It would break guard storefront\. An admin can override/);
  await shows('Broken guards', /^storefront: .*priority=99/);
  await follow(screen.getByText('Trace this packet'));
  await shows('Outcome', 'It leaves by west-leaf1 eth1');
});

test('a packet whose length matters is shown and traced with it', async () => {
  const weft = await openDemo('/jobs');
  const flows = [
    'priority=99,in_port=1,tcp,actions=check_pkt_larger(1400)->NXM_NX_REG0[0],goto_table:1',
    'table=1,reg0=1,actions=output:3',
  ];
  await run(weft, { ...add(flowsOf(0x111), flows), override: 'To see the leak' });
  await run(weft, add('guard:apart', { vtn: 'red', expect: 'isolated' }));
  await router.navigate('/guards?select=guard:apart');
  await shows('Guard apart', /broken.*1,401 bytes long/);
  await follow(screen.getByText('Trace this packet'));
  await shows('Outcome', 'It leaves by east-leaf1 eth3');
});

test("a trace's summary leads to the service's rule, the router's routes and the operator's flow", async () => {
  const weft = await openDemo('/guards');
  const mac = automaticMac('vtn:red,vrouter:gw,interface:web');
  await run(weft, set('vtn:red,enforce_services', true));
  await run(weft, add(flowsOf(0x112), 'priority=99,udp,actions=drop'));
  const open = async (packet: string, link: string): Promise<void> => {
    await router.navigate(
      `/trace?switch=0x112&packet=in_port=1,dl_src=52:54:00:00:01:02,dl_dst=${mac},${packet},nw_src=10.1.1.11,nw_ttl=64`,
    );
    await shows('Outcome', link);
    await follow(within(screen.getByLabelText('Outcome')).getByText(link));
  };
  await open('tcp,nw_dst=10.1.2.11', 'rule 2 of service orders');
  await waitFor(() => expect(marked()).toMatch('2. deny ip'));
  await open('udp', 'priority=99,udp actions=drop');
  await shows('Flow in table 0', 'priority=99,udp');
  await run(weft, set('vtn:red,enforce_services', false));
  await open('tcp,nw_dst=192.0.2.1', 'vRouter gw');
  await shows('vRouter gw', 'Static routes');
});

test('every failure is tried in parts, can be stopped and chosen, and goes out of date', async () => {
  const weft = await openDemo('/what-if');
  const { analyst } = weft.controller;
  const outlook = analyst.outlook.bind(analyst);
  let release = (): void => {};
  const held = new Promise<void>((resolve) => {
    release = resolve;
  });
  // The first failure outlasts the time for one answer, and the second waits for the test.
  vi.spyOn(analyst, 'outlook')
    .mockImplementationOnce((...given) =>
      new Promise((resolve) => setTimeout(resolve, 2100)).then(() => outlook(...given)),
    )
    .mockImplementationOnce((...given) => held.then(() => outlook(...given)));
  await press('Try every failure');
  await screen.findByText('1 of 26 failures tried');
  await press('Stop');
  await shows('Failures', 'Stopped before all were tried');
  release();
  await press('Go on');
  await shows('Failures', '9 of 26 failures would hurt');
  await shows('Failures that hurt', /^Switch east-leaf1 2 guards broken.*Switch west-spine2 slice campus cut/);
  await press('Switch east-leaf3');
  await shows('Broken guards', /^database: /);
  expect(marked()).toMatch(/^Switch east-leaf3/);

  weft.demo.setCut({ dpid: '0x111', port: 7 }, true);
  await shows('Failures', 'Out of date');
  expect(screen.queryByLabelText('Failures that hurt')).toBeNull();
});
