/** Finds tables in what ovs-vswitchd prints. A line that fits no pattern is still in the text, which goes with them. */

export interface Table {
  readonly title: string;
  readonly columns: string[];
  readonly rows: string[][];
}

export type TableReader = (text: string) => Table;

/** A row for each match, and a cell for each of its groups. */
export function matches(title: string, columns: string[], pattern: RegExp): TableReader {
  return (text) => ({
    title,
    columns,
    rows: Array.from(text.matchAll(pattern), ([, ...cells]) => cells.map((cell = '') => cell.trim())),
  });
}

/** A row for each record, which lasts from one match of `start` to the next. A cell is its pattern's first group. */
export function records(title: string, start: RegExp, fields: Readonly<Record<string, RegExp>>): TableReader {
  return (text) => {
    const offsets = Array.from(text.matchAll(start), ({ index }) => index);
    const rows = offsets.map((offset, index) => {
      const record = text.slice(offset, offsets[index + 1]);
      return Object.values(fields).map((field) => field.exec(record)?.[1]?.trim() ?? '');
    });
    return { title, columns: Object.keys(fields), rows };
  };
}

/** The rest of the line that starts with this key. */
export function after(key: string): RegExp {
  return new RegExp(`^\\s*${key}:? +(.*)$`, 'm');
}

/** Reads each part under a heading such as `---- bond0 ----`, and puts that name in a first column. */
export function perSection(column: string, read: TableReader, heading = /^---- (.+) ----$/m): TableReader {
  return (text) => {
    const [, ...parts] = text.split(heading);
    const { title, columns } = read('');
    const rows = parts.flatMap((name, index) =>
      index % 2 === 0 ? read(parts[index + 1] ?? '').rows.map((row) => [name, ...row]) : [],
    );
    return { title, columns: [column, ...columns], rows };
  };
}

/** One row for each section. */
export function sections(title: string, column: string, fields: Readonly<Record<string, RegExp>>): TableReader {
  return perSection(column, records(title, /^/g, fields));
}
