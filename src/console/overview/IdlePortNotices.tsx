/** Nothing need be down for a host to reach nobody. These say so, with the way out. */
import { Alert, Button, Group, Stack, Text } from '@mantine/core';
import { IconCircleCheck, IconPlayerPause, IconPlugConnectedX } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import { Fragment, type ReactElement } from 'react';
import type { Job } from '../../api/v1/contract/jobs.ts';
import type { IdlePorts } from '../../api/v1/contract/network.ts';
import { CONNECT_ALL_HOSTS } from '../../config/connect-hosts.ts';
import { postJob } from '../api/client.ts';
import { useCanEdit, useSession } from '../api/session.ts';
import { RevertButton } from '../history/buttons.tsx';
import { Refusal, Warnings } from '../jobs/notices.tsx';
import { useLiveItem } from '../live/useLive.ts';
import { formatCount, plural } from '../ui/format.ts';
import { EndpointLink, JobLink, TenantLink, TextLink } from '../ui/links.tsx';
import { HeldPort } from './HeldPort.tsx';
import classes from './Overview.module.css';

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
            {CONNECT_ALL_HOSTS}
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

/** It stands only as long as the tenant does. */
function Connected({ job, tenant, onClose }: { job: Job; tenant: string; onClose: () => void }): ReactElement | null {
  if (!useLiveItem('tenants', tenant)) return null;
  const close = { withCloseButton: true, closeButtonLabel: 'Dismiss', onClose };
  return (
    <Alert {...notice} {...close} color="green" title="Hosts are connected" icon={<IconCircleCheck aria-hidden />}>
      <Group justify="space-between" gap="xs">
        <Text size="sm" flex="1 1 320px">
          <JobLink id={job.id}>Job {job.id}</JobLink> made tenant <TenantLink name={tenant} />, which takes every free
          port. A host is listed as a station once it sends something.
        </Text>
        <RevertButton job={job} />
      </Group>
      <Warnings warnings={job.warnings ?? []} />
    </Alert>
  );
}

export function IdlePortNotices({ ports: { free, held, connect } }: { ports: IdlePorts }): ReactElement {
  const { mutate, reset, data, variables, error, isPending } = useMutation({
    mutationFn: ({ job }: Offer) => postJob({ ...job, crq: CONNECT_ALL_HOSTS }, true),
  });
  const refusal = error?.message ?? data?.message;
  return (
    <>
      {free.total > 0 && <FreePorts free={free} connect={connect} busy={isPending} onConnect={mutate} />}
      {refusal && free.total > 0 && <Refusal title="Hosts are not connected">{refusal}</Refusal>}
      {data && !refusal && <Connected job={data} tenant={variables.tenant} onClose={reset} />}
      {held.total > 0 && <HeldPorts held={held} />}
    </>
  );
}
