import { Text } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { skipToken, useQuery } from '@tanstack/react-query';
import { type ReactElement, type ReactNode, useId } from 'react';
import { Refusal } from '../../jobs/notices.tsx';
import { PreviewEffect } from '../../tray/PreviewEffect.tsx';
import { identityOf, previewOf } from '../../tray/preview.ts';
import { type Staged, useTray } from '../../tray/useTray.ts';
import { Loading } from '../../ui/states.tsx';
import { Dialog } from './Dialog.tsx';

interface Props {
  title: string;
  /** Memoised. None while the inputs are incomplete or wrong. */
  staged: Staged | undefined;
  onStaged?: () => void;
  onClose: () => void;
  children: ReactNode;
}

/** Shows what an edit would do before it can be staged. */
export function PreviewDialog({ title, staged, onStaged, onClose, children }: Props): ReactElement {
  const { items, stage } = useTray();
  const [settled] = useDebouncedValue(staged, 200);
  const asked = settled === staged ? staged : undefined;
  const { data, error } = useQuery({
    queryKey: ['preview', useId(), asked && identityOf(asked)],
    queryFn: asked ? ({ signal }) => previewOf([asked], signal) : skipToken,
    gcTime: 0,
  });
  // What fails or does nothing alone may work after the edits that are already staged.
  const sound = data && (items.length > 0 || (!data.error && data.total > 0));
  const accept = (): void => {
    if (asked) stage(asked);
    onStaged?.();
    onClose();
  };
  return (
    <Dialog title={title} onStage={sound ? accept : undefined} onClose={onClose}>
      {children}
      {error && <Refusal title="There is no preview">{error.message}</Refusal>}
      {staged && !data && !error && <Loading what="what it would change" />}
      {data && <PreviewEffect preview={data} />}
      {data && items.length > 0 && (
        <Text size="xs" c="dimmed">
          This preview leaves out what is already in the tray.
        </Text>
      )}
    </Dialog>
  );
}
