/** The `weft` command, run as a user runs it. */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import type { Switch } from '../../src/api/v1/contract/network.ts';
import { eventually } from '../support/eventually.ts';
import { Lab } from '../support/lab.ts';
import { WEFT_COMMAND, Weft, type WeftOptions } from '../support/weft.ts';

const FREE_PORTS = ['--http', '127.0.0.1:0', '--openflow', '127.0.0.1:0'];

async function start(options?: WeftOptions): Promise<Weft> {
  const weft = await Weft.start(options);
  onTestFinished(() => weft.stop());
  return weft;
}

function newFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'weft-server-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

function run(args: string[], input = '', env = {}): { status: number | null; stdout: string; stderr: string } {
  const options = { input, env: { ...process.env, ...env }, encoding: 'utf8', timeout: 60_000 } as const;
  const { status, stdout, stderr } = spawnSync(process.execPath, [...WEFT_COMMAND, ...args], options);
  return { status, stdout, stderr };
}

function oneLine(words: string): object {
  return { status: 1, stdout: '', stderr: expect.stringMatching(new RegExp(`^.*${words}.*\n$`)) };
}

describe('weft serve', () => {
  test('dials one bridge, accepts another, and has both again after kill -9', async () => {
    const lab = await Lab.start();
    onTestFinished(() => lab.stop());
    const weft = await start({ env: { WEFT_CONNECT: lab.target('br0'), WEFT_DISCOVERY: 'off', WEFT_READ_ONLY: '0' } });
    await lab.addBridge('br0', { dpid: 1 });
    await lab.addBridge('br1', { dpid: 2 });
    await lab.vsctl('set-controller', 'br1', weft.openflow, '--', 'set', 'controller', 'br1', 'max_backoff=1000');
    const bothUp = async (): Promise<boolean> =>
      (await weft.get<Switch[]>('/api/v1/switches')).filter(({ state }) => state === 'up').length === 2;
    await eventually(bothUp);
    const job = await weft.job('add', { path: 'switch:0000000000000001,flows', value: 'priority=7,actions=drop' });
    expect(job.status).toBe('FINISHED');
    const metrics = await (await weft.fetch('/metrics')).text();
    expect(metrics).toContain('weft_switches{state="connected"} 2\n');
    expect(metrics).toContain('weft_job_duration_seconds_count{status="FINISHED"} 1\n');

    await weft.kill();
    await lab.ofctl('del-flows', 'br0');
    await weft.restart();
    await eventually(bothUp);
    expect(await lab.flows('br0')).toEqual(['priority=7 actions=drop']);
  });

  test('shows a made-up password once, keeps sessions, and stops cleanly with a stream open', async () => {
    const weft = await start({ env: { WEFT_ADMIN_PASSWORD: undefined } });
    const body = JSON.stringify({ name: 'admin', password: weft.password });
    const cookie = (await weft.fetch('/api/v1/session', { method: 'POST', body })).headers.get('set-cookie') ?? '';
    const [session = ''] = cookie.split(';');
    await weft.restart();
    const stream = await fetch(`${weft.url}/api/v1/events`, { headers: { cookie: session } });
    expect(stream.status).toBe(200);
    expect(weft.output.split('shown once')).toHaveLength(2);
    const stored = readdirSync(weft.data).map((name) => readFileSync(join(weft.data, name), 'latin1'));
    for (const secret of [weft.password, session.slice(-32)]) expect(stored.join()).not.toContain(secret);
    await weft.stop();
    expect(weft.exitCode).toBe(0);
  });

  test('gives one line for a folder or a port that is taken', async () => {
    const weft = await start();
    const elsewhere = ['serve', '--data', newFolder(), ...FREE_PORTS];
    expect(run(['serve', '--data', weft.data, ...FREE_PORTS])).toEqual(oneLine('another Weft is serving it'));
    expect(run([...elsewhere, '--http', new URL(weft.url).host])).toEqual(oneLine('in use.*--http'));
    expect(run([...elsewhere, '--openflow', weft.openflow.slice(4)])).toEqual(oneLine('in use.*--openflow'));
    await weft.kill();
    expect(run(['serve', '--demo', '--data', weft.data, ...FREE_PORTS])).toEqual(oneLine('belongs to a real network'));
  });

  test.each([
    [['--http', '8080'], {}, 'HOST:PORT'],
    [['--connect', 'br0'], {}, 'unix:PATH'],
    [['--discovery', 'maybe'], {}, 'on, off'],
    [['--demo', 'nowhere'], {}, 'nowhere'],
    [[], { WEFT_READ_ONLY: 'perhaps' }, 'WEFT_READ_ONLY'],
  ])('refuses %j %j and writes nothing', (args, env, words) => {
    const folder = newFolder();
    expect(run(['serve', '--data', folder, ...FREE_PORTS, ...args], '', env)).toEqual(oneLine(words));
    expect(readdirSync(folder)).toEqual([]);
  });

  test('configures a demo once, opens it with one click, and keeps its folder for it', async () => {
    const weft = await start({ args: ['--demo'], env: { WEFT_ADMIN_PASSWORD: undefined } });
    expect(await weft.get('/api/v1/tenants')).toHaveLength(3);
    expect((await fetch(`${weft.url}/api/v1/session/demo`, { method: 'POST' })).status).toBe(200);
    const jobs = await weft.get('/api/v1/jobs');
    await weft.restart();
    expect(await weft.get('/api/v1/jobs')).toEqual(jobs);
    await weft.kill();
    expect(run(['serve', '--data', weft.data, ...FREE_PORTS])).toEqual(oneLine('belongs to a demo'));
    const closed = await start({ args: ['--demo'], data: weft.data });
    expect((await fetch(`${closed.url}/api/v1/session/demo`, { method: 'POST' })).status).toBe(403);
  });

  test('serves the console at every page address, and its assets compressed and for good', async () => {
    const { url } = await start();
    expect((await fetch(url)).url).toBe(`${url}/ui/`);
    const page = await fetch(`${url}/ui/switches/00%3A1a.x`);
    expect([page.status, page.headers.get('cache-control')]).toEqual([200, 'no-cache']);
    const [script] = /\/ui\/assets\/[^"]+\.js/.exec(await page.text()) ?? [];
    const { headers } = await fetch(`${url}${script}`);
    expect(headers.get('content-encoding')).toBe('gzip');
    expect(headers.get('cache-control')).toContain('immutable');
    expect((await fetch(`${url}/ui/assets/gone.js`)).status).toBe(404);
    expect(await (await fetch(`${url}/ui/..%2fserver/weft.js`)).text()).toMatch(/^<!doctype html>/i);
  });
});

test('weft user changes count at once in a running server', async () => {
  const weft = await start();
  const user = (words: string, input?: string, env?: object): ReturnType<typeof run> =>
    run(['user', ...words.split(' '), '--data', weft.data], input, env);
  const statusAs = async (authorization: string): Promise<number> =>
    (await weft.fetch('/api/v1/users', { headers: { authorization } })).status;
  const [first, second] = ['ann:one', 'ann:two'].map((pair) => `Basic ${btoa(pair)}`) as [string, string];

  expect(user('add ann', 'one\r\n').status).toBe(0);
  expect(user('add ann', 'other')).toEqual(oneLine('already exists'));
  expect(await statusAs(first)).toBe(403);
  user('role ann admin');
  expect(await statusAs(first)).toBe(200);
  user('passwd ann', '', { WEFT_PASSWORD: 'two' });
  expect([await statusAs(first), await statusAs(second)]).toEqual([401, 200]);
  expect(user('list').stdout).toBe('admin\tadmin\nann\tadmin\n');

  const bearer = `Bearer ${user('token ann --days 1').stdout.trim()}`;
  expect(await statusAs(bearer)).toBe(200);
  user(`token ann --revoke ${user('token ann --list').stdout.split('\t')[0]}`);
  expect(await statusAs(bearer)).toBe(401);
  user('remove ann');
  expect(await statusAs(second)).toBe(401);
  expect(user('remove admin')).toEqual(oneLine('last admin'));
});

test('--data on the command line wins over WEFT_DATABASE', () => {
  const data = newFolder();
  const env = { WEFT_DATABASE: `postgres://weft@/weft?host=${data}` };
  expect(run(['user', '--data', data, 'add', 'ann'], 'a password', env)).toMatchObject({ status: 0, stderr: '' });
  expect(run(['backup', '--data', data, join(data, 'backup.db')], '', env)).toMatchObject({ status: 0, stderr: '' });
});
