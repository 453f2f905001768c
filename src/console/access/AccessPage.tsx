import type { ReactElement } from 'react';
import { useSession } from '../api/session.ts';
import { Page } from '../ui/Page.tsx';
import { PageTabs } from '../ui/PageTabs.tsx';
import { AuditTab } from './AuditTab.tsx';
import { TokensTab } from './TokensTab.tsx';
import { UsersTab } from './UsersTab.tsx';

export function AccessPage(): ReactElement {
  const isAdmin = useSession().user?.role === 'admin';
  const tokens = { title: 'Tokens', content: <TokensTab /> };
  const all = [{ title: 'Users', content: <UsersTab /> }, tokens, { title: 'Audit log', content: <AuditTab /> }];
  return (
    <Page title="Access" summary={isAdmin ? 'Who may do what, and who did' : 'Users are managed by an admin'}>
      <PageTabs tabs={isAdmin ? all : [tokens]} />
    </Page>
  );
}
