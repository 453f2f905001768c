import { Button, Group, SegmentedControl, Stack } from '@mantine/core';
import { IconPlayerPlay } from '@tabler/icons-react';
import { skipToken, type UseQueryResult, useQuery } from '@tanstack/react-query';
import { type ReactElement, useMemo } from 'react';
import type { TraceAnswer, TraceRequest } from '../../api/v1/contract/trace.ts';
import { api } from '../api/client.ts';
import { useLive, useRevision } from '../live/useLive.ts';
import { splitSelection } from '../topology/highlight.ts';
import { NetworkMap } from '../topology/NetworkMap.tsx';
import { Page, Panel } from '../ui/Page.tsx';
import { Failure, Loading } from '../ui/states.tsx';
import { useSetUrlState, useUrlState } from '../ui/useUrlState.ts';
import { Hops } from './Hops.tsx';
import { highlightOfWalk, usePlayback } from './playback.ts';
import { Suggestions } from './Suggestions.tsx';
import { TraceForm } from './TraceForm.tsx';
import { useCtStates } from './useCtStates.ts';
import { useQuestion } from './useQuestion.ts';
import { Outcome, Verdict } from './Verdict.tsx';

/** Asked again when config changes or a link or switch comes or goes. The last answer stays until then. */
function useTrace(
  request: TraceRequest | undefined,
  states: Pick<TraceRequest, 'ct' | 'replyCt'>,
): UseQueryResult<TraceAnswer> {
  const asked = JSON.stringify(request);
  const working = [...useLive('switches'), ...useLive('links')].filter(({ state }) => state === 'up').length;
  return useQuery({
    queryKey: ['trace', asked, states, useRevision(), working],
    queryFn: request ? ({ signal }) => api('POST /trace', { body: { ...request, ...states } }, signal) : skipToken,
    placeholderData: (last, query) => (query?.queryKey[1] === asked ? last : undefined),
    gcTime: 0,
    retry: false,
  });
}

function Directions({
  answer: { forward, reply },
  isReply,
}: {
  answer: TraceAnswer;
  isReply: boolean;
}): ReactElement | null {
  const setUrl = useSetUrlState();
  if (!reply) return null;
  const data = Object.entries({ There: forward, Back: reply }).map(([title, { outcome }]) => ({
    value: title.toLowerCase(),
    label: (
      <Group gap={6} wrap="nowrap">
        {title} <Outcome outcome={outcome} />
      </Group>
    ),
  }));
  return (
    <SegmentedControl
      size="xs"
      aria-label="Direction"
      data={data}
      value={isReply ? 'back' : 'there'}
      onChange={(way) => setUrl({ way, hop: undefined })}
    />
  );
}

export function TracePage(): ReactElement {
  const question = useQuestion();
  const { mode, request, from, to, ask } = question;
  const [ct, replyCt] = [useCtStates('ct'), useCtStates('replyCt')];
  const query = useTrace(request, { ct: ct.states, replyCt: mode === 'stations' ? replyCt.states : undefined });
  const answer = query.error ? undefined : query.data;
  const isReply = useUrlState('way')[0] === 'back' && answer?.reply !== undefined;
  const walk = isReply ? answer?.reply : answer?.forward;

  const [chosen, choose] = useUrlState('hop');
  // What arrives is decided where it enters; what does not, where it stops.
  const telling = walk?.outcome === 'arrives' || walk?.outcome === 'leaves' ? 0 : (walk?.decisive ?? 0);
  const open = walk?.hops[Number(chosen) - 1] ? Number(chosen) - 1 : telling;
  const film = JSON.stringify([request, isReply, walk?.hops.map(({ via }) => via?.link)]);
  const { reach, replay } = usePlayback(walk, film);
  const highlight = useMemo(() => {
    const [sender, receiver] = mode === 'packet' ? [] : isReply ? [to, from] : [from, to];
    const isIdle = !walk && !sender && !receiver;
    return isIdle ? undefined : highlightOfWalk(walk, { reach, open: walk?.hops[open], sender, receiver });
  }, [walk, reach, open, mode, isReply, from, to]);

  const onSelect = (selection = ''): void => {
    const [kind, id] = splitSelection(selection);
    const place = kind === 'switch' ? (walk?.hops.findIndex(({ dpid }) => dpid === id) ?? -1) : -1;
    if (place >= 0) choose(String(place + 1));
    else if (kind === 'switch' && mode === 'packet') ask({ switch: id });
    else if (kind === 'station' && mode === 'stations' && id !== from) ask(from ? { to: id } : { from: id });
  };
  const actions = answer && (
    <>
      <Directions answer={answer} isReply={isReply} />
      <Button variant="default" leftSection={<IconPlayerPlay size={14} aria-hidden />} onClick={replay}>
        Replay
      </Button>
    </>
  );
  const repeat = (): void => void query.refetch().then(replay);

  return (
    <Page title="Trace" actions={actions}>
      <TraceForm question={question} busy={query.isFetching && !answer} onRepeat={repeat} />
      <Stack gap={10} flex={1} mih={540}>
        <Panel flex={1}>
          <NetworkMap
            stations={mode === 'stations' && !request ? 'each' : 'hidden'}
            highlight={highlight}
            selection={walk && reach === Number.POSITIVE_INFINITY ? `trace:${film}` : ''}
            onSelect={onSelect}
          />
        </Panel>
        <Panel flex={walk?.hops.length === 1 && mode === 'packet' ? 2.2 : request ? 1.1 : 'none'}>
          {!request && <Suggestions mode={mode} />}
          {request &&
            !walk &&
            (query.error ? (
              <Failure title="This cannot be traced" error={query.error} onRetry={repeat} />
            ) : (
              <Loading what="the trace" />
            ))}
          {walk && (
            <>
              <Verdict {...walk} />
              <Hops
                hops={walk.hops}
                open={open}
                reach={reach}
                ct={isReply ? replyCt : ct}
                onOpen={(place) => choose(String(place + 1))}
              />
            </>
          )}
        </Panel>
      </Stack>
    </Page>
  );
}
