import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { miniEditFile } from '../../simulator/networks/miniedit/drawing.testkit.ts';
import { loadPlan } from './plans.ts';

test('a name that no device can have gives way to a free one, with a note', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'weft-names-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const names = ['s1', '--help', 'lo', 's1p1', 'fourteen-chars', 'thirteen-char', 'Köln', 's3p1'];
  const text = miniEditFile({
    hosts: { '../a;b': {}, h1: {} },
    switches: Object.fromEntries(names.map((name, index) => [name, { dpid: `${index + 1}` }])),
    links: ['../a;b s1', 'h1 thirteen-char'],
  });
  const [file, notes] = [join(folder, 'drawing'), [] as string[]];
  writeFileSync(file, text);
  const { switches, hosts } = await loadPlan(file, (note) => notes.push(note));
  expect(switches.map(({ name }) => name)).toEqual(['s1', 's2', 's4', 's5', 's6', 'thirteen-char', 's7', 's3p1']);
  expect(hosts.map(({ name }) => name)).toEqual(['h2', 'h1']);
  expect(notes).toHaveLength(6);
  expect(notes[0]).toBe("the lab cannot use the name of switch '--help', and calls it s2");
});
