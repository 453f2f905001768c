import type { ReactElement } from 'react';
import { Page } from '../ui/Page.tsx';
import { PageTabs } from '../ui/PageTabs.tsx';
import { FlowLists } from './FlowLists.tsx';
import { Paths } from './Paths.tsx';
import { Profiles } from './Profiles.tsx';
import { QosEntries } from './QosEntries.tsx';

export function PolicyPage(): ReactElement {
  return (
    <Page title="Policy" summary="What all tenants share. Filters and monitors are on each tenant's page.">
      <PageTabs
        tabs={[
          { title: 'Flow lists', content: <FlowLists /> },
          { title: 'Policing', content: <Profiles /> },
          { title: 'QoS entries', content: <QosEntries /> },
          { title: 'Paths', content: <Paths /> },
        ]}
      />
    </Page>
  );
}
