import { Alert, Button } from '@mantine/core';
import { IconPlugConnectedX } from '@tabler/icons-react';
import { type ComponentType, lazy, type ReactElement, Suspense } from 'react';
import { useParams } from 'react-router';
import { isAttached } from '../../api/v1/contract/blind-spots.ts';
import { parseDpid } from '../../openflow/addresses.ts';
import { PORT } from '../../openflow/model.ts';
import { StateWithAlarms } from '../alarms/StateWithAlarms.tsx';
import { useCanEdit } from '../api/session.ts';
import { FlowsTab } from '../flows/FlowsTab.tsx';
import { LintTab } from '../flows/lint/LintTab.tsx';
import { HistoryButton } from '../history/HistoryButton.tsx';
import { HostLink } from '../hosts/HostLink.tsx';
import { useLiveItem } from '../live/useLive.ts';
import { ReplaceSwitchButton } from '../renaming/buttons.tsx';
import { RenameSwitchButton } from '../renaming/RenameSwitchButton.tsx';
import { DrainButton } from '../staging/DrainButton.tsx';
import { useTray } from '../tray/useTray.ts';
import { plural } from '../ui/format.ts';
import { TextLink } from '../ui/links.tsx';
import { Page, Panel } from '../ui/Page.tsx';
import { PageTabs } from '../ui/PageTabs.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { switchStanding } from '../ui/standing.ts';
import { Empty, Loading } from '../ui/states.tsx';
import { urlOf, withQuery } from '../ui/urls.ts';
import { Ago } from '../ui/values.tsx';
import { GroupsTab } from './GroupsTab.tsx';
import { MessagesTab } from './MessagesTab.tsx';
import { MetersTab } from './MetersTab.tsx';
import { PortsTab } from './PortsTab.tsx';
import { QueuesTab } from './QueuesTab.tsx';
import { type TabProps, useSwitchPart } from './queries.ts';
import { SettingsTab } from './SettingsTab.tsx';
import { TablesTab } from './TablesTab.tsx';
import { Unattached } from './Unattached.tsx';

const PipelineTab = lazy(async () => ({ default: (await import('../flows/PipelineTab.tsx')).PipelineTab }));

const PARENT = { title: 'Switches', to: '/switches' };

const TABS: readonly [title: string, ComponentType<TabProps>, count?: 'ports' | 'flows' | 'groups' | 'meters'][] = [
  ['Ports', PortsTab, 'ports'],
  ['Flows', FlowsTab, 'flows'],
  ['Pipeline', PipelineTab],
  ['Lint', LintTab],
  ['Groups', GroupsTab, 'groups'],
  ['Meters', MetersTab, 'meters'],
  ['Tables', TablesTab],
  ['Queues', QueuesTab],
  ['Settings', SettingsTab],
  ['Messages', MessagesTab],
];

function Actions({ device }: TabProps): ReactElement {
  const { items, open } = useTray();
  const staged = items.filter(({ edits }) =>
    edits.some(({ params }) => params.path.startsWith(`switch:${device.dpid}`)),
  );
  return (
    <>
      <span role="status">
        {staged.length > 0 && (
          <Button variant="light" color="violet" onClick={open}>
            Review {plural(staged.length, 'staged edit')}
          </Button>
        )}
      </span>
      {!device.observed && <DrainButton path={`switch:${device.dpid}`} what={`switch ${device.name}`} />}
      <RenameSwitchButton device={device} />
    </>
  );
}

const UNREADABLE = (
  <Panel flex={1}>
    <Empty title="The switch is away">
      Weft shows only what a switch holds, and cannot ask this one now. This tab fills again when it returns.
    </Empty>
  </Panel>
);

function SwitchTabs({ device }: TabProps): ReactElement {
  const away = device.state === 'away';
  // A switch's count of ports leaves out LOCAL, which its table lists.
  const hasLocal = useSwitchPart('GET /switches/{dpid}/ports', { dpid: device.dpid }).data?.some(
    ({ number }) => number === PORT.LOCAL,
  );
  const tabs = TABS.map(([title, Tab, count]) => ({
    title,
    count: count && !away ? device[count] : undefined,
    plus: count === 'ports' && hasLocal && !away ? 'LOCAL' : undefined,
    content: (
      <Suspense fallback={<Loading />}>{away && Tab !== PortsTab ? UNREADABLE : <Tab device={device} />}</Suspense>
    ),
  }));
  return <PageTabs tabs={tabs} />;
}

export function SwitchPage(): ReactElement {
  const { dpid = '' } = useParams();
  const device = useLiveItem('switches', parseDpid(dpid));
  const canEdit = useCanEdit();
  const drifted = useLiveItem('alarms', `switch ${device?.dpid} drift`);
  if (!device) {
    return (
      <Page title={dpid} parent={PARENT}>
        <Empty title="Weft knows no such switch" action={<TextLink to={PARENT.to}>See all switches</TextLink>}>
          {parseDpid(dpid)
            ? 'It has never connected, or has been forgotten or replaced. It appears here as soon as it connects.'
            : 'This is not a datapath ID.'}
        </Empty>
      </Page>
    );
  }
  const [away, attached] = [device.state === 'away', isAttached(device)];
  const summary = (
    <>
      <StateWithAlarms type="switch" id={device.dpid} state={switchStanding(device)} />
      {device.avoid && <StateBadge state="drained" />}
      {drifted && (
        <TextLink to={withQuery('/drift', { switch: device.dpid })}>
          <StateBadge state="warning">drifted</StateBadge>
        </TextLink>
      )}
      <span className="weft-mono">{device.dpid}</span>
      {attached && <span>OpenFlow {device.openflow}</span>}
      {device.observed && (
        <span title="It carries none of Weft's tenants, and gets no probe and no rule from Weft">Only observed</span>
      )}
      <HostLink dpid={device.dpid} />
      {device.domain && <TextLink to={urlOf.domain(device.domain)}>Domain {device.domain}</TextLink>}
    </>
  );
  const actions = (
    <>
      {canEdit && attached && <Actions device={device} />}
      {away && !device.observed && <ReplaceSwitchButton dpid={device.dpid} />}
      <HistoryButton path={`switch:${device.dpid}`} />
    </>
  );
  return (
    <Page title={device.name} parent={PARENT} summary={summary} actions={actions}>
      {away && (
        <Alert color="red" py="xs" flex="none" icon={<IconPlugConnectedX />}>
          This switch went away <Ago at={device.since} />, from {device.address}. Its ports are as last seen.
          {!device.observed && ' Jobs on its own rules fail until it returns; Weft then puts back what it has lost.'}
        </Alert>
      )}
      {attached ? <SwitchTabs key={device.dpid} device={device} /> : <Unattached device={device} />}
    </Page>
  );
}
