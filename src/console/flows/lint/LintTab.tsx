import { Button } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { api } from '../../api/client.ts';
import type { TabProps } from '../../switch/queries.ts';
import { useOnChange } from '../../switch/useOnChange.ts';
import { Loaded } from '../../ui/states.tsx';
import { LintView } from './LintView.tsx';
import { useMutedKinds } from './useMutedKinds.ts';

export function LintTab({ device: { dpid, changes } }: TabProps): ReactElement {
  const { mute } = useMutedKinds();
  const query = useQuery({
    queryKey: ['switch', dpid, 'lint', mute],
    queryFn: ({ signal }) => api('POST /switches/{dpid}/lint', { dpid, body: { mute } }, signal),
    placeholderData: (last, lastQuery) => (lastQuery?.queryKey[1] === dpid ? last : undefined),
    gcTime: 0,
  });
  useOnChange(changes, () => query.refetch(), query.isFetching);
  return (
    <Loaded query={query} what="findings">
      {(lint) => (
        <LintView lint={lint}>
          <Button variant="default" size="compact-xs" loading={query.isFetching} onClick={() => void query.refetch()}>
            Check again
          </Button>
        </LintView>
      )}
    </Loaded>
  );
}
