/** Nothing need be down for a host to reach nobody. These say so, with the way out. */
import { Alert, Button, Group, Stack, Text } from '@mantine/core';
import { IconPlayerPause, IconPlugConnectedX } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import { Fragment, lazy, type ReactElement, Suspense } from 'react';
import type { IdlePorts } from '../../api/v1/contract/network.ts';
import { postJob } from '../api/client.ts';
import { useCanEdit, useSession } from '../api/session.ts';
import { formatCount, plural } from '../ui/format.ts';
import { EndpointLink, TextLink } from '../ui/links.tsx';
import { HeldPort } from './HeldPort.tsx';
import classes from './Overview.module.css';

const Connected = lazy(async () => ({ default: (await import('./Connected.tsx')).Connected }));
const Refusal = lazy(async () => ({ default: (await import('../jobs/notices.tsx')).Refusal }));

const CONNECT = 'Connect all hosts';
const MOST_NAMED = 4;
const notice = { p: 'xs', flex: 'none', role: 'region', className: classes.notice } as const;

type Offer = Extract<IdlePorts['connect'], { job: unknown }>;

export const withoutTenant = (count: number): string => `${plural(count, 'port carries', 'ports carry')} no tenant`;
export const heldBack = (count: number): string => `${plural(count, 'port is', 'ports are')} held back`;

function WhatToDo({ connect }: Pick<IdlePorts, 'connect'>): ReactElement {
  const [canEdit, { readOnly }] = [useCanEdit(), useSession()];
  if (readOnly) return <>This Weft is read-only, so it cannot connect them.</>;
  if (!canEdit) return <>An operator or an admin can connect them.</>;
  const choose = <TextLink to="/tenants">Tenants</TextLink>;
  if ('whyNot' in connect)
    return (
      <>
        {connect.whyNot} See {choose}.
      </>
    );
  return <>One job can put them, and hosts that come later, in one network. To choose ports yourself, see {choose}.</>;
}

interface FreeProps extends Pick<IdlePorts, 'free' | 'connect'> {
  busy: boolean;
  onConnect: (offer: Offer) => void;
}

function FreePorts({ free: { total, first }, connect, busy, onConnect }: FreeProps): ReactElement {
  const canEdit = useCanEdit();
  return (
    <Alert {...notice} color="blue" title={withoutTenant(total)} icon={<IconPlugConnectedX aria-hidden />}>
      <Group justify="space-between" gap="xs">
        <Text size="sm" flex="1 1 320px">
          Weft forwards nothing for hosts on{' '}
          {first.slice(0, MOST_NAMED).map((at, index) => (
            <Fragment key={`${at.dpid} ${at.port}`}>
              {index > 0 && ', '}
              <EndpointLink at={at} />
            </Fragment>
          ))}
          {total > MOST_NAMED && ` and ${formatCount(total - MOST_NAMED)} more`}. <WhatToDo connect={connect} />
        </Text>
        {canEdit && 'job' in connect && (
          <Button loading={busy} onClick={() => onConnect(connect)}>
            {CONNECT}
          </Button>
        )}
      </Group>
    </Alert>
  );
}

function HeldPorts({ held: { total, first } }: Pick<IdlePorts, 'held'>): ReactElement {
  return (
    <Alert {...notice} color="yellow" title={heldBack(total)} icon={<IconPlayerPause aria-hidden />}>
      <Stack gap={4} className={classes.held}>
        {first.map(({ held, ...at }) => (
          <div key={`${at.dpid} ${at.port}`}>
            <EndpointLink at={at} />: <HeldPort held={held} />
          </div>
        ))}
        {total > first.length && `The Ports tabs of their switches show ${formatCount(total - first.length)} more.`}
      </Stack>
    </Alert>
  );
}

export function IdlePortNotices({ ports: { free, held, connect } }: { ports: IdlePorts }): ReactElement {
  const { mutate, reset, data, variables, error, isPending } = useMutation({
    mutationFn: ({ job }: Offer) => postJob({ ...job, crq: CONNECT }, true),
  });
  const refusal = error?.message ?? data?.message;
  return (
    <>
      {free.total > 0 && <FreePorts free={free} connect={connect} busy={isPending} onConnect={mutate} />}
      <Suspense>
        {refusal && free.total > 0 && <Refusal title="Hosts are not connected">{refusal}</Refusal>}
        {data && !refusal && <Connected job={data} tenant={variables.tenant} onClose={reset} />}
      </Suspense>
      {held.total > 0 && <HeldPorts held={held} />}
    </>
  );
}
