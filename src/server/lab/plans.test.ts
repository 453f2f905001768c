import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { leafSpine, ring } from '../../simulator/shapes.ts';
import { planFileOf } from './plan-file.ts';
import { loadPlan } from './plans.ts';

const folder = mkdtempSync(join(tmpdir(), 'weft-plans-'));
afterAll(() => rmSync(folder, { recursive: true }));

function fileOf(plan: unknown, encoding: BufferEncoding = 'utf8'): string {
  const file = join(folder, 'plan.json');
  writeFileSync(file, `\ufeff${JSON.stringify(plan)}`, encoding);
  return file;
}

const a = { dpid: 1, name: 'a' };
const host = { dpid: 1, port: 1, name: 'h', mac: '02:00:00:00:00:01', address: '10.0.0.1' };

test('shapes take sizes, and have usual ones', async () => {
  expect(await loadPlan('ring')).toEqual(planFileOf(ring(4)));
  expect(await loadPlan('leaf-spine:3x5')).toEqual(planFileOf(leafSpine(3, 5, 1)));
});

test("a simulator's plan reads back from a file, also in UTF-16", async () => {
  const plan = planFileOf(leafSpine(2, 2, 2));
  expect(await loadPlan(fileOf(plan, 'utf16le'))).toEqual(plan);
});

test.each([
  ['rign:4', "did you mean 'ring'"],
  ['ring:0', 'at least 1'],
  ['ring:four', 'write ring:SWITCHES'],
  ['ring:99999999999', 'at most 256'],
  ['torus:100,100', 'at most 256 switches'],
  ['missing.json', 'no such file'],
])('%s is refused', async (topology, reason) => {
  await expect(loadPlan(topology)).rejects.toThrow(reason);
});

test.each([
  [{ switches: [a, { dpid: '0x1', name: 'b' }] }, 'switches,1: datapath ID 0000000000000001 is already taken'],
  [{ switches: [{ dpid: 2 ** 60, name: 'a' }] }, 'switches,0,dpid'],
  [{ switches: [{ dpid: 1, name: '--help' }] }, 'switches,0,name'],
  [{ switches: [a], link: [] }, 'link'],
  [{ switches: [a], hosts: [{ ...host, dpid: 2 }] }, 'hosts,0: no switch has'],
  [{ switches: [a], hosts: [host, { ...host, name: 'g' }] }, "hosts,1: 'ap1' is already taken by hosts,0"],
  [{ switches: [a], hosts: [{ ...host, address: '10.0.0.1/40' }] }, 'hosts,0,address'],
  [{ switches: [a], hosts: [{ ...host, mac: '01:00:00:00:00:01' }] }, 'hosts,0,mac'],
  [{ switches: [{ ...a, name: 'fourteen-chars' }], hosts: [host] }, 'too long for a device'],
])('a bad file is refused at its place: %#', async (plan, reason) => {
  await expect(loadPlan(fileOf(plan))).rejects.toThrow(reason);
});
