import { expect, test } from 'vitest';
import { add, remove, set } from '../../config/request.testkit.ts';
import { pass, runOnFakeTime } from '../rig.testkit.ts';
import { shownAnswer } from './rejections.ts';
import { hooked, URL } from './webhooks.testkit.ts';

runOnFakeTime();

test('a lost post stays on record through later deliveries and a crash', async () => {
  const { rig, receiver, asAdmin, cut, webhook } = await hooked();
  Object.assign(receiver, { status: 400, answer: 'Unknown name "type"' });
  await cut(1);
  const [event] = rig.controller.alarms.history();
  const lost = { at: receiver.calls[0]?.at, status: 400, answer: receiver.answer, alarm: event?.alarm.id, lost: true };
  receiver.status = 401;
  await cut(3);
  expect(webhook().rejections.all()).toMatchObject([{ status: 401, number: 2, lost: false }, lost]);
  receiver.status = 200;
  await pass(5000);
  expect(webhook().rejections.all()).toMatchObject([lost]);
  rig.crash();
  await rig.boot();
  expect([webhook().rejections.all(), webhook().rejections.isLosing()]).toMatchObject([[lost], true]);

  await asAdmin(set('webhook:noc,format', 'text'));
  expect([webhook().rejections.all(), webhook().rejections.isLosing()]).toMatchObject([[lost], false]);
  await asAdmin(remove('webhook:noc'));
  await pass(300);
  await asAdmin(add('webhook:noc', { url: URL }));
  expect(webhook().rejections.all()).toEqual([]);
});

test.each([
  ['Cannot POST /in/T0KEN?sig=ab%2Fcdefgh', 'Cannot POST (hidden)'],
  ['{"path":"\\/in\\/t0ken","sig":"ab/cdefgh"}', '{"path":"\\/in\\/(hidden)","sig":"ab/(hidden)"}'],
  ['bad key a-b-c, or %22longpassword%22', 'bad key (hidden), or %(hidden)%22'],
  ['<b>no</b>\r\n\u001b[31m', '<b>no</b> [31m'],
  [`${'x '.repeat(248)}longpassword and more`, `${'x '.repeat(248)}(hidden)…`],
])('an answer is shown without secrets: %#', (answer, shown) => {
  const headers = { A: 'a-b-c', B: 'Bearer longpassword' };
  expect(shownAnswer(answer, { url: 'https://chat.invalid/in/T0KEN?sig=ab%2Fcdefgh', headers })).toBe(shown);
});

test("a secret is hidden in other encodings, and a service's own words are not", () => {
  const headers = { Authorization: `Basic ${btoa('bob:pass-word')}`, Key: 'a+b/cSECRET==' };
  const destination = { url: 'https://chat.invalid/spaces/AAAA/messages?token=t0k3n', headers };
  expect(shownAnswer('Bad token for messages: bob:pass-word a%2Bb%2FcSECRET%3D%3D', destination)).toBe(
    'Bad token for messages: (hidden) (hidden)',
  );
});
