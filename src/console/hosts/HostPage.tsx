import { Alert } from '@mantine/core';
import { IconPlugConnectedX } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { useParams } from 'react-router';
import { SamplingButton } from '../dataflows/SamplingButton.tsx';
import { Diagnostics } from '../diagnostics/Diagnostics.tsx';
import { HistoryButton } from '../history/HistoryButton.tsx';
import { useLiveItem } from '../live/useLive.ts';
import { RenameButton } from '../renaming/buttons.tsx';
import { DeleteButton, DialogButton } from '../staging/controls.tsx';
import { TextLink } from '../ui/links.tsx';
import { Page } from '../ui/Page.tsx';
import { PageTabs } from '../ui/PageTabs.tsx';
import { Empty } from '../ui/states.tsx';
import { Ago } from '../ui/values.tsx';
import { HostDialog, useIsHostAdmin } from './HostDialog.tsx';
import { HostState, ReviewButton } from './HostState.tsx';
import { BridgesTab } from './picture/BridgesTab.tsx';
import { TablesTab } from './tables/TablesTab.tsx';
import { WithDatabase } from './WithDatabase.tsx';

const PARENT = { title: 'Open vSwitch', to: '/hosts' };

export function HostPage(): ReactElement {
  const { name = '' } = useParams();
  const host = useLiveItem('hosts', name);
  const isAdmin = useIsHostAdmin();
  if (!host) {
    return (
      <Page title={name} parent={PARENT}>
        <Empty title="Weft knows no such host" action={<TextLink to={PARENT.to}>See all hosts</TextLink>} />
      </Page>
    );
  }
  const path = `ovs:${name}`;
  const summary = (
    <>
      <HostState host={host} />
      {host.ovsVersion && <span title={`Schema ${host.schemaVersion}`}>Open vSwitch {host.ovsVersion}</span>}
      <span className="weft-mono">{host.target}</span>
      {host.given && <span>From --ovs</span>}
      {host.description && <span>{host.description}</span>}
    </>
  );
  const actions = (
    <>
      <ReviewButton name={name} />
      <SamplingButton host={name} />
      {isAdmin && !host.given && (
        <>
          <DialogButton label="Edit host" icon="edit">
            {(close) => <HostDialog host={host} onClose={close} />}
          </DialogButton>
          <RenameButton path={path} />
          <DeleteButton path={path} what={`host ${name} from Weft; its database stays`} label="Remove" />
        </>
      )}
      <HistoryButton path={path} />
    </>
  );
  const tabs = [
    {
      title: 'Bridges',
      content: <WithDatabase host={host}>{(database) => <BridgesTab host={host} database={database} />}</WithDatabase>,
    },
    {
      title: 'Tables',
      content: <WithDatabase host={host}>{(database) => <TablesTab database={database} />}</WithDatabase>,
    },
    { title: 'Diagnostics', content: <Diagnostics host={name} /> },
  ];
  return (
    <Page title={name} parent={PARENT} summary={summary} actions={actions}>
      {!host.connected && (
        <Alert color="red" py="xs" flex="none" icon={<IconPlugConnectedX />}>
          {host.schemaVersion ? 'Stale: this host went away ' : 'Weft began to wait for this host '}
          <Ago at={host.since} />
          {host.error && ` (${host.error})`}. Jobs on its database fail until it is connected; Weft keeps trying.
        </Alert>
      )}
      <PageTabs key={name} tabs={tabs} />
    </Page>
  );
}
