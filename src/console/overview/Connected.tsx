import { Alert, Group, Text } from '@mantine/core';
import { IconCircleCheck } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import type { Job } from '../../api/v1/contract/jobs.ts';
import { RevertButton } from '../history/buttons.tsx';
import { Warnings } from '../jobs/notices.tsx';
import { useLiveItem } from '../live/useLive.ts';
import { JobLink, TenantLink } from '../ui/links.tsx';
import classes from './Overview.module.css';

/** It stands only as long as the tenant does. */
export function Connected({
  job,
  tenant,
  onClose,
}: {
  job: Job;
  tenant: string;
  onClose: () => void;
}): ReactElement | null {
  if (!useLiveItem('tenants', tenant)) return null;
  const close = { withCloseButton: true, closeButtonLabel: 'Dismiss', onClose };
  return (
    <Alert
      p="xs"
      flex="none"
      role="region"
      className={classes.notice}
      {...close}
      color="green"
      title="Hosts are connected"
      icon={<IconCircleCheck aria-hidden />}
    >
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
