/** The simulated database and ovsdb-server get the same transactions, and must give the same answers. */
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ADMIN_TABLES } from '../../src/config/hosts.ts';
import { Client, DATABASE } from '../../src/ovsdb/client.ts';
import { type BaseType, type Column, referenceIn } from '../../src/ovsdb/schema.ts';
import { decodeRow } from '../../src/ovsdb/wire.ts';
import { systemClock } from '../../src/runtime/clock.ts';
import { silentLog } from '../../src/runtime/log.ts';
import { NodeSockets } from '../../src/server/node-sockets.ts';
import { MemoryChannel } from '../../src/simulator/memory-channel.ts';
import { Database } from '../../src/simulator/ovsdb/database.ts';
import { serveDatabase } from '../../src/simulator/ovsdb/server.ts';
import { SCHEMA } from '../../src/simulator/ovsdb/vswitch-schema.ts';
import { seededRandom } from '../../src/simulator/random.ts';
import { Scheduler } from '../../src/simulator/scheduler.ts';
import { Lab } from '../support/lab.ts';
import { socketOf } from './hosts.testkit.ts';

const SEED = Number(process.env.WEFT_SEED ?? 1);
const ROUNDS = Number(process.env.WEFT_ROUNDS ?? 1000);

const random = seededRandom(SEED);
const database = new Database(random);
let lab: Lab;
let real: Client;
let ours: Client;

beforeAll(async () => {
  lab = await Lab.start();
  await lab.ovs.switches.stop();
  const [near, far] = MemoryChannel.pair('simulated', new Scheduler(systemClock));
  serveDatabase(database, far);
  ours = new Client(near, () => {});
  real = new Client(await new NodeSockets(silentLog).dial({ target: socketOf(lab) }), () => {});
  await Promise.all([ours.load(), real.load()]);
});
afterAll(() => {
  real?.rpc.close();
  return lab?.stop();
});

const chance = (odds: number) => random() < odds;
const pick = <T>(items: readonly T[]) => items[Math.floor(random() * items.length)] as T;
const upTo = <T>(most: number, make: () => T) => Array.from({ length: Math.floor(random() * (most + 1)) }, make);
const columnsOf = (table: string) => Object.entries(SCHEMA.tables[table]?.columns ?? {});
const rowsOf = (table: string) => database.graph.rowsOf(table).map(({ uuid }) => uuid);
const at = (uuid: string | undefined) => (uuid ? [['_uuid', '==', ['uuid', uuid]]] : []);
/** ovsdb-server acts on the rows of the tables that need an admin. */
const TABLES = [
  ...Object.keys(SCHEMA.tables).filter((table) => !ADMIN_TABLES.includes(table)),
  ...Array(4).fill(['Bridge', 'Port', 'Interface', 'Mirror']).flat(),
];

function atom({ type, enum: words, min = 0, refTable = '' }: BaseType): unknown {
  if (chance(0.004)) return pick(['odd', 1.5, true, 70_000]);
  if (type === 'uuid') return ['uuid', (chance(0.97) && pick(rowsOf(refTable))) || database.newUuid()];
  if (type === 'integer') return Number(min) + Math.floor(random() * 6);
  return type === 'boolean' ? chance(0.5) : pick(words ?? [...'abcdefghijklmnop', '', 'ü "x"']);
}

function datum({ key, value, min, max = 3 }: Column): unknown {
  const keys = [...upTo(Math.min(max, 3) - min, () => atom(key)), ...(min ? [atom(key)] : [])];
  const distinct = [...new Map(keys.map((one) => [JSON.stringify(one), one])).values()];
  if (value) return ['map', distinct.map((one) => [one, atom(value)])];
  return distinct.length === 1 && chance(0.5) ? distinct[0] : ['set', distinct];
}

const someColumns = (table: string, most: number) => upTo(most, () => pick(columnsOf(table)));
const rowFor = (columns: [string, Column][]) => Object.fromEntries(columns.map(([name, type]) => [name, datum(type)]));

