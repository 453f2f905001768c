/** The limits of docs/reference/limits.md, on a server whose heap is capped. */
import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { add, flowsOf } from '../../src/config/request.testkit.ts';
import { eventuallyPasses } from '../support/eventually.ts';
import { Postgres } from '../support/postgres.ts';
import { land, startLab, startWeft, switchesUp } from '../support/stage.ts';
import { Weft } from '../support/weft.ts';

const MIB = 2 ** 20;

test('in a heap of 768 MiB, what is too large is refused and a job of 100,000 flows lands', async () => {
  const lab = await startLab();
  await lab.addBridge('s1', { dpid: 1 });
  const env = { NODE_OPTIONS: '--max-old-space-size=768' };
  const weft = await Weft.start({ args: ['--connect', lab.target('s1'), '--discovery', 'off'], env });
  onTestFinished(() => weft.stop());
  await switchesUp(weft, 1);
  const refusals = [
    [400, 'nested more than 500 levels', '['.repeat(60 * MIB)],
    [413, 'more than 4,000,000 values', `[${'{},'.repeat(20 * MIB)}{}]`],
    [413, 'at most 500,000 lines', JSON.stringify(add(flowsOf(1), 'actions=drop\n'.repeat(4 * MIB)))],
    [413, 'at most 500,000 lines', JSON.stringify(add(flowsOf(1), Array(3 * MIB).fill('actions=drop')))],
    [413, '(--limit memory)', JSON.stringify(add(flowsOf(1), Array(400_000).fill('actions=drop')))],
    [413, 'more than 10,000 attributes', `{${'"k":1,'.repeat(MIB)}"k":1}`],
    [413, 'more than 500,000 objects', `{${'"vtn:a":1,'.repeat(MIB)}"k":1}`],
  ] as const;
  for (const path of ['/api/v1/jobs', '/add-job']) {
    for (const [status, words, body] of refusals) {
      const answer = await weft.fetch(path, { method: 'POST', body });
      expect([answer.status, await answer.text()]).toEqual([status, expect.stringContaining(words)]);
    }
  }
  expect(await weft.get('/api/v1/jobs')).toEqual([]);

  const flows = Array.from(
    { length: 100_000 },
    (_, n) => `table=1,ip,nw_dst=10.${n >> 16}.${(n >> 8) & 255}.${n & 255},actions=drop`,
  );
  await land(weft, add(flowsOf(1), flows));
  expect(await lab.ofctl('-O', 'OpenFlow13', 'dump-aggregate', 's1')).toContain('flow_count=100000');
});

async function dial(address: string, say = '') {
  const socket = connect(Number(address.split(':').at(-1)), '127.0.0.1').on('error', () => {});
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  socket.write(say);
  return socket;
}

test('a client that reads nothing before it has sent its whole body still gets the 413, from a standby too', async () => {
  const [lab, postgres] = [await startLab(), await Postgres.start()];
  onTestFinished(() => postgres.stop());
  const database = ['--database', await postgres.newDatabase()];
  const pair = [await startWeft(lab, [], ...database), await startWeft(lab, [], ...database)];
  const part = ' '.repeat(4 * MIB);
  async function upload(weft: Weft, headers: string, piece: string, last = '') {
    const socket = (await dial(weft.url, `POST /job-status HTTP/1.1\r\nHost: localhost\r\n${headers}\r\n\r\n`)).pause();
    socket.allowHalfOpen = true;
    for (const bytes of [piece, piece, piece, piece + last]) {
      expect(await new Promise((written) => socket.write(bytes, written)), headers).toBeFalsy();
      await sleep(300);
    }
    expect(await text(socket.end())).toMatch(/ 413 .*larger than 16,384 bytes/s);
  }
  const chunk = `${part.length.toString(16)}\r\n${part}\r\n`;
  for (const weft of pair)
    await Promise.all(
      ['close', 'keep-alive'].flatMap((connection) => [
        upload(weft, `Connection: ${connection}\r\nContent-Length: ${4 * part.length}`, part),
        upload(weft, `Connection: ${connection}\r\nTransfer-Encoding: chunked`, chunk, '0\r\n\r\n'),
      ]),
    );
});

test('uploads from strangers share a bounded room, and leave that of users free', async () => {
  const weft = await startWeft(await startLab(), []);
  const upload = () =>
    dial(weft.url, `POST /add-job HTTP/1.1\r\nHost: localhost\r\nContent-Length: ${64 * MIB}\r\n\r\n{`);
  // Two fill the room. Only the refusal of a third shows that they have arrived.
  const slow = [await upload(), await upload(), await upload()];
  expect(String(await Promise.race(slow.map((socket) => once(socket, 'data'))))).toMatch(/ 503 /);
  const body = JSON.stringify(add('vtn:red', {})).padEnd(MIB);
  const post = async (path: string) => (await weft.fetch(path, { method: 'POST', body })).status;
  expect(await post('/add-job')).toBe(503);
  expect(await post('/api/v1/jobs')).toBe(202);
  for (const socket of slow) socket.destroy();
  await eventuallyPasses(async () => expect(await post('/add-job')).toBe(200));
});

