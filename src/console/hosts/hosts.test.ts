import { describe, expect, test } from 'vitest';
import type { Edit } from '../../config/request.ts';
import { readSchema } from '../../ovsdb/wire.ts';
import { Database, formatRanges, type Row, textAt } from './database.ts';
import { checkCollector, checkController } from './forms/checks.ts';
import { BOND, POLICING, VLANS } from './forms/portForms.ts';
import { changeEdits, type Form, inputsOf, problemIn, valueIn } from './forms/settings.ts';
import { bridgeViews } from './ports.ts';
import { applyStaged } from './staged.ts';

const many = (key: unknown, value?: unknown): object => ({ type: { key, value, min: 0, max: 'unlimited' } });
const optional = (key: unknown): object => ({ type: { key, min: 0, max: 1 } });
const rowsOf = (refTable: string): object => many({ type: 'uuid', refTable });
const VLAN = { type: 'integer', minInteger: 0, maxInteger: 4095 };
const name = { type: 'string' };

/** As from a server that is too old for QinQ and for policing by packets. */
const SCHEMA = readSchema({
  name: 'Open_vSwitch',
  version: '7.0.0',
  tables: {
    Open_vSwitch: { isRoot: true, columns: { bridges: rowsOf('Bridge') } },
    Bridge: { columns: { name, ports: rowsOf('Port') } },
    Port: {
      columns: {
        name,
        interfaces: rowsOf('Interface'),
        vlan_mode: optional('string'),
        tag: optional(VLAN),
        trunks: many(VLAN),
        other_config: many('string', 'string'),
      },
    },
    Interface: { columns: { name, type: name, ingress_policing_rate: { type: 'integer' } } },
  },
});

const PORT = 'ovs:h1,bridge:br1,port:a%2Cb';
const add = (path: string, value: object = {}): Edit => ({ method: 'add', params: { path, value } });

function staged(port: object, ...edits: Edit[]): [Database, Row] {
  const database = new Database('h1', SCHEMA, {});
  applyStaged(database, [add('ovs:h1,bridge:br1'), add(PORT, port), ...edits]);
  const row = database.named('Port', 'a,b');
  if (!row) throw new Error('The port was not staged');
  return [database, row];
}

function editsFor(port: object, form: Form, typed: Record<string, string>): Edit[] {
  const [database, row] = staged(port);
  const inputs = inputsOf(database, form).flat();
  const before = Object.fromEntries(inputs.map((input) => [input.at, valueIn(input, row)]));
  return changeEdits(database, row, inputs, before, { ...before, ...typed });
}

describe('a form', () => {
  test('leaves out the columns that the schema lacks', () => {
    const inputs = inputsOf(staged({})[0], POLICING).flat();
    expect(inputs.map(({ at }) => at)).toEqual(['ingress_policing_rate']);
  });

  test('sends only the map key that was changed', () => {
    const port = { other_config: { theirs: 'x', 'bond-rebalance-interval': 'soon' } };
    expect(editsFor(port, BOND, { 'other_config,lacp-time': 'fast' })).toEqual([
      { method: 'set', params: { path: `${PORT},other_config,lacp-time`, value: 'fast' } },
    ]);
  });

  test('clears what a new mode hides, and spells out ranges', () => {
    expect(editsFor({ tag: 0 }, VLANS, { vlan_mode: 'trunk', trunks: '7, 10 - 12 7' }).slice(1)).toEqual([
      { method: 'delete', params: { path: `${PORT},tag` } },
      { method: 'set', params: { path: `${PORT},trunks`, value: [7, 10, 11, 12] } },
    ]);
  });

  test.each(['4096', '4090-4100', '9-3', '0-99999999999', 'ten', '1.5'])('refuses the trunks %s', (text) => {
    const inputs = inputsOf(staged({})[0], VLANS).flat();
    const problems = inputs.filter(({ at }) => at === 'trunks').map((input) => problemIn(input, text));
    expect(problems).toEqual([expect.stringContaining('from 0 to 4095')]);
  });
});

describe('the tray', () => {
  test("shows a new bridge with its local port, and a new port's later edits", () => {
    const [database] = staged({ tag: 5 }, { method: 'set', params: { path: `${PORT},tag`, value: 6 } });
    expect(bridgeViews(database)[0]?.ports.map(({ name, notes }) => [name, notes])).toEqual([
      ['a,b', ['VLAN 6']],
      ['br1', ['internal']],
    ]);
  });

  test('takes with a bridge all that it holds', () => {
    const [database] = staged({}, { method: 'delete', params: { path: 'ovs:h1,bridge:br1' } });
    expect(database.rows('Interface').map((row) => row.staged)).toEqual(['removed', 'removed']);
  });

  test("ignores another host's edits", () => {
    const [, row] = staged({ tag: 5 }, { method: 'delete', params: { path: 'ovs:h10,port:a%2Cb,tag' } });
    expect(textAt(row, 'tag')).toBe('5');
  });
});

test('runs of numbers read as ranges', () => {
  expect(formatRanges([1, 3, 4, 5, 9, 10])).toBe('1, 3-5, 9-10');
});

test('addresses are checked as Open vSwitch would read them', () => {
  const good = ['tcp:192.0.2.1', 'ssl:[2001:db8::1]:6653', 'ptcp:', 'ptcp:6653:127.0.0.1', 'unix:/run/c.sock'];
  const bad = ['192.0.2.1', 'tcp:', 'tcp:192.0.2.300', 'tcp:192.0.2.1:70000', 'udp:192.0.2.1'];
  expect([...good, ...bad].filter(checkController)).toEqual(bad);
  expect(['192.0.2.9', '192.0.2.9:2055'].filter(checkCollector(true))).toEqual(['192.0.2.9']);
});
