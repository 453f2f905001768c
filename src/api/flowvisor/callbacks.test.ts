import { expect, test } from 'vitest';
import { remove, set } from '../../config/request.testkit.ts';
import { pass, runOnFakeTime } from '../../controller/rig.testkit.ts';
import { EVENT_TYPES } from '../../controller/slices/callback-news.ts';
import { dpidOf } from '../../simulator/index.ts';
import { dpid, sliced, space } from './client.testkit.ts';

runOnFakeTime();

const HOSTS = 'settings:network,callback_hosts';
const hook = (event: string, url = 'http://127.0.0.1:9/hook') => ({
  url,
  method: event,
  'event-type': event,
  cookie: 'c',
});

async function listening() {
  const calls: unknown[][] = [];
  const stage = await sliced({
    async fetch(_, { body }) {
      const { method, params } = JSON.parse(String(body));
      calls.push([method, ...params]);
      return new Response();
    },
  });
  const job = async (user: string, request: object) =>
    (await stage.as(user).send('/api/v1/jobs?wait=true', request)).json();
  await job('admin', set(HOSTS, '127.0.0.1:9'));
  const heard = async (action: unknown) => {
    await action;
    await pass(2000);
    return calls.splice(0);
  };
  return { ...stage, job, heard };
}

test('a slice hears of its own, also after a restart', async () => {
  const { admin, red, guest, rig, heard, restart } = await listening();
  for (const event of EVENT_TYPES) await red.call('register-event-callback', hook(event));
  expect(await heard(guest(7001).add('ip,actions=drop'))).toEqual([]);
  const table = (length: number) => ['FLOWTABLE_CALLBACK', 'c', dpid(1), expect.objectContaining({ length })];
  expect(await heard(admin.call('setFlowTracking', [true]))).toEqual([table(1)]);
  expect(await heard(guest(7001).add('arp,actions=drop'))).toEqual([table(2)]);
  await guest(7002).add('ip,actions=drop');
  rig.net.cut({ dpid: dpidOf(1), port: 8 });
  expect(await heard(guest(7002).hangUp())).toEqual([]);
  expect(await heard(guest(7001).hangUp())).toEqual([
    ['SLICE_DISCONNECTED', 'c', 'red-1', dpid(1)],
    ['SLICE_CONNECTED', 'c', 'red-1', dpid(1)],
  ]);
  expect(await heard(admin.call('add-flowspace', [space('red-1', { in_port: 1 }, { dpid: 2 })]))).toEqual(
    expect.arrayContaining([
      ['GENERAL', 'c'],
      ['DEVICE_CONNECTED', 'c', dpid(2)],
    ]),
  );
  expect(await heard(restart())).toContainEqual(['DEVICE_CONNECTED', 'c', dpid(1)]);
  await admin.call('remove-slice', ['red-1']);
  expect(await admin.call('list-event-callbacks')).toEqual([]);
});

test('only to hosts that an admin allows, at each call', async () => {
  const { red, guest, job, heard } = await listening();
  for (const url of [
    'http://127.0.0.1:10/',
    'http://localhost:9/',
    'http://a:b@127.0.0.1:9/',
    'ftp://127.0.0.1:9/',
    'nonsense',
  ])
    expect(await red.refusal('registerCallback', hook('GENERAL', url))).toContain('url: ');
  for (const request of [
    set(HOSTS, 'localhost'),
    set('settings:network', {}),
    { method: 'restore', params: { revision: 1 } },
  ])
    expect((await job('operator', request)).message).toContain('only an admin');
  await red.call('registerCallback', hook('SLICE_DISCONNECTED'));
  await job('admin', remove(HOSTS));
  expect(await heard(guest(7001).hangUp())).toEqual([]);
  expect(await red.call('list-event-callbacks')).toMatchObject([
    { failed: 1, 'last-failure': expect.stringContaining('not among') },
  ]);
});
