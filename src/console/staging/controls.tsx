import { Button, type ButtonProps } from '@mantine/core';
import { IconPencil, IconPlus, IconTrash } from '@tabler/icons-react';
import { type ReactElement, type ReactNode, useState } from 'react';
import { useCanEdit } from '../api/session.ts';
import { useTray } from '../tray/useTray.ts';
import { StateBadge } from '../ui/StateBadge.tsx';
import type { Staging } from './stagedConfig.ts';

const ICONS = { add: IconPlus, edit: IconPencil };

interface DialogButtonProps extends Pick<ButtonProps, 'variant'> {
  label: string;
  icon: keyof typeof ICONS;
  children: (close: () => void) => ReactNode;
}

/** Opens a form. Like every edit control, it does not exist for a user who cannot edit. */
export function DialogButton({ label, icon, variant = 'default', children }: DialogButtonProps): ReactElement | null {
  const [opened, setOpened] = useState(false);
  const Icon = ICONS[icon];
  if (!useCanEdit()) return null;
  return (
    <>
      <Button variant={variant} leftSection={<Icon size={14} aria-hidden />} onClick={() => setOpened(true)}>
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
}: {
  path: string;
  what: string;
  label?: string;
}): ReactElement | null {
  const { stage } = useTray();
  if (!useCanEdit()) return null;
  return (
    <Button
      variant="default"
      c="red"
      leftSection={<IconTrash size={14} aria-hidden />}
      onClick={() => stage({ label: `Delete ${what}`, edits: [{ method: 'delete', params: { path } }] })}
    >
      {label}
    </Button>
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
