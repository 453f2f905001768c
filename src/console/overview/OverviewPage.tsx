import { Progress, Text } from '@mantine/core';
import { lazy, type ReactElement, Suspense } from 'react';
import { useNavigate } from 'react-router';
import type { Job } from '../../api/v1/contract/jobs.ts';
import type { IdlePorts, Link } from '../../api/v1/contract/network.ts';
import { AlarmLink } from '../alarms/AlarmLink.tsx';
import { useSession } from '../api/session.ts';
import { JobBadge } from '../jobs/JobBadge.tsx';
import { useLive } from '../live/useLive.ts';
import { LinkLoad, LinkName } from '../topology/details/parts.tsx';
import { linkRate, linkUse } from '../topology/network.ts';
import { useStationDetail } from '../topology/useStationDetail.ts';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { ItemList } from '../ui/ItemList.tsx';
import { JobLink, TextLink } from '../ui/links.tsx';
import { Page, Panel } from '../ui/Page.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Empty, Loading } from '../ui/states.tsx';
import { WithSwitchNames } from '../ui/switchNames.ts';
import { urlOf, withQuery } from '../ui/urls.ts';
import { usePhone } from '../ui/usePhone.ts';
import { Ago } from '../ui/values.tsx';
import { BlindSpotNotice, useBlindSpots, useCalmWords } from './BlindSpots.tsx';
import { Health } from './Health.tsx';
import { heldBack, IdlePortNotices, withoutTenant } from './IdlePortNotices.tsx';
import { NoSwitches } from './NoSwitches.tsx';
import classes from './Overview.module.css';
import { useIdlePorts } from './useIdlePorts.ts';

const NetworkMap = lazy(async () => ({ default: (await import('../topology/NetworkMap.tsx')).NetworkMap }));

const onMap = (select: string): string => withQuery('/topology', { select });

/** Hosts that reach nobody raise no alarm, so the lack of alarms never stands alone. */
function NoAlarms({ ports }: { ports: IdlePorts | undefined }): ReactElement {
  const caveats = ports && [
    ...(ports.free.total > 0 ? [withoutTenant(ports.free.total)] : []),
    ...(ports.held.total > 0 ? [heldBack(ports.held.total)] : []),
  ];
  const title = useCalmWords(caveats);
  return <Empty title={caveats ? title : 'No alarms'}>A switch, link or tenant with a fault shows here.</Empty>;
}

function Alarms({ ports }: { ports: IdlePorts | undefined }): ReactElement {
  const alarms = useLive('alarms').toSorted((a, b) => a.severity.localeCompare(b.severity) || b.since - a.since);
  return (
    <Panel title="Alarms" actions={<TextLink to="/alarms">All alarms</TextLink>} padded>
      {alarms.length === 0 && <NoAlarms ports={ports} />}
      <ItemList
        items={alarms}
        most={200}
        itemKey={({ id }) => id}
        what={(alarm) => (
          <>
            <StateBadge state={alarm.severity} />
            {alarm.consequences && ` · ${alarm.consequences.total} more from it`}
            {alarm.acknowledged && ` · acknowledged by ${alarm.acknowledged.by}`}
            <br />
            <AlarmLink alarm={alarm} />
          </>
        )}
        how={({ since }) => <Ago at={since} />}
      />
    </Panel>
  );
}

function Load({ link }: { link: Link }): ReactElement {
  const use = linkUse(link);
  if (use === undefined) return <LinkLoad link={link} />;
  return (
    <span className={classes.load}>
      <LinkLoad link={link} />
      <Progress color="blue.6" w={44} size={6} value={Math.min(100, 100 * use)} aria-label="Share of its speed" />
      <Text span size="sm" c="dimmed" w={36}>
        {Math.round(100 * use)}%
      </Text>
    </span>
  );
}

function BusiestLinks(): ReactElement {
  const title = useBlindSpots().unattached > 0 ? 'No link is known to carry traffic' : 'No link carries traffic';
  const busy = useLive('links').filter((link) => link.state === 'up' && linkRate(link) > 0);
  const top = busy.sort((a, b) => linkRate(b) - linkRate(a)).slice(0, 10);
  return (
    <Panel title="Busiest links" padded>
      {top.length === 0 && <Empty title={title} />}
      <ItemList
        items={top}
        itemKey={({ id }) => id}
        what={(link) => (
          <TextLink to={urlOf.link(link.id)}>
            <LinkName link={link} />
          </TextLink>
        )}
        how={(link) => <Load link={link} />}
      />
    </Panel>
  );
}

const JOB_COLUMNS: Column<Job>[] = [
  { title: 'Job', width: 64, grow: 0, cell: ({ id }) => <JobLink id={id} /> },
  { title: 'Status', width: 126, grow: 0, cell: (job) => <JobBadge job={job} /> },
  {
    title: 'What',
    phone: 'lead',
    width: 160,
    cell: ({ crq, summary }) => <span title={summary}>{crq || <WithSwitchNames text={summary} />}</span>,
  },
  { title: 'Who', width: 90, grow: 0, cell: ({ user }) => user },
  { title: 'When', width: 96, grow: 0, numeric: true, cell: ({ submittedAt }) => <Ago at={submittedAt} /> },
];

/** There the panel does not scroll; the page does. */
const JOBS_ON_A_PHONE = 5;

function RecentJobs(): ReactElement {
  const jobs = useLive('jobs').toSorted((a, b) => Number(b.id) - Number(a.id));
  const shown = usePhone() ? jobs.slice(0, JOBS_ON_A_PHONE) : jobs;
  const why = useSession().readOnly
    ? 'This Weft is read-only, so it runs none.'
    : 'Every change is a job, and shows here.';
  const none = <Empty title="No job yet">{why}</Empty>;
  return (
    <Panel title="Recent jobs" actions={<TextLink to="/jobs">All jobs</TextLink>}>
      <DataTable label="Recent jobs" rows={shown} columns={JOB_COLUMNS} rowKey={({ id }) => id} empty={none} />
    </Panel>
  );
}

export function OverviewPage(): ReactElement {
  const navigate = useNavigate();
  const ports = useIdlePorts().data;
  const alarms = useLive('alarms').length;
  const stations = useStationDetail('hidden');
  if (useLive('switches').length + alarms === 0)
    return (
      <Page title="Overview">
        <NoSwitches />
      </Page>
    );
  return (
    <Page title="Overview">
      {ports && <IdlePortNotices ports={ports} />}
      <BlindSpotNotice />
      <Health />
      <div className={classes.panels} data-alarmed={alarms > 0 || undefined}>
        <Panel title="Network" actions={<TextLink to="/topology">Open the map</TextLink>}>
          <Suspense fallback={<Loading what="the map" />}>
            <NetworkMap stations={stations} onSelect={(selection) => selection && void navigate(onMap(selection))} />
          </Suspense>
        </Panel>
        <Alarms ports={ports} />
        <RecentJobs />
        <BusiestLinks />
      </div>
    </Page>
  );
}
