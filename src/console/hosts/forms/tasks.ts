/** A task is a form, and the row that it changes or the way that it makes one. */
import type { Edit } from '../../../config/request.ts';
import { rowStep } from '../../../ovsdb/steps.ts';
import type { Fields } from '../../staging/edits.ts';
import type { Values } from '../../staging/fieldRows.tsx';
import { type Database, placeOf, type Row, textAt } from '../database.ts';
import type { Form, Setting } from './settings.ts';

export interface Answers {
  readonly values: Values;
  text(at: string): string;
  /** What the form gives a new row of a table; by default, of its own. */
  columns(table?: string): Fields;
}

export type Task = { readonly title: string; readonly form: Form } & (
  | { readonly row: Row }
  | { readonly row?: undefined; create(answers: Answers): Edit[] }
);

export function addRow(path: string, value: Fields): Edit {
  return { method: 'add', params: { path, value } };
}

export function keepingFlows<Kind extends Edit>(edit: Kind): Kind {
  return { ...edit, params: { ...edit.params, keep_flows: true } };
}

/** The form, below some lines more. */
export function headed(form: Form, ...lines: Setting[][]): Form {
  return { ...form, lines: [...lines, ...form.lines] };
}

export function isTaken(database: Database, rows: readonly Row[], name: string): string | undefined {
  const taken = rows.some((row) => row.staged !== 'removed' && database.nameOf(row) === name);
  return taken ? `${name} exists already` : undefined;
}

/** The name of a new row, which goes into its path. */
export function nameSetting(check: Setting['check'], more?: Partial<Setting>): Setting {
  return { at: 'name', label: 'Name', asked: 'optional', needed: true, check, ...more };
}

/** A new row that paths name. `within` is the path of what holds it. */
export function namedTask(title: string, within: string, name: Setting, form: Form): Task {
  return {
    title,
    form: headed(form, [name]),
    create: ({ text, columns }) => [addRow(`${within},${rowStep(form.table, text(name.at))}`, columns())],
  };
}

/** A new row in a map of references, such as a queue or a flow table. */
export function numberedTask(database: Database, holder: Row, column: string, title: string, form: Form): Task {
  const number: Setting = {
    at: 'number',
    label: 'Number',
    asked: 'optional',
    needed: true,
    type: database.column(holder.table, column)?.key,
    check: (text) => (textAt(holder, placeOf(column, String(Number(text)))) ? `${text} exists already` : undefined),
  };
  return {
    title,
    form: headed(form, [number]),
    create: ({ text, columns }) => [addRow(`${holder.path},${column},${Number(text('number'))}`, columns())],
  };
}
