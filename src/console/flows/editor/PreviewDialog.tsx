import { Text } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { skipToken, useQuery } from '@tanstack/react-query';
import { type ReactElement, type ReactNode, useId, useMemo } from 'react';
import type { Preview } from '../../../api/v1/contract/jobs.ts';
import type { RefusedLine } from '../../../config/refused-lines.ts';
import { Refusal } from '../../jobs/notices.tsx';
import { PreviewEffect } from '../../tray/PreviewEffect.tsx';
import { identityOf, previewOf } from '../../tray/preview.ts';
import type { Staged } from '../../tray/useTray.ts';
import { formatCount } from '../../ui/format.ts';
import { Loading } from '../../ui/states.tsx';
import { refusedIn } from '../refused.ts';
import type { SourceProps } from '../reopening.ts';
import { type SaveProps, type StagedWithSource, useSave } from '../useSave.ts';
import { useItemsBefore } from '../useStagedRules.ts';
import { Dialog } from './Dialog.tsx';

interface Props extends SaveProps, Pick<SourceProps, 'refused' | 'onClose'> {
  title: string;
  /** Memoised. None while the inputs are incomplete or wrong. */
  staged: StagedWithSource | undefined;
  /** `staged` is only the part that could be read. It is previewed for its refused lines, and cannot be staged. */
  partial?: boolean;
  changed?: boolean;
  /** As a function, it shows the refused lines itself. */
  children: ReactNode | ((refused: readonly RefusedLine[]) => ReactNode);
}

/** What fails alone may work after the edits that are already staged. */
async function previewAfter(
  earlier: readonly Staged[],
  asked: Staged,
  signal: AbortSignal,
): Promise<Preview & { withTray?: boolean }> {
  const alone = await previewOf([asked], signal);
  if (!alone.error || earlier.length === 0) return alone;
  const together = await previewOf([...earlier, asked], signal);
  return together.error && refusedIn(asked, together.refused).length === 0 ? alone : { ...together, withTray: true };
}

/** Shows what an edit would do before it can be staged. */
export function PreviewDialog({
  title,
  staged,
  partial,
  changed,
  refused,
  onClose,
  children,
  ...how
}: Props): ReactElement {
  const [earlier, save] = [useItemsBefore(how.item), useSave(how)];
  const [settled] = useDebouncedValue(staged, 200);
  const asked = settled === staged ? staged : undefined;
  const { data, error } = useQuery({
    queryKey: ['preview', useId(), asked && identityOf(asked)],
    queryFn: asked ? ({ signal }) => previewAfter(earlier, asked, signal) : skipToken,
    gcTime: 0,
  });
  const foreseen = data?.refused;
  const bad = useMemo(() => {
    const lines = [...(foreseen?.lines ?? []), ...(refused?.lines.filter(({ bySwitch }) => bySwitch) ?? [])];
    return staged ? refusedIn(staged, { lines, total: lines.length }) : [];
  }, [staged, foreseen, refused]);
  // Work on an item is kept even if it is not sound yet, and other items may yet make it so.
  const sound = data && !partial && (how.item || earlier.length > 0 || (!data.error && data.total > 0));
  const accept = (): void => {
    if (asked) save(asked);
    onClose();
  };
  const isMarked = typeof children === 'function' && foreseen && bad.length > 0;
  return (
    <Dialog title={title} changed={changed} onStage={sound ? accept : undefined} onClose={onClose}>
      {typeof children === 'function' ? children(bad) : children}
      {foreseen && foreseen.total > foreseen.lines.length && (
        <Text size="sm">{formatCount(foreseen.total)} lines are refused. The next show once these are mended.</Text>
      )}
      {error && <Refusal title="There is no preview">{error.message}</Refusal>}
      {staged && !partial && !data && !error && <Loading what="what it would change" />}
      {data && !partial && !isMarked && <PreviewEffect preview={data} />}
      {data && !partial && earlier.length > 0 && (
        <Text size="xs" c="dimmed">
          This preview {data.withTray ? 'includes' : 'leaves out'} what is already in the tray.
        </Text>
      )}
    </Dialog>
  );
}
