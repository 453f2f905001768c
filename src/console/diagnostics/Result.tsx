import { Alert, SegmentedControl, Text } from '@mantine/core';
import { type ReactElement, useMemo } from 'react';
import type { DiagnosticResult } from '../../api/v1/contract/diagnostics.ts';
import { search } from '../search/search.ts';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { formatCount } from '../ui/format.ts';
import { SearchInput } from '../ui/SearchInput.tsx';
import { Empty } from '../ui/states.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import { Ago } from '../ui/values.tsx';
import classes from './Diagnostics.module.css';

type Table = DiagnosticResult['tables'][number];

interface Row {
  readonly key: string;
  readonly cells: readonly string[];
}

const [VIEW, FILTER, ORDER] = ['output', 'find', 'order'];
export const RESULT_PARAMS = [VIEW, FILTER, ORDER];

const TEXT = 'Text';
const CHARACTER_WIDTH = 7.4;
const WIDEST_COLUMN = 480;

function columnsOf({ columns, rows }: Table): Column<Row>[] {
  return columns.map((title, index) => {
    const cells = rows.map((row) => row[index] ?? '');
    const longest = cells.reduce((most, cell) => Math.max(most, cell.length), title.length + 2);
    const numeric = cells.some(Boolean) && cells.every((cell) => /^\d*\.?\d*$/.test(cell));
    const width = Math.min(WIDEST_COLUMN, Math.ceil(longest * CHARACTER_WIDTH) + 20);
    const textOf = (row: Row): string => row.cells[index] ?? '';
    return {
      title,
      numeric: numeric || undefined,
      width,
      grow: numeric ? 0 : width,
      cell: (row) => <span title={textOf(row)}>{textOf(row)}</span>,
      sortBy: (row) => (numeric ? Number(textOf(row)) : textOf(row)),
    };
  });
}

function Rows({ table }: { table: Table }): ReactElement {
  const [filter] = useUrlState(FILTER);
  const columns = useMemo(() => columnsOf(table), [table]);
  const rows = useMemo(
    () =>
      search(
        table.rows.map((cells, index) => ({ key: `${index}`, cells })),
        filter,
        ({ cells }) => ({ text: [cells.join(' ')] }),
      ),
    [table, filter],
  );
  if (table.rows.length === 0) return <Empty title="Nothing here">The host reports no entries for this.</Empty>;
  return (
    <DataTable
      label={table.title}
      rows={rows}
      columns={columns}
      rowKey={({ key }) => key}
      sortParam={ORDER}
      empty={<Empty title="No row matches the filter" />}
    />
  );
}

function Lines({ text }: { text: string }): ReactElement {
  const [filter] = useUrlState(FILTER);
  const shown = search(text.split('\n'), filter, (line) => ({ text: [line] })).join('\n');
  if (!shown.trim()) return <Empty title={text.trim() ? 'No line matches the filter' : 'The host answered nothing'} />;
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a region that scrolls must be reachable from the keyboard
    <section className={classes.text} aria-label="Output" tabIndex={0}>
      <pre style={{ margin: 0, font: 'inherit' }}>{shown}</pre>
    </section>
  );
}

export function Result({
  result: { tables, text, truncated },
  at,
}: {
  result: DiagnosticResult;
  at: number;
}): ReactElement {
  const [view, setView] = useUrlState(VIEW, tables[0]?.title ?? TEXT);
  const table = tables.find(({ title }) => title === view);
  const views = tables.map(({ title, rows }) => ({ value: title, label: `${title} (${formatCount(rows.length)})` }));
  return (
    <>
      <div className={classes.bar} style={{ alignItems: 'center' }}>
        {views.length > 0 && (
          <SegmentedControl
            size="xs"
            aria-label="View"
            data={[...views, TEXT]}
            value={table?.title ?? TEXT}
            onChange={setView}
          />
        )}
        <SearchInput param={FILTER} label="Filter the output" placeholder="Filter" />
        <Text size="xs" c="dimmed" ml="auto">
          Read <Ago at={at} />
        </Text>
      </div>
      {truncated && (
        <Alert color="yellow" py={6} radius={0} flex="none">
          The output is too long, and only its beginning is here. Narrow it with an argument.
        </Alert>
      )}
      {table ? <Rows table={table} /> : <Lines text={text} />}
    </>
  );
}
