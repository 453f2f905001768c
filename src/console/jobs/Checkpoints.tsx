import { Group, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Attributes } from '../../config/schema.ts';
import { listObjects } from '../../config/tree.ts';
import { useCanEdit } from '../api/session.ts';
import { RestoreButton } from '../history/buttons.tsx';
import { useConfig } from '../live/useConfig.ts';
import { useRevision } from '../live/useLive.ts';
import { RenameButton } from '../renaming/buttons.tsx';
import { DeleteButton, DialogButton } from '../staging/controls.tsx';
import { ObjectDialog } from '../staging/ObjectDialog.tsx';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { TextLink } from '../ui/links.tsx';
import { Panel } from '../ui/Page.tsx';
import { Empty } from '../ui/states.tsx';
import { withQuery } from '../ui/urls.ts';

const PREFIX = 'checkpoint:';

type Checkpoint = Attributes<'checkpoint'> & { name: string };

const COLUMNS: Column<Checkpoint>[] = [
  { title: 'Name', width: 160, cell: ({ name }) => name, sortBy: ({ name }) => name },
  { title: 'Revision', grow: 0, numeric: true, cell: ({ revision }) => revision, sortBy: ({ revision }) => revision },
  { title: 'Description', width: 240, grow: 4, cell: ({ description }) => description },
  {
    title: 'Since',
    width: 130,
    grow: 0,
    cell: ({ revision }) => <TextLink to={withQuery('/history', { from: String(revision) })}>What changed</TextLink>,
  },
];

const ACTIONS: Column<Checkpoint> = {
  title: 'Action',
  width: 310,
  grow: 0,
  cell: ({ name }) => (
    <Group gap={6} wrap="nowrap">
      <RestoreButton to={{ checkpoint: name }} label="Restore" size="compact-xs" />
      <RenameButton path={PREFIX + name} size="compact-xs" />
      <DeleteButton path={PREFIX + name} what={`checkpoint ${name}`} size="compact-xs" />
    </Group>
  ),
};

export function Checkpoints(): ReactElement {
  const revision = useRevision();
  const rows = Array.from(listObjects(useConfig(), '', 'checkpoint'), ([name, attributes]) => ({
    ...attributes,
    name,
  }));
  const canEdit = useCanEdit();
  const mark = (
    <DialogButton label="Mark a checkpoint" icon="add">
      {(close) => (
        <ObjectDialog
          kind="checkpoint"
          what="checkpoint"
          parent=""
          taken={rows.map(({ name }) => name)}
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
      <DataTable
        label="Checkpoints"
        rows={rows}
        columns={canEdit ? [...COLUMNS, ACTIONS] : COLUMNS}
        rowKey={({ name }) => name}
        defaultSort="-revision"
        empty={
          <Empty title="No checkpoint yet">Every job is already on disk. A checkpoint gives a revision a name.</Empty>
        }
      />
    </Panel>
  );
}
