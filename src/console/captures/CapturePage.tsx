import { Alert, Button, Code, Group, Text } from '@mantine/core';
import { useMutation, useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { useNavigate, useParams } from 'react-router';
import type { Capture } from '../../api/v1/contract/captures.ts';
import { api, apiUrl } from '../api/client.ts';
import { useNow } from '../live/useNow.ts';
import { LinkButton } from '../topology/details/parts.tsx';
import { saveAs } from '../ui/download.ts';
import { formatBytes, formatCount, formatDuration, plural } from '../ui/format.ts';
import { EndpointLink, StationLink } from '../ui/links.tsx';
import { Page, Panel, PanelRow } from '../ui/Page.tsx';
import { Failure, Loaded } from '../ui/states.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import { Ago } from '../ui/values.tsx';
import { CaptureState } from './CaptureState.tsx';
import { PacketDetails } from './PacketDetails.tsx';
import { PacketList } from './PacketList.tsx';
import { urlOfRepeat } from './urls.ts';

const POLL_MS = 500;

function Summary({ capture }: { capture: Capture }): ReactElement {
  const { packets, bytes, seen, startedAt, endedAt, bounds } = capture;
  const left = useNow((now) => formatDuration(Math.max(startedAt + bounds.seconds * 1000 - now, 0)));
  return (
    <>
      <CaptureState capture={capture} />
      <span>
        {plural(packets, 'packet')}
        {seen > packets && ` of ${formatCount(seen)} seen`}, {formatBytes(bytes)}
      </span>
      {!endedAt && <span>{left} left</span>}
    </>
  );
}

function Circumstances({ capture }: { capture: Capture }): ReactElement {
  const { station, at, filter, directions, user, startedAt, route, state, reason, notes, lingers, host } = capture;
  const warnings = [
    ...notes,
    ...(lingers && state === 'failed' ? [`Its mirror is removed when ${host} can be reached.`] : []),
  ];
  return (
    <>
      <Group gap="xs" fz="sm" style={{ columnGap: 18 }}>
        <span>
          {station && <StationLink id={station} />} {station && 'at'} <EndpointLink at={at} />
        </span>
        {filter && <Code>{filter}</Code>}
        {directions.length === 1 && <span>{directions[0] === 'in' ? 'into' : 'out of'} the switch only</span>}
        <Text span inherit c="dimmed">
          Started by {user} <Ago at={startedAt} />
          {route && `, through ${route}`}. {state === 'ended' && reason}
        </Text>
      </Group>
      {state === 'failed' && (
        <Alert color="red" p="xs" flex="none">
          {reason}
        </Alert>
      )}
      {warnings.length > 0 && (
        <Alert color="yellow" p="xs" flex="none">
          {warnings.join(' ')}
        </Alert>
      )}
    </>
  );
}

export function CapturePage(): ReactElement {
  const { id = '' } = useParams();
  const [[selected], navigate] = [useUrlState('select'), useNavigate()];
  const query = useQuery({
    queryKey: ['captures', id],
    queryFn: ({ signal }) => api('GET /captures/{id}', { id }, signal),
    refetchInterval: ({ state: { data } }) => data !== undefined && (!data.endedAt || data.lingers) && POLL_MS,
  });
  const stop = useMutation({
    mutationFn: () => api('POST /captures/{id}/stop', { id }),
    onSuccess: () => query.refetch(),
  });
  const drop = useMutation({
    mutationFn: () => api('DELETE /captures/{id}', { id }),
    onSuccess: () => navigate('/captures'),
  });
  const [capture, error] = [query.data, stop.error ?? drop.error];
  const actions = capture && (
    <>
      <Button variant="default" onClick={() => saveAs(apiUrl('GET /captures/{id}/pcap', { id }), `capture-${id}.pcap`)}>
        Download pcap
      </Button>
      {capture.endedAt ? (
        <>
          <LinkButton to={urlOfRepeat(capture)}>Capture again</LinkButton>
          <Button variant="default" loading={drop.isPending} onClick={() => drop.mutate()}>
            Delete
          </Button>
        </>
      ) : (
        <Button loading={stop.isPending} onClick={() => stop.mutate()}>
          Stop
        </Button>
      )}
    </>
  );
  return (
    <Page
      title={capture?.title ?? id}
      parent={{ title: 'Captures', to: '/captures' }}
      summary={capture && <Summary capture={capture} />}
      actions={actions}
    >
      {error && <Failure title="That was not done" error={error} />}
      <Loaded query={query} what="the capture">
        {(one) => (
          <>
            <Circumstances capture={one} />
            <PanelRow stacks flex={1}>
              <Panel flex={1}>
                <PacketList key={id} capture={one} />
              </Panel>
              {selected && <PacketDetails capture={one} number={selected} />}
            </PanelRow>
          </>
        )}
      </Loaded>
    </Page>
  );
}
