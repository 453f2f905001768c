/** Numbers for the port and table names of a dump that is read without its switch. */
import type { Flow } from '../model.ts';
import type { RuleEntry } from './entries.ts';
import { didYouMean, fail, type Span, shown, TextError } from './error.ts';
import { firstTablesOf } from './first-table.ts';
import type { NameKind, Names, StandIns } from './names.ts';
import type { Note } from './notes.ts';

/** The highest port number that every OpenFlow version can carry, and far from those that switches hand out. */
const FIRST_PORT = 0xfeff;
const LAST_TABLE = 254;
/** Beyond any table, and within the 16 bits of a port. */
const FIRST_PROVISIONAL = 256;

/** Collects names during a first reading, under provisional numbers; `assign` then picks the real stand-ins. */
export class UnknownNames implements StandIns {
  private readonly provisional = { port: new Map<string, number>(), table: new Map<string, number>() };
  private readonly used = { port: new Set<number>(), table: new Set<number>() };
  private readonly guessedTables = new Set<number>();
  private assigned = false;
  /** The names of the tables that may be table 0. The first is taken for it. */
  firstTables: string[] = [];

  constructor(private readonly known: Names = {}) {
    for (const port of known.ports?.keys() ?? []) this.reserve('port', port);
    for (const table of known.tables?.keys() ?? []) this.reserve('table', table);
  }

  get any(): boolean {
    return this.provisional.port.size + this.provisional.table.size > 0;
  }

  numberFor(kind: NameKind, name: string, span: Span): number {
    if (this.assigned) fail(span, `no ${kind} number is left to stand in for ${shown(name)}`);
    const names = this.provisional[kind];
    const number = names.get(name) ?? FIRST_PROVISIONAL + names.size;
    names.set(name, number);
    return number;
  }

  reserve(kind: NameKind, number: number): void {
    this.used[kind].add(number);
  }

  isGuess(table: number): boolean {
    return table >= FIRST_PROVISIONAL || this.guessedTables.has(table);
  }

  assign(entries: readonly RuleEntry[], firstTable?: string): Names {
    this.assigned = true;
    const flows = entries.flatMap((entry) => (entry.kind === 'flow' && entry.command === 'add' ? [entry.rule] : []));
    return { ports: this.assignPorts(), tables: this.assignTables(flows, firstTable) };
  }

  /** Tells a file which table was taken for the first, or why the one that was asked for cannot be. */
  explain(
    { entries, errors, notes }: { entries: readonly RuleEntry[]; errors: TextError[]; notes: Note[] },
    asked?: string,
  ): void {
    const [first, ...rivals] = this.firstTables;
    const line = entries.find(
      (entry) => entry.kind === 'flow' && entry.command === 'add' && entry.rule.table === 0,
    )?.line;
    if (asked !== undefined && asked !== first && entries.length > 0) {
      const names = this.provisional.table;
      const reason = names.has(asked)
        ? 'the text has a table 0'
        : `no table is named so${didYouMean(asked, names.keys())}`;
      errors.push(new TextError(`packets cannot start in ${shown(asked)}: ${reason}`, 1, 1, 1));
    } else if (asked === undefined && first !== undefined && line !== undefined) {
      const doubt = rivals.length > 0 ? `, though ${rivals.slice(0, 5).join(' or ')} may as well be` : '';
      notes.push({ kind: 'guess', reason: `${first} is table 0, in which packets start${doubt}`, lines: [line] });
    }
  }

  private assignPorts(): Map<number, string> {
    const ports = new Map(this.known.ports);
    let port = FIRST_PORT;
    for (const name of this.provisional.port.keys()) {
      while (this.used.port.has(port)) port--;
      if (port > 0) ports.set(port--, name);
    }
    return ports;
  }

  /** Each table comes after those that go to it. */
  private assignTables(flows: readonly Flow[], firstTable: string | undefined): Map<number, string> {
    const sources = new Map<number, Set<number>>();
    const owners = new Set<number>();
    for (const { table, actions } of flows) {
      owners.add(table);
      const last = actions.at(-1);
      if (last?.type === 'goto_table')
        sources.set(last.table, (sources.get(last.table) ?? new Set<number>()).add(table));
    }

    const names = new Map([...this.provisional.table].slice(0, LAST_TABLE + 1).map(([name, table]) => [table, name]));
    const numbers = new Map<number, number>();
    const tables = new Map(this.known.tables);
    const asked = this.provisional.table.get(firstTable ?? '');
    const firsts =
      owners.has(0) || tables.has(0)
        ? []
        : asked === undefined
          ? firstTablesOf(flows, (table) => names.has(table))
          : [asked];
    this.firstTables = firsts.flatMap((table) => names.get(table) ?? []);
    for (const table of [0, ...owners]) this.reserve('table', table);
    const numberOf = (table: number): number => {
      const name = names.get(table);
      if (name === undefined) return numbers.get(table) ?? (table < FIRST_PROVISIONAL ? table : 0);
      names.delete(table);
      const after = [...(sources.get(table) ?? [])].map(numberOf);
      const number = table === firsts[0] ? 0 : (this.freeTable(Math.max(0, ...after) + 1) ?? this.freeTable(0));
      if (number === undefined) return 0;
      this.reserve('table', number);
      this.guessedTables.add(number);
      numbers.set(table, number);
      tables.set(number, name);
      return number;
    };
    for (const table of [...owners, ...names.keys()]) numberOf(table);
    return tables;
  }

  private freeTable(from: number): number | undefined {
    for (let table = from; table <= LAST_TABLE; table++) if (!this.used.table.has(table)) return table;
    return undefined;
  }
}
