import { Button, CloseButton, Group } from '@mantine/core';
import { useLocalStorage } from '@mantine/hooks';
import { IconFlask } from '@tabler/icons-react';
import { lazy, type ReactElement, Suspense, useRef, useState } from 'react';
import { useCanEdit } from '../api/session.ts';
import { useRevision } from '../live/useLive.ts';
import type { TourProgress } from './useTourChange.ts';

const DemoPanel = lazy(async () => ({ default: (await import('./DemoPanel.tsx')).DemoPanel }));
const Tour = lazy(async () => ({ default: (await import('./Tour.tsx')).Tour }));

/** In a demo's header. The offer of the tour covers nothing, and stays until it is taken or declined. */
export function DemoControls(): ReactElement | null {
  const [panel, setPanel] = useState(false);
  // Not synced, since each window's tour leads that window from page to page.
  const [progress, setProgress] = useLocalStorage<TourProgress | null>({
    key: 'weft-tour',
    defaultValue: null,
    getInitialValueInEffect: false,
    sync: false,
  });
  const [resumed, setResumed] = useState(progress !== null);
  const isLive = useRevision() !== undefined;
  const [offered, setOffered] = useLocalStorage({
    key: 'weft-tour-offered',
    defaultValue: true,
    getInitialValueInEffect: false,
  });
  const opener = useRef<HTMLButtonElement>(null);
  if (!useCanEdit()) return null;
  const startTour = (): void => {
    setOffered(false);
    setPanel(false);
    setResumed(false);
    setProgress(progress ?? { step: 0 });
  };
  const closing = (set: (on: boolean) => void) => (): void => {
    set(false);
    opener.current?.focus();
  };
  return (
    <Group gap={6} wrap="nowrap">
      <Button
        ref={opener}
        variant="default"
        aria-label="Demo panel"
        aria-expanded={panel}
        leftSection={<IconFlask size={16} aria-hidden />}
        onClick={() => setPanel(!panel)}
      >
        Demo
      </Button>
      {offered && (
        <Group gap={2} wrap="nowrap" visibleFrom="md">
          <Button onClick={startTour}>Take the tour</Button>
          <CloseButton size="sm" aria-label="Decline the tour" onClick={closing(setOffered)} />
        </Group>
      )}
      <Suspense>{panel && <DemoPanel onClose={closing(setPanel)} onTour={startTour} />}</Suspense>
      <Suspense>
        {progress && isLive && (
          <Tour
            progress={progress}
            resumed={resumed}
            onProgress={setProgress}
            onClose={closing(() => setProgress(null))}
          />
        )}
      </Suspense>
    </Group>
  );
}
