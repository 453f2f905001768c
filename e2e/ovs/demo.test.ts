import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import type { Link, Switch } from '../../src/api/v1/contract/network.ts';
import { loadPlan } from '../../src/server/lab/plans.ts';
import { corpusPath, corpusTitle, hasCorpus } from '../support/corpus.ts';
import { WEFT_COMMAND, Weft } from '../support/weft.ts';

const folder = mkdtempSync(join(tmpdir(), 'weft-demo-'));
afterAll(() => rmSync(folder, { recursive: true }));

const GRAPH = `<graphml><graph><node id="Zürich"/><node id="b"/><node id="lone"/>
  <edge source="Zürich" target="b"/><edge source="b" target="Zürich"/><edge source="b" target="b"/></graph></graphml>`;
const SERVE = ['serve', '--http', '127.0.0.1:0', '--openflow', '127.0.0.1:0'];

function saved(name: string, text: string, encoding: BufferEncoding = 'utf8'): string {
  writeFileSync(join(folder, name), text, encoding);
  return join(folder, name);
}

function errorOf(args: string[], env: Record<string, string> = {}): string {
  const options = { env: { ...process.env, ...env }, encoding: 'utf8', timeout: 30_000 } as const;
  return spawnSync(process.execPath, [...WEFT_COMMAND, ...args], options).stderr;
}

async function serve(network: string, data?: string): Promise<Weft> {
  const weft = await Weft.start({ args: ['--demo', network], data });
  onTestFinished(() => weft.stop());
  return weft;
}

async function expectLinks(weft: Weft, count: number): Promise<void> {
  const up = async () => (await weft.get<Link[]>('/api/v1/links')).filter(({ state }) => state === 'up').length;
  await expect.poll(up, { timeout: 60_000, interval: 300 }).toBe(count);
}

test('a demo folder serves only its own network, also after a restore', async () => {
  const [data, copy, backup] = ['data', 'copy', 'backup.db'].map((name) => join(folder, name)) as [
    string,
    string,
    string,
  ];
  expect(errorOf(['user', '--data', data, 'add', 'ada'], { WEFT_PASSWORD: 'a password for tests' })).toBe('');
  const weft = await serve(saved('one.graphml', GRAPH), data);
  await expectLinks(weft, 3);
  await weft.stop();
  expect(errorOf([...SERVE, '--demo', 'small'], { WEFT_DATA: data })).toContain('belongs to a demo (GraphML');
  expect(errorOf(['backup', '--data', data, backup]) + errorOf(['restore', '--data', copy, backup])).toBe('');
  expect(errorOf([...SERVE, '--data', copy])).toContain('belongs to a demo');
  const resaved = saved('two.xml', `<?xml version="1.0" encoding="ISO-8859-1"?>\r\n${GRAPH}`, 'latin1');
  expect(await (await serve(resaved, copy)).get('/api/v1/switches')).toContainEqual(
    expect.objectContaining({ name: 'Zürich' }),
  );
});

test('a bad file is named, and leaves no folder', () => {
  const [data, file] = [join(folder, 'never'), saved('bad.graphml', GRAPH.replace('id="b"', 'id="c"'))];
  expect(errorOf([...SERVE, '--data', data, '--demo', file])).toContain("bad.graphml: edge 1: its target 'b'");
  expect(existsSync(data)).toBe(false);
});

test('a lab takes GraphML, with a host on each switch', async () => {
  const { switches, links, hosts: stations } = await loadPlan(saved('lab.graphml', `\ufeff${GRAPH}`, 'utf16le'));
  expect([switches.map(({ name }) => name), links.length, stations.length]).toEqual([['s1', 's2', 's3'], 3, 3]);
});

describe.skipIf(!hasCorpus)(corpusTitle('networks of the Topology Zoo'), () => {
  test.each(['Abilene', 'AttMpls', 'Cogentco', 'DialtelecomCz', 'Geant2012', 'Kdl'])(
    '%s has every node and link',
    async (name) => {
      const file = corpusPath('topologies', `${name}.graphml`);
      const text = readFileSync(file, 'utf8');
      const count = (part: string): number => text.split(part).length - 1;
      const weft = await serve(file);
      await expectLinks(weft, count('<edge '));
      const switches = await weft.get<Switch[]>('/api/v1/switches');
      expect(new Set(switches.map((one) => one.name)).size).toBe(count('<node '));
      const latitude = /attr.name="Latitude"[^>]* id="(\w+)"/.exec(text)?.[1];
      expect(switches.filter(({ location }) => location)).toHaveLength(count(`<data key="${latitude}">`));
      const ping = { method: 'POST', body: JSON.stringify({ from: 'red-1', to: 'red-4' }) };
      const answer = async () => (await weft.fetch('/api/v1/demo/ping', ping)).json();
      await expect.poll(answer, { timeout: 30_000 }).toEqual({ answered: true });
    },
  );
});
