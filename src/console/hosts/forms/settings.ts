/** Forms as data. The server's schema gives each setting its kind of field and its limits. */
import type { Edit } from '../../../config/request.ts';
import { type Atom, atomsOf, type BaseType, type Column } from '../../../ovsdb/schema.ts';
import { problemWith, readAtom } from '../../../ovsdb/values.ts';
import { deleteEdit } from '../../staging/edits.ts';
import type { Field, Values } from '../../staging/fieldRows.tsx';
import type { Errors } from '../../staging/useForm.ts';
import type { Option } from '../../ui/FilterSelect.tsx';
import { capitalized } from '../../ui/format.ts';
import { type Database, datumAt, formatRanges, type Row } from '../database.ts';

type Value = Values[string];

export interface Setting extends Pick<Field, 'label' | 'placeholder' | 'description' | 'initial'> {
  /** A column, or a map's key: `other_config,stp-priority`. */
  readonly at: string;
  /** Where it is not the form's own: a new port's form also fills in its interface. */
  readonly table?: string;
  /** What a map's text stands for, which the schema does not say. */
  readonly type?: BaseType;
  /** Not a column, but a question whose answer the task uses: one value, or several. */
  readonly asked?: 'optional' | 'set';
  readonly options?: readonly Option[];
  readonly needed?: boolean;
  /** Of each value. */
  readonly check?: (text: string) => string | undefined;
  /** A setting that this hides is cleared. One that was hidden from the start is left alone. */
  readonly when?: (values: Values) => boolean;
}

export interface Form {
  readonly table: string;
  /** The settings of a line stand side by side. */
  readonly lines: readonly (readonly Setting[])[];
  /** What no setting can tell alone. */
  readonly check?: (values: Values) => Errors<Values>;
  readonly note?: string;
}

/** A setting that the server's schema has. `column` is the type of what its field holds. */
export interface Input extends Setting {
  readonly table: string;
  readonly column: Column;
}

export const TRUTH: BaseType = { type: 'boolean' };
export const integer = (min: number, max?: number): BaseType => ({ type: 'integer', min, max });
export const oneOf = (...words: string[]): BaseType => ({ type: 'string', enum: words });

/** For a form whose edits may make Open vSwitch erase a bridge's flows. */
export const KEEP_FLOWS: Setting = {
  at: 'keep_flows',
  label: 'Put the flows back',
  asked: 'optional',
  type: TRUTH,
  initial: true,
};

const WIDEST_RANGE = 4096;

function columnOf(database: Database, table: string, { at, asked, type }: Setting): Column | undefined {
  const free = { key: type ?? { type: 'string' as const }, min: 0, mutable: true, status: false };
  if (asked) return { ...free, shape: asked };
  const [name = '', key] = at.split(',');
  const column = database.column(table, name);
  return column && key !== undefined ? { ...free, shape: 'optional' } : column;
}

/** Columns that the server's schema lacks are left out. */
export function inputsOf(database: Database, form: Form): Input[][] {
  return form.lines.map((line) =>
    line.flatMap(({ table = form.table, ...setting }) => {
      const column = columnOf(database, table, setting);
      return column ? { ...setting, table, column } : [];
    }),
  );
}

export function rowOptions(database: Database, rows: readonly Row[]): Option[] {
  const usable = rows.filter((row) => row.staged !== 'removed' && database.referenceTo(row) !== undefined);
  return database.sorted(usable).map((row) => ({ value: row.uuid, label: database.nameOf(row) }));
}

/** A truth value that may also be unset is a choice, unless unset is plainly false. */
function isFlag({ column, type, placeholder }: Input): boolean {
  return column.key.type === 'boolean' && (column.shape === 'scalar' || (type !== undefined && !placeholder));
}

/** A set of integers is typed as one line, with ranges. */
function isRanges({ column }: Input): boolean {
  return column.shape === 'set' && column.key.type === 'integer';
}

export function optionsFor(database: Database, type: BaseType): Option[] | undefined {
  if (type.refTable) return rowOptions(database, database.rows(type.refTable));
  const words = type.type === 'boolean' ? ['true', 'false'] : type.enum?.map(String);
  return words?.map((value) => ({ value, label: value }));
}

