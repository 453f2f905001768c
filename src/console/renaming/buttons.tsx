import { ActionIcon, Button, type ButtonProps } from '@mantine/core';
import { IconCursorText, IconReplace } from '@tabler/icons-react';
import { type ReactElement, useState } from 'react';
import { placeToMove, whyNotRenamed } from '../../config/renaming.ts';
import { useCanEdit, useSession } from '../api/session.ts';
import { useConfig } from '../live/useConfig.ts';
import { useTray } from '../tray/useTray.ts';
import { placeWords } from '../ui/places.ts';
import { RenameDialog, ReplaceSwitchDialog } from './MoveDialog.tsx';

interface RenameProps extends Pick<ButtonProps, 'size'> {
  path: string;
  /** As an icon, for a row of a list. */
  iconOnly?: boolean;
}

/** There is none for an object that cannot be renamed. */
export function RenameButton({ path, size, iconOnly }: RenameProps): ReactElement | null {
  const [opened, setOpened] = useState(false);
  const [config, canEdit, isAdmin] = [useConfig(), useCanEdit(), useSession().user?.role === 'admin'];
  const isAllowed = canEdit && (isAdmin || !/^(ovs|webhook):/.test(path));
  if (!isAllowed || whyNotRenamed(config, placeToMove(path))) return null;
  const [label, open] = [`Rename ${placeWords(path)}`, () => setOpened(true)];
  return (
    <>
      {iconOnly ? (
        <ActionIcon variant="subtle" color="gray" size="sm" aria-label={label} title={label} onClick={open}>
          <IconCursorText size={15} aria-hidden />
        </ActionIcon>
      ) : (
        <Button
          variant="default"
          {...(size && { size })}
          leftSection={<IconCursorText size={14} aria-hidden />}
          onClick={open}
        >
          Rename
        </Button>
      )}
      {opened && <RenameDialog path={path} onClose={() => setOpened(false)} />}
    </>
  );
}

/** For a switch that is away. */
export function ReplaceSwitchButton({ dpid }: { dpid: string }): ReactElement | null {
  const [opened, setOpened] = useState(false);
  const { items, open } = useTray();
  const path = `switch:${dpid}`;
  const isStaged = items.some(
    ({ wholesale }) => wholesale?.method === 'replace_switch' && wholesale.params.path === path,
  );
  if (!useCanEdit()) return null;
  return (
    <>
      <Button
        {...(isStaged ? { variant: 'light', color: 'violet' } : { variant: 'default' })}
        leftSection={<IconReplace size={14} aria-hidden />}
        onClick={isStaged ? open : () => setOpened(true)}
      >
        {isStaged ? 'Review its replacement' : 'Replace switch'}
      </Button>
      {opened && <ReplaceSwitchDialog path={path} onClose={() => setOpened(false)} />}
    </>
  );
}
