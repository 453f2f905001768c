import { Button, Code, Stack, Text, Title } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { api, apiUrl } from '../api/client.ts';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { Facts, Page, Panel, PanelRow } from '../ui/Page.tsx';
import { SearchInput } from '../ui/SearchInput.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import { type Message, type OpenApi, type Parameter, type Route, remarkOn, routesIn, typeOf } from './document.ts';

const nameOf = ({ method, path }: Route): string => `${method} ${path}`;

const COLUMNS: Column<Route>[] = [
  { title: 'Method', width: 76, grow: 0, cell: ({ method }) => method, sortBy: ({ method }) => method },
  { title: 'Path', width: 200, cell: ({ path }) => path, sortBy: ({ path }) => path },
  { title: 'Does', width: 180, cell: ({ summary }) => summary },
];

function Part({ title, message = {} }: { title: string; message?: Message }): ReactElement {
  return (
    <div>
      <Title order={3} fz="sm" mb={4}>
        {title}{' '}
        <Text span inherit fw={400} c="dimmed">
          {Object.keys(message.content ?? {}).join(', ') || 'no body'}
        </Text>
      </Title>
      {Object.entries(message.content ?? {}).map(([media, { schema }]) => (
        <Code key={media} block style={{ whiteSpace: 'pre-wrap' }}>
          {typeOf(schema)}
        </Code>
      ))}
    </div>
  );
}

function meaningOf({ in: place, required, description, schema }: Parameter): string {
  const remark = remarkOn({ ...schema, description });
  return `${typeOf(schema)}, in the ${place}${required ? '' : ', optional'}${remark && `. ${remark}`}`;
}

function Details({ route }: { route: Route }): ReactElement {
  const { method, path, summary, parameters = [], requestBody, responses = {} } = route;
  return (
    <Panel key={nameOf(route)} title={`${method} /api/v1${path}`} flex={1} padded>
      <Stack gap="md" tabIndex={0}>
        <Text size="sm">{summary}</Text>
        {parameters.length > 0 && (
          <Facts facts={Object.fromEntries(parameters.map((one) => [one.name, meaningOf(one)]))} />
        )}
        {requestBody && <Part title="Request" message={requestBody} />}
        {Object.entries(responses).map(([status, message]) => (
          <Part key={status} title={`Answer ${status}`} message={message} />
        ))}
      </Stack>
    </Panel>
  );
}

function Routes({ all }: { all: Route[] }): ReactElement {
  const [search] = useUrlState('q');
  const [chosen, choose] = useUrlState('route', 'POST /jobs');
  const words = search.toLowerCase().split(/\s+/);
  const rows = all.filter((one) => words.every((word) => `${nameOf(one)} ${one.summary}`.toLowerCase().includes(word)));
  const route = all.find((one) => nameOf(one) === chosen);
  return (
    <PanelRow stacks>
      <Panel flex={1} actions={<SearchInput placeholder="Path or purpose" />}>
        <DataTable
          label="Routes"
          rows={rows}
          columns={COLUMNS}
          rowKey={nameOf}
          defaultSort="path"
          selected={chosen}
          onSelect={(one) => choose(nameOf(one))}
          empty={<Empty title="No route matches" />}
        />
      </Panel>
      {route && <Details route={route} />}
    </PanelRow>
  );
}

export function ReferencePage(): ReactElement {
  const query = useQuery({
    queryKey: ['openapi'],
    queryFn: async ({ signal }) => routesIn((await api('GET /openapi.json', {}, signal)) as OpenApi),
  });
  const download = (
    <Button component="a" href={apiUrl('GET /openapi.json', {})} target="_blank" variant="default">
      OpenAPI document
    </Button>
  );
  return (
    <Page title="API reference" summary="Sign in with HTTP Basic or a bearer token" actions={download}>
      <Loaded query={query} what="the reference">
        {(all) => <Routes all={all} />}
      </Loaded>
    </Page>
  );
}
