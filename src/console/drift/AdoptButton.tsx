import { Button, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { type ReactElement, useId, useState } from 'react';
import type { AdoptionRequest } from '../../api/v1/contract/drift.ts';
import { RULE_LISTS, type RuleList } from '../../config/schema.ts';
import { api } from '../api/client.ts';
import { Dialog } from '../flows/editor/Dialog.tsx';
import { Warnings } from '../jobs/notices.tsx';
import { useTray } from '../tray/useTray.ts';
import { plural } from '../ui/format.ts';
import { Loaded } from '../ui/states.tsx';

interface Props {
  device: { dpid: string; name: string };
  which: AdoptionRequest;
  onStaged?: () => void;
}

export function ruleCounts(counts: Record<RuleList, number>): string {
  return RULE_LISTS.filter((list) => counts[list] > 0)
    .map((list) => plural(counts[list], list.slice(0, -1)))
    .join(', ');
}

function AdoptDialog({
  device: { dpid, name },
  which,
  onStaged,
  onClose,
}: Props & { onClose: () => void }): ReactElement {
  const { stage } = useTray();
  const query = useQuery({
    queryKey: ['adoption', useId()],
    queryFn: ({ signal }) => api('POST /switches/{dpid}/adopt', { dpid, body: { ...which, dry_run: true } }, signal),
    gcTime: 0,
  });
  const { data } = query;
  const accept = (): void => {
    if (data?.edits) stage({ label: `Adopt ${ruleCounts(data.adopted)} on ${name}`, edits: data.edits });
    onClose();
    onStaged?.();
  };
  return (
    <Dialog
      title={`Adopt foreign rules on ${name}`}
      onStage={data?.edits?.length ? accept : undefined}
      onClose={onClose}
    >
      <Text size="sm">
        Adopted rules join config just as they are, with the groups and meters that they use. Nothing is sent to the
        switch, so traffic and counters go on. From then on Weft keeps them in place.
      </Text>
      <Loaded query={query} what="the rules">
        {({ adopted, skipped, skippedCount }) => (
          <>
            <Text role="status" size="sm" fw={600}>
              To adopt: {ruleCounts(adopted) || 'nothing'}.{' '}
              {skippedCount > 0 && `Left out: ${plural(skippedCount, 'rule')}.`}
            </Text>
            <Warnings warnings={skipped.map(({ key, reason }) => `${key}: ${reason}`)} />
          </>
        )}
      </Loaded>
    </Dialog>
  );
}

export function AdoptButton(props: Props): ReactElement {
  const [opened, setOpened] = useState(false);
  return (
    <>
      <Button variant="default" size="compact-xs" onClick={() => setOpened(true)}>
        {props.which.all ? 'Adopt all' : 'Adopt'}
      </Button>
      {opened && <AdoptDialog {...props} onClose={() => setOpened(false)} />}
    </>
  );
}
