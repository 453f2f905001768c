import { Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { Attributes } from '../../config/schema.ts';
import { api } from '../api/client.ts';
import { useCanEdit } from '../api/session.ts';
import { useRevision } from '../live/useLive.ts';
import { DeleteButton, DialogButton } from '../staging/controls.tsx';
import { ObjectDialog } from '../staging/ObjectDialog.tsx';
import { useOnChange } from '../switch/useOnChange.ts';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { Panel } from '../ui/Page.tsx';
import { Empty, Loaded } from '../ui/states.tsx';

const PREFIX = 'checkpoint:';

type Checkpoint = Attributes<'checkpoint'> & { name: string };

const COLUMNS: Column<Checkpoint>[] = [
  { title: 'Name', width: 160, cell: ({ name }) => name, sortBy: ({ name }) => name },
  { title: 'Revision', grow: 0, numeric: true, cell: ({ revision }) => revision, sortBy: ({ revision }) => revision },
  { title: 'Description', width: 240, grow: 4, cell: ({ description }) => description },
];

const DELETE: Column<Checkpoint> = {
  title: 'Action',
  width: 116,
  grow: 0,
  cell: ({ name }) => <DeleteButton path={PREFIX + name} what={`checkpoint ${name}`} size="compact-xs" />,
};

async function readCheckpoints(signal: AbortSignal): Promise<Checkpoint[]> {
  const { value } = await api.get<{ value: Record<string, Attributes<'checkpoint'>> }>(
    '/config',
    { kinds: 'checkpoint' },
    signal,
  );
  return Object.entries(value).map(([key, attributes]) => ({ ...attributes, name: key.slice(PREFIX.length) }));
}

export function Checkpoints(): ReactElement {
  const revision = useRevision();
  const query = useQuery({ queryKey: ['checkpoints'], queryFn: ({ signal }) => readCheckpoints(signal) });
  useOnChange(revision, () => query.refetch({ cancelRefetch: false }));
  const canEdit = useCanEdit();
  const mark = (
    <DialogButton label="Mark a checkpoint" icon="add">
      {(close) => (
        <ObjectDialog
          kind="checkpoint"
          what="checkpoint"
          parent=""
          taken={query.data?.map(({ name }) => name)}
          initial={{}}
          onClose={close}
        >
          {() => (
            <Text size="sm" c="dimmed">
              It names the config as it is when you submit, without the other edits in the tray.
            </Text>
          )}
        </ObjectDialog>
      )}
    </DialogButton>
  );
  return (
    <Panel title={`Config is at revision ${revision}`} actions={mark} flex={1}>
      <Loaded query={query} what="checkpoints">
        {(rows) => (
          <DataTable
            label="Checkpoints"
            rows={rows}
            columns={canEdit ? [...COLUMNS, DELETE] : COLUMNS}
            rowKey={({ name }) => name}
            defaultSort="-revision"
            empty={
              <Empty title="No checkpoint yet">
                Every job is already on disk. A checkpoint gives a revision a name.
              </Empty>
            }
          />
        )}
      </Loaded>
    </Panel>
  );
}
