import { ActionIcon, Button, type ButtonProps, Group } from '@mantine/core';
import { IconPencil, IconPlus, IconTrash } from '@tabler/icons-react';
import { type ReactElement, type ReactNode, useState } from 'react';
import { useCanEdit } from '../api/session.ts';
import { HistoryButton } from '../history/HistoryButton.tsx';
import { RenameButton } from '../renaming/buttons.tsx';
import { useTray } from '../tray/useTray.ts';
import { StateBadge } from '../ui/StateBadge.tsx';
import { useOpenRequest } from '../ui/useOpenRequest.ts';
import { deleteEdit } from './edits.ts';
import type { Staging } from './stagedConfig.ts';

const ICONS = { add: IconPlus, edit: IconPencil };

interface DialogButtonProps extends Pick<ButtonProps, 'variant' | 'size'> {
  label: string;
  icon: keyof typeof ICONS;
  children: (close: () => void) => ReactNode;
}

/** Opens a form. Like every edit control, it does not exist for a user who cannot edit. */
export function DialogButton({
  label,
  icon,
  variant = 'default',
  size,
  children,
}: DialogButtonProps): ReactElement | null {
  const [opened, setOpened] = useState(false);
  useOpenRequest(label, () => setOpened(true));
  const Icon = ICONS[icon];
  if (!useCanEdit()) return null;
  return (
    <>
      <Button
        variant={variant}
        {...(size && { size })}
        leftSection={<Icon size={14} aria-hidden />}
        onClick={() => setOpened(true)}
      >
        {label}
      </Button>
      {opened && children(() => setOpened(false))}
    </>
  );
}

/** Asks nothing: the tray shows what goes with the object before anything is sent. */
export function DeleteButton({
  path,
  what,
  label = 'Delete',
  size,
}: {
  path: string;
  what: string;
  label?: string;
  size?: ButtonProps['size'];
}): ReactElement | null {
  const { stage } = useTray();
  if (!useCanEdit()) return null;
  return (
    <Button
      variant="default"
      c="red"
      {...(size && { size })}
      leftSection={<IconTrash size={14} aria-hidden />}
      onClick={() => stage({ label: `Delete ${what}`, edits: [deleteEdit(path)] })}
    >
      {label}
    </Button>
  );
}

interface ObjectButtonsProps extends Pick<DialogButtonProps, 'children'> {
  object: { path: string; staged?: Staging };
  what: string;
  deleteLabel?: string;
}

/** Edit and Delete, for an object that the tray does not already remove; and its history. */
export function ObjectButtons({ object, what, deleteLabel, children }: ObjectButtonsProps): ReactElement | null {
  if (object.staged === 'removed') return null;
  return (
    <Group gap="xs">
      <DialogButton label="Edit" icon="edit">
        {children}
      </DialogButton>
      <RenameButton path={object.path} />
      <DeleteButton path={object.path} what={what} label={deleteLabel} />
      {object.staged !== 'added' && <HistoryButton path={object.path} />}
    </Group>
  );
}

export function IconButton({
  label,
  Icon,
  onClick,
}: {
  label: string;
  Icon: typeof IconPlus;
  onClick: () => void;
}): ReactElement {
  return (
    <ActionIcon variant="subtle" color="gray" size="sm" aria-label={label} title={label} onClick={onClick}>
      <Icon size={15} aria-hidden />
    </ActionIcon>
  );
}

/** Edit and Delete as icons, for a row of a list. */
export function RowButtons({
  what,
  path,
  onEdit,
  onDelete,
}: {
  what: string;
  /** Of an object that can be renamed. */
  path?: string;
  onEdit?: () => void;
  onDelete: () => void;
}): ReactElement {
  return (
    <Group gap={0} wrap="nowrap">
      {onEdit && <IconButton label={`Edit ${what}`} Icon={IconPencil} onClick={onEdit} />}
      {path && <RenameButton path={path} iconOnly />}
      <IconButton label={`Delete ${what}`} Icon={IconTrash} onClick={onDelete} />
    </Group>
  );
}

const STAGING_WORDS: Record<Staging, string> = {
  added: 'to be added',
  changed: 'to be changed',
  removed: 'to be deleted',
};

export function StagedBadge({ staged }: { staged: Staging }): ReactElement {
  return <StateBadge state="staged">{STAGING_WORDS[staged]}</StateBadge>;
}
