import { NativeSelect } from '@mantine/core';
import { type ReactElement, useMemo } from 'react';
import { search } from '../../search/search.ts';
import { StagedBadge } from '../../staging/controls.tsx';
import { type Column, DataTable } from '../../ui/DataTable.tsx';
import { compareText, formatCount } from '../../ui/format.ts';
import { Panel, PanelRow } from '../../ui/Page.tsx';
import { SearchInput } from '../../ui/SearchInput.tsx';
import { Empty } from '../../ui/states.tsx';
import { useSetUrlState, useUrlState } from '../../ui/useUrlState.ts';
import { type Database, datumAt, type Row } from '../database.ts';
import { TaskButton } from '../forms/TaskButton.tsx';
import { columnsOf, newRowTask } from './anyRow.ts';
import { RowDetails } from './RowDetails.tsx';
import { useCanChange } from './useCanChange.ts';

const LONGEST_CELL = 300;

/** Columns that say nothing in any row are left to the details. Settings come before what is reported. */
function tableColumns(database: Database, table: string, rows: readonly Row[]): Column<Row>[] {
  const nameColumn = database.nameColumn(table);
  const filled = columnsOf(database, table)
    .filter(([name]) => name !== nameColumn && rows.some((row) => datumAt(row, name)))
    .sort(([, a], [, b]) => Number(a.status) - Number(b.status));
  const first: Column<Row> = {
    title: nameColumn ?? 'Row',
    width: rows.some(({ staged }) => staged) ? 260 : 170,
    sortBy: (row) => database.nameOf(row),
    cell: (row) => (
      <>
        {database.nameOf(row)} {row.staged && <StagedBadge staged={row.staged} />}
      </>
    ),
  };
  const others = filled.map(([name, { shape }]): Column<Row> => {
    const words = (row: Row): string => database.wordsAt(row, name).slice(0, LONGEST_CELL);
    const width = Math.max(shape === 'map' || shape === 'set' ? 240 : 140, name.length * 8 + 36);
    return { title: name, width, sortBy: words, cell: (row) => <span title={words(row)}>{words(row)}</span> };
  });
  return [first, ...others];
}

export function TablesTab({ database }: { database: Database }): ReactElement {
  const tables = Object.keys(database.schema.tables).sort(compareText);
  const [wanted] = useUrlState('table', 'Bridge');
  const [selection, select] = useUrlState('select');
  const [query] = useUrlState('q');
  const setUrl = useSetUrlState();
  const table = tables.includes(wanted) ? wanted : (tables[0] ?? '');
  const all = useMemo(() => database.sorted(database.rows(table)), [database, table]);
  const columns = useMemo(() => tableColumns(database, table, all), [database, table, all]);
  const rows = useMemo(
    () =>
      search(all, query, (row) => ({
        text: [row.uuid, ...Object.keys(row.columns).map((name) => database.wordsAt(row, name))],
      })),
    [database, all, query],
  );
  const selected = database.row(selection);
  const canChange = useCanChange(table);
  const isFull = all.length >= (database.schema.tables[table]?.maxRows ?? Infinity);
  const actions = (
    <>
      <NativeSelect
        size="xs"
        w={190}
        aria-label="Table"
        value={table}
        data={tables.map((value) => ({ value, label: `${value} (${formatCount(database.rows(value).length)})` }))}
        onChange={({ currentTarget }) => setUrl({ table: currentTarget.value, select: undefined, sort: undefined })}
      />
      <SearchInput placeholder="Any value" />
      {canChange && !isFull && (
        <TaskButton database={database} label="Add row" look="button" task={() => newRowTask(database, table)} />
      )}
    </>
  );
  return (
    <PanelRow stacks>
      <Panel title="Rows" actions={actions} flex={1}>
        <DataTable
          key={table}
          label={table}
          rows={rows}
          columns={columns}
          rowKey={({ uuid }) => uuid}
          selected={selection}
          onSelect={({ uuid }) => select(uuid)}
          empty={<Empty title={all.length > 0 ? 'No row matches' : `${table} has no rows`} />}
        />
      </Panel>
      {selected && <RowDetails key={selection} database={database} row={selected} />}
    </PanelRow>
  );
}
