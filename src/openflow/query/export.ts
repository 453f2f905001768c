import { formatFlow, formatMatch, formatTable, type Names } from '../text/index.ts';
import { csvLine } from './csv.ts';
import type { HeldFlow } from './held.ts';
import { type FlowRow, flowRow } from './rows.ts';

export type ExportFormat = 'text' | 'json' | 'csv';

const CSV_COLUMNS: Record<string, keyof FlowRow> = {
  table: 'table',
  priority: 'priority',
  cookie: 'cookie',
  match: 'match',
  actions: 'actions',
  idle_timeout: 'idleTimeout',
  hard_timeout: 'hardTimeout',
  owner: 'owner',
  purpose: 'purpose',
  packets: 'packets',
  bytes: 'bytes',
  seconds: 'seconds',
};

type Row = Partial<Record<keyof FlowRow, unknown>>;
type RowOf = (held: HeldFlow) => Row;

function namedRow(held: HeldFlow, names?: Names): Row {
  const { table, priority, match } = held.flow;
  const key = [`table=${formatTable(table, names)}`, `priority=${priority}`, formatMatch(match, names)];
  return {
    ...flowRow(held, names),
    key: key.filter(Boolean).join(','),
    text: formatFlow(held.flow, names),
    table: names?.tables?.get(table) ?? table,
  };
}

function* csv(flows: Iterable<HeldFlow>, rowOf: RowOf): Iterable<string> {
  yield csvLine(Object.keys(CSV_COLUMNS));
  const columns = Object.values(CSV_COLUMNS);
  for (const held of flows) {
    const row = rowOf(held);
    yield csvLine(columns.map((column) => String(row[column] ?? '')));
  }
}

function* json(flows: Iterable<HeldFlow>, rowOf: RowOf): Iterable<string> {
  let separator = '';
  yield '[';
  for (const held of flows) {
    yield `${separator}\n${JSON.stringify(rowOf(held))}`;
    separator = ',';
  }
  yield '\n]\n';
}

function* text(flows: Iterable<HeldFlow>, names?: Names): Iterable<string> {
  for (const { flow } of flows) yield `${formatFlow(flow, names)}\n`;
}

/**
 * The pieces of a file, each with its own line end. The text has numbers for ports and tables, so that `ovs-ofctl
 * add-flows` reads it on any bridge. With `byName`, nothing that has a name is given by its number.
 */
export function exportFlows(
  flows: Iterable<HeldFlow>,
  format: ExportFormat,
  names?: Names,
  byName = false,
): Iterable<string> {
  if (format === 'text') return text(flows, byName ? names : undefined);
  return { json, csv }[format](flows, (held) => (byName ? namedRow : flowRow)(held, names));
}
