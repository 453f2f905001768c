import { Button } from '@mantine/core';
import type { QueryKey } from '@tanstack/react-query';
import { type ReactElement, type ReactNode, useState } from 'react';
import type { TokenView } from '../../api/v1/contract/access.ts';
import { api } from '../api/client.ts';
import { ActionDialog } from './ActionDialog.tsx';
import { type Column, DataTable } from './DataTable.tsx';
import { formatTime } from './format.ts';
import { Ago } from './values.tsx';

interface Props<Row> {
  label: string;
  rows: readonly Row[];
  /** After the name. */
  columns?: readonly Column<Row>[];
  empty: ReactNode;
  /** Without it, none can be revoked. */
  revoking?: { route: 'DELETE /tokens/{id}' | 'DELETE /wall/links/{id}'; changes: QueryKey; effect: string };
}

const nameOf = ({ label, id }: TokenView): string => label || id;

/** Tokens, or wall links. */
export function SecretTable<Row extends TokenView>(props: Props<Row>): ReactElement {
  const { label, rows, empty, revoking } = props;
  const [doomed, setDoomed] = useState<Row>();
  const columns: Column<Row>[] = [
    { title: 'Name', width: 96, cell: nameOf, sortBy: nameOf },
    ...(props.columns ?? []),
    { title: 'Made by', width: 84, cell: ({ user }) => user, sortBy: ({ user }) => user },
    { title: 'Made', width: 90, cell: ({ createdAt }) => <Ago at={createdAt} />, sortBy: (row) => row.createdAt },
    { title: 'Expires', width: 220, cell: ({ expiresAt }) => (expiresAt ? formatTime(expiresAt) : 'never') },
  ];
  const revoke = (row: Row): ReactElement => (
    <Button variant="default" size="compact-xs" aria-label={`Revoke ${nameOf(row)}`} onClick={() => setDoomed(row)}>
      Revoke
    </Button>
  );
  if (revoking) columns.push({ title: 'Actions', width: 90, grow: 0, cell: revoke });
  return (
    <>
      <DataTable label={label} rows={rows} columns={columns} rowKey={({ id }) => id} empty={empty} />
      {revoking && doomed && (
        <ActionDialog
          title={`Revoke ${nameOf(doomed)}?`}
          verb="Revoke"
          destroys
          act={() => api(revoking.route, { id: doomed.id })}
          changes={revoking.changes}
          onClose={() => setDoomed(undefined)}
        >
          {revoking.effect} This cannot be undone.
        </ActionDialog>
      )}
    </>
  );
}
