import { Button, Group, Text } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { api } from '../api/client.ts';
import { useNetworkMark } from '../preview/useNetworkMark.ts';
import { StateBadge } from '../ui/StateBadge.tsx';

/** Between two hosts, by name. A result shows only beside the pair and the network that it is of. */
export function Ping({ from, to }: { from: string | null; to: string | null }): ReactElement {
  const mark = useNetworkMark();
  const ping = useMutation({
    mutationFn: ({ mark: _, ...pair }: { from: string; to: string; mark: string }) =>
      api('POST /demo/ping', { body: pair }),
  });
  const holds = ping.variables?.from === from && ping.variables.to === to && ping.variables.mark === mark;
  const answered = holds ? ping.data?.answered : undefined;
  return (
    <Group gap="xs">
      <Button
        variant="default"
        disabled={!from || !to}
        loading={ping.isPending}
        onClick={() => from && to && ping.mutate({ from, to, mark })}
      >
        Ping
      </Button>
      <span role="status" aria-label="Ping result">
        {answered !== undefined && (
          <StateBadge state={answered ? 'Answered' : 'No answer'} tone={answered ? 'good' : 'bad'} />
        )}
        {holds && ping.error && (
          <Text span size="sm" c="red">
            {ping.error.message}
          </Text>
        )}
      </span>
    </Group>
  );
}
