import { expect, test } from 'vitest';
import { set } from '../../config/request.testkit.ts';
import { dpidOf } from '../../simulator/index.ts';
import { pass, runOnFakeTime } from '../rig.testkit.ts';
import type { AlarmEvent } from './alarm-log.ts';
import { alertsOf } from './alertmanager.ts';
import { hooked } from './webhooks.testkit.ts';

runOnFakeTime();

interface Posted {
  readonly labels: Record<string, string>;
  readonly startsAt: string;
  readonly endsAt: string;
}

const alertsIn = (calls: readonly { at: number; body: string }[]) =>
  calls.flatMap(({ at, body }) =>
    (JSON.parse(body) as Posted[]).map((alert) => ({ ...alert, at, firesFor: Date.parse(alert.endsAt) - at })),
  );

test('without a format the whole event is posted, and with `text` nothing but its text', async () => {
  const { rig, receiver, asAdmin, cut } = await hooked();
  await cut(1);
  await asAdmin(set('webhook:noc,format', 'text'));
  await cut(3);
  const [first, second] = rig.controller.alarms.history();
  expect(receiver.calls.map(({ body }) => body)).toEqual([
    JSON.stringify({ webhook: 'noc', text: `Warning: ${first?.alarm.message}`, ...first }),
    JSON.stringify({ text: `Warning: ${second?.alarm.message}` }),
  ]);
});

test('an alert is repeated with the same labels through renames and a crash, and resolved with its alarm', async () => {
  const { rig, receiver, asAdmin, cut } = await hooked({ format: 'alertmanager' });
  await cut(1);
  await asAdmin({ method: 'rename', params: { path: 'webhook:noc', to: 'pager' } });
  await asAdmin(set('switch:1,name', 'core'));
  await pass(130_000);
  rig.crash();
  await rig.boot();
  await pass(70_000);
  const firing = alertsIn(receiver.calls.splice(0));
  expect(firing.length).toBeGreaterThan(4);
  const { labels, startsAt } = firing[0] ?? expect.unreachable();
  expect(labels).toMatchObject({ alertname: 'WeftLinkAlarm', severity: 'warning', webhook: 'noc' });
  for (const alert of firing) expect(alert).toEqual(expect.objectContaining({ labels, startsAt, firesFor: 300_000 }));

  rig.crash();
  rig.net.restore({ dpid: dpidOf(1), port: 2 });
  await rig.boot();
  await pass(400_000);
  const resolved = alertsIn(receiver.calls.splice(0)).slice(1);
  expect(resolved.length).toBeGreaterThan(1);
  for (const alert of resolved) expect([alert.labels, alert.firesFor < 0]).toEqual([labels, true]);
  await pass(70_000);
  expect(receiver.calls).toEqual([]);
});

test('an alert that waited out an outage still fires, and an earlier end does not resolve it', async () => {
  const { rig, receiver, cut } = await hooked({ format: 'alertmanager' });
  await cut(1);
  rig.net.restore({ dpid: dpidOf(1), port: 2 });
  await pass(8000);
  await cut(1);
  receiver.calls.length = 0;
  await pass(60_000);
  expect(alertsIn(receiver.calls).map(({ firesFor }) => firesFor)).toEqual([300_000]);
  receiver.status = 503;
  await pass(400_000);
  receiver.calls.length = 0;
  receiver.status = 200;
  await pass(60_000);
  expect(new Set(alertsIn(receiver.calls).map(({ firesFor }) => firesFor))).toEqual(new Set([300_000]));
});

test('an alarm that turns critical ends its warning', () => {
  const alarm = { id: 'a', severity: 'critical', message: '', subject: { type: 'link', id: 'a' }, since: 5 } as const;
  const event: AlarmEvent = { number: 2, type: 'occurred', at: 9, alarm };
  expect(alertsOf(event)).toEqual([{ alarm: { ...alarm, severity: 'warning' }, endedAt: 9 }, { alarm }]);
  expect(alertsOf({ ...event, at: 5 })).toEqual([{ alarm }]);
});
