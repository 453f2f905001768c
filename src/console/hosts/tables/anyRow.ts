/** Tasks for any table, from its schema alone. */
import { type Column, referenceIn } from '../../../ovsdb/schema.ts';
import { rowStep } from '../../../ovsdb/steps.ts';
import { problemWith } from '../../../ovsdb/values.ts';
import type { Values } from '../../staging/fieldRows.tsx';
import { type Database, datumAt, placeOf, type Row } from '../database.ts';
import { isEditable } from '../details/Section.tsx';
import { type Setting, sentence } from '../forms/settings.ts';
import { addRow, nameSetting, type Task } from '../forms/tasks.ts';

export function columnsOf(database: Database, table: string): [string, Column][] {
  return Object.entries(database.schema.tables[table]?.columns ?? {}).sort(([a], [b]) => (a < b ? -1 : 1));
}

/** `set of integer, 0 to 4095` */
export function typeWords({ shape, key, value }: Column): string {
  const { refTable, type, min, max } = value ?? key;
  const range = min !== undefined && max !== undefined ? `, ${min} to ${max}` : '';
  const prefix = { scalar: '', optional: 'optional ', set: 'set of ', map: `map from ${key.type} to ` }[shape];
  return `${prefix}${refTable ?? type}${range}`;
}

function settingFor(name: string, column: Column): Setting {
  return { at: name, label: name, description: typeWords(column) };
}

export function columnTask(database: Database, row: Row, name: string, column: Column): Task {
  return {
    title: `${name} of ${database.nameOf(row)}`,
    row,
    form: { table: row.table, lines: [[settingFor(name, column)]] },
  };
}

interface Place {
  readonly holder: Row;
  readonly name: string;
  readonly column: Column;
}

/** Where a new row could be held: the server drops one of a table that is not a root, unless another refers to it. */
function placesFor(database: Database, table: string): Map<string, Place> {
  const places = Object.keys(database.schema.tables).flatMap((holding) =>
    columnsOf(database, holding)
      .filter(([, column]) => referenceIn(column)?.refTable === table && !referenceIn(column)?.weak)
      .filter(([, { shape }]) => shape !== 'scalar')
      .flatMap(([name, column]) => database.sorted(database.rows(holding)).map((holder) => ({ holder, name, column }))),
  );
  const free = places.filter(
    ({ holder, name, column }) => isEditable(holder) && (column.max !== 1 || !datumAt(holder, name)),
  );
  return new Map(free.map((place) => [`${place.holder.uuid} ${place.name}`, place]));
}

export function newRowTask(database: Database, table: string): Task {
  const isRoot = database.schema.tables[table]?.isRoot;
  const places = isRoot ? new Map<string, Place>() : placesFor(database, table);
  const placeIn = (values: Values): Place | undefined => places.get(String(values['held by']));
  const nameColumn = database.nameColumn(table);
  const options = Array.from(places, ([value, { holder, name }]) => ({
    value,
    label: `${database.nameOf(holder)}, ${name}`,
  }));
  const holding: Setting[] = [
    {
      at: 'held by',
      label: 'Held by',
      asked: 'optional',
      needed: true,
      options,
      initial: options.length === 1 ? options[0]?.value : '',
    },
    {
      at: 'at key',
      label: 'At key',
      asked: 'optional',
      needed: true,
      when: (values) => placeIn(values)?.column.shape === 'map',
    },
  ];
  // The rows that it is to hold are added from their own tables.
  const holdsRows = ({ key, shape }: Column): boolean =>
    shape === 'set' && key.refTable !== undefined && !key.weak && !database.schema.tables[key.refTable]?.isRoot;
  const settings = columnsOf(database, table)
    .filter(([name, column]) => name !== nameColumn && !column.status && column.shape !== 'map' && !holdsRows(column))
    .map(([name, column]) => [settingFor(name, column)]);
  return {
    title: `Add a row to ${table}`,
    form: {
      table,
      lines: [isRoot ? [] : holding, nameColumn ? [nameSetting(undefined, { label: nameColumn })] : [], ...settings],
      check(values) {
        const column = placeIn(values)?.column;
        if (column?.shape !== 'map') return {};
        return { 'at key': sentence(problemWith({ ...column, value: undefined }, String(values['at key']).trim())) };
      },
      note: 'Once the row is there, select it to fill in its maps.',
    },
    create({ values, text, columns }) {
      const place = placeIn(values);
      if (place && !(nameColumn && place.column.shape === 'set')) {
        const key = place.column.shape === 'map' ? text('at key') : undefined;
        const value = { ...columns(), ...(nameColumn && { [nameColumn]: text('name') }) };
        return [addRow(`${place.holder.path},${placeOf(place.name, key)}`, value)];
      }
      const within = place && place.holder.table !== database.schema.name ? place.holder.path : database.path;
      return [addRow(`${within},${rowStep(table, nameColumn ? text('name') : 'new')}`, columns())];
    },
  };
}
