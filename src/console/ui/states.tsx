/** What stands in for content that is not there: loading, empty or failed. */
import { Alert, Button, Center, Loader, Stack, Text } from '@mantine/core';
import { IconAlertTriangle } from '@tabler/icons-react';
import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactElement, ReactNode } from 'react';
import { Ago } from './values.tsx';

export function Loading({ what }: { what?: string }): ReactElement {
  return (
    <Center role="status" p="xl" flex={1} h="100%" style={{ gap: 10 }}>
      <Loader size="xs" />
      <Text c="dimmed">{what ? `Loading ${what}…` : 'Loading…'}</Text>
    </Center>
  );
}

/** `children` say what to do next. */
export function Empty({
  title,
  children,
  action,
}: {
  title: string;
  children?: ReactNode;
  action?: ReactNode;
}): ReactElement {
  return (
    <Stack align="center" justify="center" gap={6} p="lg" flex={1} ta="center">
      <Text fw={600}>{title}</Text>
      {children && (
        <Text component="div" c="dimmed" size="sm" maw={560}>
          {children}
        </Text>
      )}
      {action && <div style={{ marginTop: 6 }}>{action}</div>}
    </Stack>
  );
}

interface FailureProps {
  error: unknown;
  title?: string;
  onRetry?: () => void;
}

/** How Chromium, Firefox, Safari and Vite say that a script or a style sheet did not come. */
const MISSING_SCRIPT = /dynamically imported module|Importing a module script failed|Unable to preload CSS/;

/** A browser does not ask twice for a module, so only a reload helps. */
function MissingScript(): ReactElement {
  return (
    <Alert color="yellow" m="sm" title="This part of the console did not load" icon={<IconAlertTriangle />} flex="none">
      <Text size="sm" style={{ whiteSpace: 'normal' }}>
        Weft has been upgraded since this page was opened, or is out of reach. Reloading keeps your staged changes.
      </Text>
      <Button mt="xs" onClick={() => location.reload()}>
        Reload
      </Button>
    </Alert>
  );
}

export function Failure({ error, title = 'This could not be loaded', onRetry }: FailureProps): ReactElement {
  if (error instanceof Error && MISSING_SCRIPT.test(error.message)) return <MissingScript />;
  return (
    <Alert color="red" m="sm" title={title} icon={<IconAlertTriangle />} flex="none">
      <Text size="sm">{error instanceof Error ? error.message : String(error)}</Text>
      {onRetry && (
        <Button variant="default" mt="xs" onClick={onRetry}>
          Try again
        </Button>
      )}
    </Alert>
  );
}

interface LoadedProps<Data> {
  query: UseQueryResult<Data>;
  what?: string;
  children: (data: Data) => ReactNode;
}

/** A query's data. When a later reading fails the last one stays, marked with its age. */
export function Loaded<Data>({ query, what, children }: LoadedProps<Data>): ReactElement {
  if (query.data === undefined) {
    return query.error ? <Failure error={query.error} onRetry={() => void query.refetch()} /> : <Loading what={what} />;
  }
  return (
    <>
      {query.error && (
        <Alert color="yellow" py={6} radius={0} flex="none">
          Stale: last read <Ago at={query.dataUpdatedAt} />. {query.error.message}
        </Alert>
      )}
      {children(query.data)}
    </>
  );
}
