/** A slice that is made through the FlowVisor API, on a real bridge with a real guest. */
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { set } from '../../src/config/request.testkit.ts';
import { eventually, eventuallyPasses } from '../support/eventually.ts';
import { startTestController } from '../support/guests.ts';
import { land, startLab, startWeft } from '../support/stage.ts';
import { ping } from '../support/traffic.ts';

const PASSWORD = 'never-in-clear';
const SLICE = { 'slice-name': 'red-1' };

test('it carries traffic, shows its flows and calls back', async () => {
  const lab = await startLab('netdev');
  const guest = await startTestController(lab.folder);
  onTestFinished(() => guest.stop());
  const heard: string[] = [];
  const receiver = createServer(async (request, response) => {
    heard.push(await text(request));
    response.end();
  }).listen(0, '127.0.0.1');
  await once(receiver, 'listening');
  onTestFinished(() => receiver.close().closeAllConnections());
  await lab.addBridge('s1', { dpid: 1 });
  for (const port of [1, 2]) await lab.addStation(`h${port}`, 's1', port, `10.0.0.${port}/24`);
  const weft = await startWeft(lab, ['s1']);
  const as = (credentials: string) => async (method: string, params?: unknown) => {
    const body = JSON.stringify({ jsonrpc: '2.0', id: method, method, params });
    const headers = { authorization: `Basic ${btoa(credentials)}` };
    const answer = await (await weft.fetch('/flowvisor', { method: 'POST', headers, body })).json();
    expect(answer).toHaveProperty('result');
    return answer.result;
  };
  const [admin, red] = [as(`fvadmin:${weft.password}`), as(`red-1:${PASSWORD}`)];

  const host = `127.0.0.1:${(receiver.address() as AddressInfo).port}`;
  await land(weft, set('settings:network,callback_hosts', host));
  await admin('add-slice', { ...SLICE, 'controller-url': guest.address, 'admin-contact': '', password: PASSWORD });
  await admin('set-config', { 'track-flows': true, log_ident: 'lab' });
  for (const event of ['SLICE_CONNECTED', 'FLOWTABLE_CALLBACK'])
    await red('registerCallback', { url: `http://${host}/`, method: event, 'event-type': event, cookie: 'c' });
  const entries = [1, 2].map((port) => ({
    dpid: '1',
    priority: 10,
    match: { in_port: port },
    'slice-action': [{ ...SLICE, permission: '6' }],
  }));
  expect(await admin('list-fs-status', { 'fs-id': await admin('add-flowspace', entries) })).toBe('SUCCESS');

  await eventually(() => ping(lab, 'h1', '10.0.0.2', 3));
  expect(await red('list-datapath-flowdb', { dpid: '1' })).toContainEqual(
    expect.objectContaining({ slice: 'red-1', ruleMatch: expect.stringContaining('icmp'), actionsList: 'output:2' }),
  );
  expect(JSON.stringify(Object.values(await red('list-datapath-flowrewritedb', { ...SLICE, dpid: '1' })))).toContain(
    'icmp',
  );
  expect((await red('list-fv-health'))['average-delay']).toBeGreaterThan(0);
  await eventuallyPasses(() => expect(heard.join()).toMatch(/SLICE_CONNECTED.*FLOWTABLE_CALLBACK.*icmp/));
  expect(weft.output).toMatch(/"ident":"lab","slice":"red-1"/);

  await weft.fetch('/add-job', { method: 'POST', body: JSON.stringify(set('slice:red-1,password', PASSWORD)) });
  heard.length = 0;
  await weft.restart();
  await eventuallyPasses(() => expect(heard.join()).toContain('SLICE_CONNECTED'));
  expect(await red('list-slices')).toHaveLength(1);
  const files = readdirSync(weft.data)
    .map((name) => join(weft.data, name))
    .filter((path) => statSync(path).isFile());
  const stored = files.map((path) => readFileSync(path, 'latin1')).join();
  expect([stored.includes('red-1'), stored.includes(PASSWORD), weft.output.includes(PASSWORD)]).toEqual([
    true,
    false,
    false,
  ]);
});
