import type { ReactElement } from 'react';
import { useRouteError } from 'react-router';
import { TextLink } from '../ui/links.tsx';
import { Page } from '../ui/Page.tsx';
import { Empty, Failure } from '../ui/states.tsx';

export function RouteFailure(): ReactElement {
  return <Failure title="This page could not be shown" error={useRouteError()} onRetry={() => location.reload()} />;
}

export function NotFoundPage(): ReactElement {
  return (
    <Page title="Not found">
      <Empty title="There is no page at this address" action={<TextLink to="/">Go to the overview</TextLink>} />
    </Page>
  );
}
