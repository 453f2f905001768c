import { Text } from '@mantine/core';
import type { ReactElement } from 'react';
import { type Column, pairsOf, referenceIn } from '../../../ovsdb/schema.ts';
import { isUuid } from '../../../ovsdb/values.ts';
import { formatCount } from '../../ui/format.ts';
import { TextLink } from '../../ui/links.tsx';
import { Facts } from '../../ui/Page.tsx';
import { withQuery } from '../../ui/urls.ts';
import { type Database, datumAt, type Row } from '../database.ts';
import { RowPanel } from '../details/RowPanel.tsx';
import { isEditable, Section } from '../details/Section.tsx';
import { TaskButton } from '../forms/TaskButton.tsx';
import { columnsOf, columnTask } from './anyRow.ts';
import { MapButton } from './MapButton.tsx';
import { useCanChange } from './useCanChange.ts';

const MOST_LINKS = 50;

interface ColumnProps {
  database: Database;
  row: Row;
  name: string;
  column: Column;
}

function RowLink({ database, row }: { database: Database; row: Row | undefined }): ReactElement | undefined {
  return (
    row && (
      <TextLink to={withQuery('', { tab: 'tables', table: row.table, select: row.uuid })}>
        {database.nameOf(row)}
      </TextLink>
    )
  );
}

function Value({ database, row, name, column }: ColumnProps): ReactElement {
  const refers = referenceIn(column) !== undefined;
  if (column.shape === 'map') {
    const pairs = pairsOf(datumAt(row, name)).map(([key, value]) => [
      key,
      refers ? <RowLink key={key} database={database} row={database.row(value)} /> : String(value) || '""',
    ]);
    return <Facts facts={Object.fromEntries(pairs)} />;
  }
  if (!refers) return <div>{database.wordsAt(row, name)}</div>;
  const rows = database.sorted(database.referred(row, name));
  return (
    <div>
      {rows.slice(0, MOST_LINKS).map((each, index) => (
        <span key={each.uuid}>
          {index > 0 && ', '}
          <RowLink database={database} row={each} />
        </span>
      ))}
      {rows.length > MOST_LINKS && ` and ${formatCount(rows.length - MOST_LINKS)} more`}
    </div>
  );
}

function ColumnAction(props: ColumnProps): ReactElement | null {
  const { database, row, name, column } = props;
  const canEdit = useCanChange(row.table, referenceIn(column)?.refTable);
  if (column.status || !column.mutable)
    return (
      <Text span size="xs" c="dimmed">
        {column.status ? 'reported' : 'fixed'}
      </Text>
    );
  if (!canEdit || !isEditable(row)) return null;
  if (column.shape === 'map') return <MapButton {...props} />;
  return (
    <TaskButton
      database={database}
      label={`Edit ${name}`}
      look="edit"
      task={() => columnTask(database, row, name, column)}
    />
  );
}

export function RowDetails({ database, row }: { database: Database; row: Row }): ReactElement {
  const name = database.nameOf(row);
  const title = name.startsWith(`${row.table} `) ? name : `${row.table} ${name}`;
  const canChange = useCanChange(row.table);
  const { isRoot, maxRows } = database.schema.tables[row.table] ?? {};
  const columns = columnsOf(database, row.table).sort(([, a], [, b]) => Number(a.status) - Number(b.status));
  return (
    <RowPanel
      title={title}
      row={row}
      removal={!canChange || (isRoot && maxRows === 1) ? undefined : { label: `Delete ${title}`, paths: [row.path] }}
    >
      <Section title="UUID">{isUuid(row.uuid) ? row.uuid : 'None until the tray is submitted'}</Section>
      {row.path && <Section title="Path for jobs">{row.path}</Section>}
      {columns.map(([each, column]) => {
        const props = { database, row, name: each, column };
        return (
          <Section key={each} title={each} actions={<ColumnAction {...props} />}>
            {datumAt(row, each) !== undefined && <Value {...props} />}
          </Section>
        );
      })}
    </RowPanel>
  );
}
