import type { ReactElement } from 'react';
import { listObjects } from '../../config/tree.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { TenantLink } from '../ui/links.tsx';
import { Page } from '../ui/Page.tsx';
import { PageTabs } from '../ui/PageTabs.tsx';
import { MatrixTab } from './MatrixTab.tsx';
import { Groups, Networks, Owners, Routers } from './namedObjects.tsx';
import { Services } from './Services.tsx';

const MOST_NAMED = 8;

function Enforcement(): ReactElement {
  const tenants = [...listObjects(useStagedConfig().base, '', 'vtn')].filter(([, vtn]) => vtn.enforce_services);
  if (tenants.length === 0) return <>No tenant enforces them. That is switched on in a tenant's form.</>;
  return (
    <>
      Enforced in
      {tenants.slice(0, MOST_NAMED).map(([name]) => (
        <TenantLink key={name} name={name} />
      ))}
      {tenants.length > MOST_NAMED && `and ${tenants.length - MOST_NAMED} more`}
    </>
  );
}

export function ServicesPage(): ReactElement {
  return (
    <Page title="Services" summary={<Enforcement />}>
      <PageTabs
        tabs={[
          { title: 'Matrix', content: <MatrixTab /> },
          { title: 'Services', content: <Services /> },
          { title: 'Networks', content: <Networks /> },
          { title: 'Groups', content: <Groups /> },
          { title: 'Owners', content: <Owners /> },
          { title: 'Routers', content: <Routers kind="router" /> },
          { title: 'IPv6 routers', content: <Routers kind="router6" /> },
        ]}
      />
    </Page>
  );
}
