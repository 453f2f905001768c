import { Group, Text } from '@mantine/core';
import { IconPlus } from '@tabler/icons-react';
import { type ComponentType, type ReactElement, type ReactNode, useState } from 'react';
import type { Kind } from '../../config/schema.ts';
import { useCanEdit } from '../api/session.ts';
import { useTray } from '../tray/useTray.ts';
import { compareText } from '../ui/format.ts';
import classes from '../ui/ItemList.module.css';
import { IconButton, RowButtons, StagedBadge } from './controls.tsx';
import { deleteEdit } from './edits.ts';
import type { DialogProps } from './ObjectDialog.tsx';
import { type StagedObject, stagedObjects } from './stagedConfig.ts';
import { useStagedConfig } from './useStagedConfig.ts';

interface Props<K extends Kind> {
  title: string;
  /** One of them, in words. */
  what: string;
  parent: string;
  kind: K;
  Dialog: ComponentType<DialogProps<K>>;
  children: (object: StagedObject<K>) => ReactNode;
}

/** The objects of one kind inside another, in a side panel, with the means to add, edit and delete them. */
export function ObjectList<K extends Kind>({ title, what, parent, kind, Dialog, children }: Props<K>): ReactElement {
  const objects = stagedObjects(useStagedConfig(), parent, kind).sort((a, b) => compareText(a.name, b.name));
  const [editing, setEditing] = useState<{ object?: StagedObject<K> }>();
  const { stage } = useTray();
  const canEdit = useCanEdit();
  return (
    <div className={classes.list}>
      <Group justify="space-between">
        <h3>{title}</h3>
        {canEdit && <IconButton label={`Add ${what}`} Icon={IconPlus} onClick={() => setEditing({})} />}
      </Group>
      {objects.length === 0 && (
        <Text size="sm" c="dimmed">
          None
        </Text>
      )}
      <ul aria-label={title}>
        {objects.map((object) => (
          <li key={object.name}>
            <div style={{ flex: 1 }}>
              {children(object)}
              {object.staged && (
                <div>
                  <StagedBadge staged={object.staged} />
                </div>
              )}
            </div>
            <span>
              {canEdit && object.staged !== 'removed' && (
                <RowButtons
                  what={`${what} ${object.name}`}
                  path={object.path}
                  onEdit={() => setEditing({ object })}
                  onDelete={() => stage({ label: `Delete ${what} ${object.name}`, edits: [deleteEdit(object.path)] })}
                />
              )}
            </span>
          </li>
        ))}
      </ul>
      {editing && <Dialog parent={parent} object={editing.object} onClose={() => setEditing(undefined)} />}
    </div>
  );
}