/** With what the row needs, and mostly with a reference that keeps it. */
function insertion(table: string, uuid = database.newUuid(), isHeld = false): object[] {
  const needed = columnsOf(table).filter(([name, { min, key }]) => name === 'name' || (min > 0 && key.refTable));
  const row = rowFor([...needed, ...someColumns(table, 2)]);
  const part = database.newUuid();
  const parts = table === 'Port' ? insertion('Interface', part, true) : [];
  if (table === 'Port') row.interfaces = ['named-uuid', `row${part.slice(0, 8)}`];
  const inserts = [...parts, { op: 'insert', table, row, uuid, 'uuid-name': `row${uuid.slice(0, 8)}` }];
  const holders = Object.keys(SCHEMA.tables).flatMap((holder) =>
    columnsOf(holder).flatMap(([name, column]) =>
      referenceIn(column)?.refTable === table ? [{ holder, name, column }] : [],
    ),
  );
  if (isHeld || holders.length === 0 || chance(0.1)) return inserts;
  const { holder, name, column } = pick(holders);
  const value = column.value ? ['map', [[atom(column.key), ['uuid', uuid]]]] : ['uuid', uuid];
  return [
    ...inserts,
    { op: 'mutate', table: holder, where: at(pick(rowsOf(holder))), mutations: [[name, 'insert', value]] },
  ];
}

function condition([name, column]: [string, Column]): unknown {
  const isNumber = column.key.type === 'integer' && column.max === 1;
  return [name, pick(['==', '!=', 'includes', 'excludes', ...(isNumber ? ['<', '<=', '>', '>='] : [])]), datum(column)];
}

function mutation([name, column]: [string, Column]): unknown {
  if (column.key.type === 'integer' && !column.value && (column.min > 0 || chance(0.4)))
    return [name, pick(['+=', '-=', '*=', '/=', '%=']), pick([0, 1, 2, 3])];
  if (column.value && chance(0.3)) return [name, 'delete', ['set', [atom(column.key)]]];
  return [name, pick(['insert', 'delete']), datum(column)];
}

function operations(): object[] {
  const table = pick(TABLES);
  const where = chance(0.6) ? at(pick(rowsOf(table))) : someColumns(table, 2).map(condition);
  const columns = [...new Map([pick(columnsOf(table)), ...someColumns(table, 2)])];
  const names = columns.map(([name]) => name);
  const op = pick(['insert', 'insert', 'insert', 'select', 'update', 'mutate', 'mutate', 'delete', 'wait']);
  if (op === 'insert') return insertion(table);
  if (op === 'select') return [{ op, table, where, columns: names }];
  if (op === 'update') return [{ op, table, where, row: rowFor(columns) }];
  if (op === 'mutate') return [{ op, table, where, mutations: [mutation(pick(columns))] }];
  if (op === 'delete') return table === DATABASE ? [{ op: pick(['abort', 'nonsense']) }] : [{ op, table, where }];
  return [{ op, table, where, timeout: 0, until: pick(['==', '!=', '!=']), columns: names, rows: [rowFor(columns)] }];
}

/** Without the wording of errors, and with rows and sets in one order. */
async function answer(client: Client, sent: readonly object[]) {
  const results = (await client.rpc.call('transact', [DATABASE, ...sent])) as (Record<string, never[]> | null)[];
  return results.map((result, index) => {
    const table = SCHEMA.tables[(sent[index] as { table?: string })?.table ?? ''];
    if (result?.error) return { error: String(result.error) };
    return result?.rows && table
      ? result.rows.map((row) => JSON.stringify(Object.entries(decodeRow(table, row)).sort())).sort()
      : result;
  });
}

test('its schema is that of Open vSwitch', ({ skip }) => {
  skip(real.schema.version !== SCHEMA.version, 'This Open vSwitch has another version of the schema');
  const plain = ({ schema }: Client) =>
    JSON.parse(JSON.stringify(schema, (key, value) => (key === 'enum' ? value?.toSorted() : value)));
  expect(plain(ours)).toEqual(plain(real));
});

test(`${ROUNDS} transactions of seed ${SEED} have the same results, and leave the same rows`, async ({ skip }) => {
  skip(real.schema.version !== SCHEMA.version, 'This Open vSwitch has another version of the schema');
  const fresh = [
    { op: 'delete', table: DATABASE, where: [] },
    { op: 'insert', table: DATABASE, row: {}, uuid: database.newUuid() },
  ];
  await Promise.all([real.transact(fresh), ours.transact(fresh)]);
  const errors = new Set<string>();
  let mostRows = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const sent = [...operations(), ...upTo(1, operations).flat()];
    const [expected, given] = await Promise.all([answer(real, sent), answer(ours, sent)]);
    expect(given, JSON.stringify(sent)).toEqual(expected);
    expect(Object.fromEntries(ours.entries), JSON.stringify(sent)).toEqual(Object.fromEntries(real.entries));
    for (const result of expected) if (result && 'error' in result) errors.add(String(result.error));
    mostRows = Math.max(mostRows, real.entries.size);
  }
  expect(mostRows).toBeGreaterThan(20);
  expect([...errors]).toEqual(
    expect.arrayContaining(['constraint violation', 'referential integrity violation', 'syntax error', 'timed out']),
  );
});