/** What the row holds stays on offer, even if it is not among the choices. */
export function fieldOf(database: Database, input: Input, held: Value | undefined): Field {
  const { at, label, description, column, needed } = input;
  const offered = input.options ?? optionsFor(database, column.key);
  const strays = [held ?? []].flat().filter((each) => each !== '' && !offered?.some(({ value }) => value === each));
  const labelOf = (text: string): string => {
    const row = database.row(text);
    return row ? database.nameOf(row) : text;
  };
  const options = offered && [
    ...offered,
    ...strays.map((each) => ({ value: String(each), label: labelOf(String(each)) })),
  ];
  const placeholder = input.placeholder ?? (options && !needed && column.min === 0 ? 'Not set' : undefined);
  const several = column.shape === 'set' && !isRanges(input) ? (options ? 'choices' : 'list') : undefined;
  return { name: at, label, description, placeholder, options, type: isFlag(input) ? 'flag' : several };
}

/** What the field shows of a row. A scalar cannot be empty, so its 0 is what the placeholder stands for. */
export function valueIn(input: Input, row: Row | undefined): Value {
  if ((!row || input.asked) && input.initial !== undefined) return input.initial;
  const atoms = atomsOf(datumAt(row, input.at));
  if (isFlag(input)) return String(atoms[0]).toLowerCase() === 'true';
  if (isRanges(input)) return formatRanges(atoms);
  if (input.column.shape === 'set') return atoms.map(String);
  return input.column.shape === 'scalar' && input.placeholder && atoms[0] === 0 ? '' : String(atoms[0] ?? '');
}

function expanded(word: string): string[] {
  const [, first, last] = (/^(\d{1,15})-(\d{1,15})$/.exec(word) ?? []).map(Number);
  if (first === undefined || last === undefined || last < first || last - first >= WIDEST_RANGE) return [word];
  return Array.from({ length: last - first + 1 }, (_, index) => String(first + index));
}

function membersIn(input: Input, value: Value | undefined): string[] {
  if (Array.isArray(value)) return value;
  if (typeof value !== 'string') return value || input.column.shape === 'scalar' ? [String(value === true)] : [];
  const text = value.trim();
  if (!isRanges(input)) return text ? [text] : [];
  const words = text.replace(/\s*-\s*/g, '-').split(/[\s,]+/);
  return [...new Set(words.filter(Boolean).flatMap(expanded))];
}

export function sentence(text: string | undefined): string | undefined {
  return text && capitalized(text);
}

export function problemIn(input: Input, value: Value | undefined): string | undefined {
  const { column, needed, check } = input;
  const members = membersIn(input, value);
  const hasDefault = column.shape === 'scalar' && !column.key.refTable;
  if (members.length === 0) return needed || (column.min > 0 && !hasDefault) ? 'This is needed' : undefined;
  return sentence(problemWith(column, members)) ?? members.map((member) => check?.(member)).find(Boolean);
}

/** As a job takes it. The value has no problem. */
export function atomFor(database: Database, type: BaseType, text: string): Atom {
  const row = type.refTable && database.row(text);
  return row ? (database.referenceTo(row) ?? text) : readAtom(type, text);
}

function jobValue(database: Database, input: Input, value: Value | undefined): Atom | Atom[] | undefined {
  const atoms = membersIn(input, value).map((text) => atomFor(database, input.column.key, text));
  return input.column.shape === 'set' && atoms.length > 0 ? atoms : atoms[0];
}

export function isChanged({ at }: Input, before: Values, after: Values): boolean {
  return JSON.stringify(before[at]) !== JSON.stringify(after[at]);
}

export function isShown({ when }: Input, values: Values): boolean {
  return when?.(values) ?? true;
}

/** One edit for each setting that changed, so that other columns and others' map keys survive. */
export function changeEdits(
  database: Database,
  row: Row,
  inputs: readonly Input[],
  before: Values,
  after: Values,
): Edit[] {
  return inputs.flatMap((input): Edit[] => {
    if (input.asked) return [];
    const path = `${row.path},${input.at}`;
    const held = datumAt(row, input.at);
    // A job refuses to clear what is not set.
    const clearing = (input.column.shape === 'scalar' ? held : held !== undefined) ? [deleteEdit(path)] : [];
    if (!isShown(input, after)) return isShown(input, before) ? clearing : [];
    if (!isChanged(input, before, after)) return [];
    const value = jobValue(database, input, after[input.at]);
    return value === undefined ? clearing : [{ method: 'set', params: { path, value } }];
  });
}

/** The columns of a new row. */
export function newColumns(database: Database, inputs: readonly Input[], values: Values): Record<string, unknown> {
  const columns: Record<string, unknown> = {};
  for (const input of inputs.filter((each) => !each.asked && isShown(each, values))) {
    const [name = '', key] = input.at.split(',');
    const value = values[input.at] === false ? undefined : jobValue(database, input, values[input.at]);
    if (value !== undefined) columns[name] = key ? Object.assign({}, columns[name], { [key]: value }) : value;
  }
  return columns;
}
