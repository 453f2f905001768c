/** MiniEdit and GML files, as a lab and as a demo. No file has an ending that tells its format. */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import type { DemoPing, DemoState } from '../../src/api/v1/contract/demo.ts';
import type { Switch } from '../../src/api/v1/contract/network.ts';
import { miniEditFile } from '../../src/simulator/networks/miniedit/drawing.testkit.ts';
import { eventuallyPasses } from '../support/eventually.ts';
import { linksUp, needRoot } from '../support/stage.ts';
import { WEFT_COMMAND, Weft } from '../support/weft.ts';

const folder = mkdtempSync(join(tmpdir(), 'weft-files-'));
afterAll(() => rmSync(folder, { recursive: true }));

function saved(name: string, text: string, encoding: BufferEncoding): string {
  writeFileSync(join(folder, name), text, encoding);
  return join(folder, name);
}

const DRAWING = miniEditFile({
  hosts: {
    web: { vlanInterfaces: [['192.168.5.1/24', '5']], startCommand: 'false' },
    db: { ip: '10.0.3.7/16', defaultRoute: '10.0.0.254', vlanInterfaces: [['192.168.5.2/24', '5']] },
  },
  switches: { s4: {}, 'Köln;$(id)': { dpid: 'a1' }, r3: { switchType: 'legacyRouter' } },
  links: ['s4 r3', 's4 Köln;$(id)', 'web s4', 'Köln;$(id) db'],
});
const drawing = saved('drawing', `\ufeff${DRAWING.replaceAll('\n', '\r\n')}`, 'utf16le');
const graph = saved(
  'graph',
  `graph [ node [ id 5 label "Zürich" ] node [ id 6 label "Gen&#232;ve" ] node [ id 7 label "Bern" ]
    edge [ source 5 target 7 ] edge [ source 7 target 6 ] ]`,
  'latin1',
);

async function serve(...args: string[]): Promise<Weft> {
  const weft = await Weft.start({ args });
  onTestFinished(() => weft.stop());
  return weft;
}

function lab(action: string, ...args: string[]): string {
  const line = [...WEFT_COMMAND, 'lab', action, '--dir', join(folder, 'lab'), ...args];
  const { status, stdout, stderr } = spawnSync(process.execPath, line, { encoding: 'utf8' });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

/** Gives what the start printed. */
async function startLab(file: string, links: number): Promise<string> {
  needRoot();
  const weft = await serve('--connect-all-hosts');
  onTestFinished(() => void lab('stop'));
  const printed = lab('start', '--topology', file, '--controller', weft.openflow);
  await linksUp(weft, links);
  return printed;
}

test("a MiniEdit file's hosts ping across the lab, on Mininet's ports", async () => {
  const printed = await startLab(drawing, 1);
  expect(printed).toMatch(/Note: line \d+: r3: a legacy router is left out/);
  expect(lab('exec', 'ovs-vsctl', 'get', 'bridge', 's1', 'datapath_id')).toContain('00000000000000a1');
  expect(lab('exec', 'ovs-ofctl', 'show', 's4').match(/\d\(s4p\d\)/g)).toEqual(['1(s4p1)', '2(s4p2)', '3(s4p3)']);
  const routes = lab('exec', '--host', 'db', 'ip', 'route');
  expect(routes).toContain('default via 10.0.0.254');
  // Not every kernel has VLANs.
  expect(routes.includes('192.168.5.0/24 dev eth0.5')).toBe(!printed.includes('host db is left without VLAN 5'));
  lab('exec', '--host', 'web', 'ping', '-c1', '-w20', '10.0.3.7');
});

test("a GML file's hosts ping across the lab", async () => {
  await startLab(graph, 2);
  lab('exec', '--host', 'h1', 'ping', '-c1', '-w20', '10.0.0.2');
});

test("a MiniEdit file's hosts ping in a demo, each VLAN apart, and the notes are shown", async () => {
  const weft = await serve('--demo', drawing);
  const ping = async (from: string, to: string): Promise<boolean> => {
    const response = await weft.fetch('/api/v1/demo/ping', { method: 'POST', body: JSON.stringify({ from, to }) });
    return ((await response.json()) as DemoPing).answered;
  };
  await eventuallyPasses(async () =>
    expect([await ping('web', 'db'), await ping('web.5', 'db.5')]).toEqual([true, true]),
  );
  expect(await ping('web', 'db.5')).toBe(false);
  const { notes } = await weft.get<DemoState>('/api/v1/demo');
  expect(notes).toEqual([expect.stringContaining('web: startCommand'), expect.stringContaining('r3: a legacy router')]);
  for (const note of notes) expect(weft.output).toContain(note);
});

test('a demo reads GML in Latin-1', async () => {
  const weft = await serve('--demo', graph);
  const switches = await weft.get<Switch[]>('/api/v1/switches');
  expect(switches.map(({ name }) => name).sort()).toEqual(['Bern', 'Genève', 'Zürich']);
});
