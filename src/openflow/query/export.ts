import { formatFlow, type Names } from '../text/index.ts';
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

function* csv(flows: Iterable<HeldFlow>, names?: Names): Iterable<string> {
  yield csvLine(Object.keys(CSV_COLUMNS));
  const columns = Object.values(CSV_COLUMNS);
  for (const held of flows) {
    const row = flowRow(held, names);
    yield csvLine(columns.map((column) => String(row[column] ?? '')));
  }
}

function* json(flows: Iterable<HeldFlow>, names?: Names): Iterable<string> {
  let separator = '';
  yield '[';
  for (const held of flows) {
    yield `${separator}\n${JSON.stringify(flowRow(held, names))}`;
    separator = ',';
  }
  yield '\n]\n';
}

function* text(flows: Iterable<HeldFlow>, names?: Names): Iterable<string> {
  for (const { flow } of flows) yield `${formatFlow(flow, names)}\n`;
}

/** The pieces of a file, each with its own line end. `ovs-ofctl add-flows` reads the text. */
export function exportFlows(flows: Iterable<HeldFlow>, format: ExportFormat, names?: Names): Iterable<string> {
  return { text, json, csv }[format](flows, names);
}