test('connections beyond the limits are refused, until others close', async () => {
  const weft = await startWeft(await startLab(), [], '--limit', 'connections=4,switches=1');
  const ask = () => dial(weft.url, request('GET /api/v1/switches'));
  const held = [await ask(), await ask(), await ask(), await ask()];
  await eventuallyPasses(() =>
    expect(held.filter(({ readableLength }) => readableLength > 0).length).toBeGreaterThan(2),
  );
  expect(await text(await ask())).toMatch(/ 503 .*There are 4 connections open \(--limit connections\)/s);
  for (const socket of held) socket.destroy();
  await eventuallyPasses(async () => expect(String(await once(await ask(), 'data'))).toContain(' 401 '));

  await Promise.all([dial(weft.openflow), dial(weft.openflow)]);
  await eventuallyPasses(() => expect(weft.output).toContain('(--limit switches)'));
});

const request = (route: string, authorization?: string) =>
  `${route} HTTP/1.1\r\nHost: localhost\r\n${authorization ? `Authorization: ${authorization}\r\n` : ''}\r\n`;

test.each(['alone', 'as a standby'])('whatever holds the connections of a Weft %s, admins get in', async (role) => {
  const args = ['--limit', 'connections=40,streams=10'];
  const start = async () => {
    const started = await Weft.start({ args });
    onTestFinished(() => started.stop());
    return started;
  };
  if (role !== 'alone') {
    const postgres = await Postgres.start();
    onTestFinished(() => postgres.stop());
    args.push('--database', await postgres.newDatabase());
    await start();
  }
  const weft = await start();
  const admin = `Basic ${btoa(`admin:${weft.password}`)}`;
  const ask = async (route: string, authorization?: string) => {
    const socket = await dial(weft.url, request(route, authorization));
    return { socket, status: Number(String(await once(socket, 'data')).split(' ')[1]) };
  };
  const watch = (link: { secret: string }, count: number) =>
    Promise.all(Array.from({ length: count }, () => ask('GET /api/v1/wall/events', `Bearer ${link.secret}`)));
  const tally = (answers: { status: number }[], wanted: number) =>
    answers.filter(({ status }) => status === wanted).length;
  const links = [];
  for (const label of 'abcd') {
    const made = await weft.fetch('/api/v1/wall/links', { method: 'POST', body: JSON.stringify({ label }) });
    links.push(await made.json());
  }
  const [first, second, third, fourth] = links;

  const queued = await dial(weft.url, request('GET /api/v1/wall/events', `Bearer ${first.secret}`).repeat(20));
  await once(queued, 'data');
  queued.destroy();
  await eventuallyPasses(async () => {
    const streams = await watch(first, 10);
    for (const { socket } of streams) socket.destroy();
    expect(tally(streams, 200)).toBe(10);
  });
  const held: Awaited<ReturnType<typeof watch>> = [];
  for (const link of [second, third]) {
    const answers = await watch(link, 15);
    expect([tally(answers, 200), tally(answers, 429)]).toEqual([10, 5]);
    held.push(...answers.filter(({ status }) => status === 200));
    await Promise.all(
      answers.map(({ socket, status }) => status === 200 || socket.closed || once(socket.resume(), 'close')),
    );
  }
  expect(tally(await watch(first, 10), 200)).toBe(10);
  expect((await ask('GET /api/v1/wall/events', `Bearer ${fourth.secret}`)).status).toBe(503);
  expect((await ask('GET /api/v1/switches')).status).toBe(401);

  for (let kept = 0; kept < 15; kept++) expect((await ask('GET /healthz')).status).toBe(200);
  for (let idle = 0; idle < 100; idle++) await dial(weft.url, idle % 2 ? '' : 'GET /heal');
  expect((await ask('GET /api/v1/switches')).status).toBe(503);
  expect((await ask('GET /healthz')).status).toBe(200);
  expect((await ask('GET /api/v1/session')).status).toBe(200);
  expect((await ask('GET /api/v1/events', admin)).status).toBe(200);
  expect(held.filter(({ socket }) => socket.closed)).toEqual([]);
  expect((await ask(`DELETE /api/v1/wall/links/${second.id}`, admin)).status).toBe(204);
  await eventuallyPasses(() => expect(held.filter(({ socket }) => socket.resume().closed)).toHaveLength(10));
  expect((await ask('GET /api/v1/wall/events', `Bearer ${fourth.secret}`)).status).toBe(200);
});
