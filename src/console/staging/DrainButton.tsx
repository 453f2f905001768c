import { Button } from '@mantine/core';
import type { ReactElement } from 'react';
import { useCanEdit } from '../api/session.ts';
import { useConfigValue } from '../live/useLive.ts';
import { useTray } from '../tray/useTray.ts';
import { attributeEdits } from './edits.ts';

interface Props {
  /** Of a switch or a port. */
  path: string;
  what: string;
  /** Tells it from a button beside it. */
  suffix?: string;
}

export function DrainButton({ path, what, suffix }: Props): ReactElement | null {
  const { items, stage } = useTray();
  const drained = useConfigValue(`${path},avoid`) === true;
  if (!useCanEdit()) return null;
  const verb = drained ? 'Undrain' : 'Drain';
  const edits = attributeEdits(path, { avoid: drained || undefined }, { avoid: drained ? undefined : true });
  return (
    <Button
      variant="default"
      title="Traffic passes through what is drained only where there is no other way"
      disabled={items.some((item) => item.edits.some(({ params }) => params.path === `${path},avoid`))}
      onClick={() => stage({ label: `${verb} ${what}`, edits })}
    >
      {verb} {suffix}
    </Button>
  );
}
