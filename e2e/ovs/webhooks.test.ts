import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import type { Webhook } from '../../src/api/v1/contract/alarms.ts';
import { add } from '../../src/config/request.testkit.ts';
import { startAlertmanager } from '../support/alertmanager.ts';
import { eventually, eventuallyPasses } from '../support/eventually.ts';
import type { Lab } from '../support/lab.ts';
import { Postgres } from '../support/postgres.ts';
import { startReceiver } from '../support/receiver.ts';
import { addRing, land, startLab, startWeft, switchesUp } from '../support/stage.ts';
import { Weft } from '../support/weft.ts';

const sendTest = async (weft: Weft, name: string) =>
  (await weft.fetch(`/api/v1/webhooks/${name}/test`, { method: 'POST' })).json();

/** A receiver with a certificate from an authority of its own, whose file is `ca`. */
async function secureReceiver(lab: Lab, name: string) {
  const [ca, caKey, cert, key] = ['ca', 'ca-key', 'cert', 'key'].map((part) => `${lab.folder}/${name}-${part}.pem`);
  const make = (how: string) =>
    lab.run('openssl', `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 ${how}`.split(' '));
  await make(`-subj /CN=${name} -keyout ${caKey} -out ${ca}`);
  await make(
    `-subj /CN=hook -addext subjectAltName=IP:127.0.0.1 -CA ${ca} -CAkey ${caKey} -keyout ${key} -out ${cert}`,
  );
  const receiver = await startReceiver({ key: readFileSync(`${key}`), cert: readFileSync(`${cert}`) });
  onTestFinished(receiver.stop);
  return { receiver, ca };
}

test('headers go over HTTPS to a trusted receiver alone, and its refusal is shown without them', async () => {
  const lab = await startLab();
  await addRing(lab, 3);
  const [{ receiver, ca }, { receiver: stranger }] = [await secureReceiver(lab, 'a'), await secureReceiver(lab, 'b')];
  const weft = await Weft.start({ args: ['--connect', lab.target('s1')], env: { NODE_EXTRA_CA_CERTS: ca } });
  onTestFinished(() => weft.stop());
  await switchesUp(weft, 1);
  const headers = { Authorization: 'Bearer t0ps3cret' };
  const job = await land(
    weft,
    add('webhook:chat', { url: receiver.url, format: 'text', headers }),
    add('webhook:stranger', { url: stranger.url, headers }),
  );

  expect(await sendTest(weft, 'chat')).toEqual({ delivered: true });
  expect(receiver.posts).toEqual([
    {
      headers: expect.objectContaining({ authorization: headers.Authorization, 'content-type': 'application/json' }),
      body: { text: 'A test from Weft, sent by admin' },
    },
  ]);
  expect((await sendTest(weft, 'stranger')).reason).toMatch(/certificate is not trusted.*NODE_EXTRA_CA_CERTS/);
  expect(stranger.posts).toEqual([]);

  Object.assign(receiver, { status: 307, location: '/elsewhere' });
  expect(await sendTest(weft, 'chat')).toMatchObject({ delivered: false, status: 307 });
  expect(receiver.posts).toHaveLength(2);

  Object.assign(receiver, { status: 400, answer: `No t0ps3cret at /hook/s3cret ${'x'.repeat(1_000_000)}` });
  const refusal = { status: 400, answer: expect.stringMatching(/^No \(hidden\) at \(hidden\) x{400,500}…$/) };
  expect(await sendTest(weft, 'chat')).toMatchObject(refusal);
  await lab.vsctl('del-br', 's1');
  await eventuallyPasses(async () => {
    const [chat] = await weft.get<Webhook[]>('/api/v1/webhooks');
    const rejections = [{ ...refusal, text: 'Critical: Switch s1 is away', lost: true }];
    expect(chat).toMatchObject({ state: 'failing', losing: true, headers: ['Authorization'], rejections });
  });

  const routes = [
    'webhooks',
    'config/export',
    'revisions',
    'audit',
    'jobs',
    `jobs/${job.id}/changes`,
    `jobs/${job.id}/request`,
  ];
  const shown = JSON.stringify([await Promise.all(routes.map((route) => weft.get(`/api/v1/${route}`))), weft.output]);
  expect(shown).not.toContain('s3cret');
});

test('a real Alertmanager holds an alarm as one alert through a take-over, and resolves it', async () => {
  const [lab, postgres, pager] = [await startLab(), await Postgres.start(), await startReceiver()];
  onTestFinished(() => postgres.stop());
  onTestFinished(pager.stop);
  const url = await startAlertmanager(lab.folder, pager.url);
  const away = 'switch 0000000000000001 away';
  const alerts = async (): Promise<{ fingerprint: string; startsAt: string; endsAt: string }[]> =>
    (await fetch(`${url}?filter=alarm="${away}"`)).json();
  const toldOf = (labelValue: string) =>
    pager.posts
      .map(({ body }) => body as { status: string; commonLabels: object })
      .flatMap(({ status, commonLabels }) => (Object.values(commonLabels).includes(labelValue) ? status : []));
  const bridges = (await addRing(lab, 3)).slice(0, 1);
  const database = ['--database', await postgres.newDatabase()];
  const [leader, standby] = [await startWeft(lab, bridges, ...database), await startWeft(lab, bridges, ...database)];
  await land(leader, add('webhook:noc', { url, format: 'alertmanager' }), add('webhook:wrong', { url }));
  expect(await sendTest(leader, 'noc')).toEqual({ delivered: true });
  expect(await sendTest(leader, 'wrong')).toMatchObject({ status: 400, answer: expect.stringContaining('unmarshal') });

  // Under another ID the bridge is another switch.
  await lab.vsctl('set', 'bridge', 's1', 'other-config:datapath-id=0000000000000009');
  const first = await eventually(async () => (await alerts())[0]);
  expect(first).toMatchObject({
    labels: { severity: 'critical', alertname: 'WeftSwitchAlarm', webhook: 'noc' },
    annotations: { summary: 'Switch s1 is away' },
  });
  // A job's write takes along all that the leader has yet to store.
  await land(leader, add('checkpoint:raised', {}));
  await leader.kill();
  await eventually(async () => (await alerts()).some(({ endsAt }) => endsAt > first.endsAt));
  expect(await alerts()).toMatchObject([{ fingerprint: first.fingerprint, startsAt: first.startsAt }]);

  await lab.vsctl('set', 'bridge', 's1', 'other-config:datapath-id=0000000000000001');
  await eventuallyPasses(() => expect(toldOf(away)).toEqual(['firing', 'resolved']));
  expect([await alerts(), toldOf('WeftTest')[0]]).toEqual([[], 'firing']);
  expect(await standby.get('/api/v1/webhooks')).toMatchObject([
    { name: 'noc', state: 'working', rejections: [] },
    { name: 'wrong', losing: true },
  ]);
});
