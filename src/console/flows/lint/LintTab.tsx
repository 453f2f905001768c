import { Button } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { api } from '../../api/client.ts';
import type { TabProps } from '../../switch/queries.ts';
import { useOnChange } from '../../switch/useOnChange.ts';
import { Loaded } from '../../ui/states.tsx';
import { LintView } from './LintView.tsx';

export function LintTab({ device: { dpid, changes } }: TabProps): ReactElement {
  const query = useQuery({
    queryKey: ['switch', dpid, 'lint'],
    queryFn: ({ signal }) => api('POST /switches/{dpid}/lint', { dpid, body: {} }, signal),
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
