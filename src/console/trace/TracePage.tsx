import { Button, Group, SegmentedControl, Stack } from '@mantine/core';
import { IconPlayerPlay } from '@tabler/icons-react';
import { skipToken, type UseQueryResult, useQuery } from '@tanstack/react-query';
import { type ReactElement, useMemo } from 'react';
import type { TraceAnswer, TraceRequest } from '../../api/v1/contract/trace.ts';
import { ApiError, api } from '../api/client.ts';
import { useLive, useLiveIndex, useLiveItem } from '../live/useLive.ts';
import { useNetworkMark } from '../preview/useNetworkMark.ts';
import { splitSelection } from '../topology/highlight.ts';
import { NetworkMap } from '../topology/NetworkMap.tsx';
import { Page, Panel } from '../ui/Page.tsx';
import { Failure, Loading } from '../ui/states.tsx';
import { useSetUrlState, useUrlState } from '../ui/useUrlState.ts';
import { Assumption } from './Assumption.tsx';
import { Hops } from './Hops.tsx';
import { LogicalSteps } from './LogicalSteps.tsx';
import { highlightOfWalk, usePlayback } from './playback.ts';
import { Suggestions } from './Suggestions.tsx';
import { stationLabel } from './stationLabel.ts';
import { TraceForm } from './TraceForm.tsx';
import { useCtStates } from './useCtStates.ts';
import { useDraft } from './useDraft.ts';
import { type Question, USUAL_TRAFFIC, useQuestion } from './useQuestion.ts';
import { AskingAgain, NotAsked, Outcome, Verdict } from './Verdict.tsx';

const MAP_HEIGHT = 300;
const HOPS_HEIGHT = 420;

/** Asked again when the network changes, or a station moves or goes. The last answer's hops stay until then. */
function useTrace(
  request: TraceRequest | undefined,
  states: Pick<TraceRequest, 'ct' | 'replyCt'>,
): UseQueryResult<TraceAnswer> {
  const asked = JSON.stringify(request);
  const ends = [useLiveItem('stations', request?.from), useLiveItem('stations', request?.to)].map(
    (end) => end && [end.at, end.observed && [end.mac, end.ipv4, end.ipv6]],
  );
  const observed = [...useLive('switches'), ...useLive('links')].flatMap((one) => (one.observed ? one.state : []));
  return useQuery({
    queryKey: ['trace', asked, states, useNetworkMark(), observed.join(), ends],
    queryFn: request ? ({ signal }) => api('POST /trace', { body: { ...request, ...states } }, signal) : skipToken,
    placeholderData: (last, query) => (query?.queryKey[1] === asked ? last : undefined),
    gcTime: 0,
    retry: false,
  });
}

function useInWords({ mode, from, to, traffic, dpid, packet }: Question, isReply: boolean): string {
  const [stations, switches] = [useLiveIndex('stations'), useLiveIndex('switches')];
  const told = packet.replace(/\b(?:[\da-f]{2}){14,}\b/i, (frame) => `with a frame of ${frame.length / 2} bytes`);
  if (mode === 'packet') return `${told} on ${switches.get(dpid)?.name ?? dpid}`;
  const [sender, receiver] = [from, to].map((id) => {
    const station = stations.get(id);
    return station ? stationLabel(station) : /^\d+$/.test(id) ? `station ${id}` : id;
  });
  return `${isReply ? 'The reply to ' : ''}${traffic} from ${sender} to ${receiver}`;
}

function Directions({
  answer: { forward, reply },
  isReply,
  isStale,
}: {
  answer: TraceAnswer;
  isReply: boolean;
  isStale: boolean;
}): ReactElement | null {
  const setUrl = useSetUrlState();
  if (!reply) return null;
  const data = Object.entries({ There: forward, Back: reply }).map(([title, { outcome }]) => ({
    value: title.toLowerCase(),
    label: (
      <Group gap={6} wrap="nowrap">
        {title} {!isStale && <Outcome outcome={outcome} />}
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
  const [ct, replyCt] = [useCtStates('ct', mode === 'packet' ? question.packet : ''), useCtStates('replyCt')];
  const query = useTrace(request, { ct: ct.states, replyCt: mode === 'stations' ? replyCt.states : undefined });
  const [traffic, packet] = [useDraft(question.traffic, USUAL_TRAFFIC), useDraft(question.packet)];
  const { isEdited } = mode === 'stations' ? traffic : packet;
  const answer = query.error || isEdited ? undefined : query.data;
  const isReply = useUrlState('way')[0] === 'back' && answer?.reply !== undefined;
  const walk = isReply ? answer?.reply : answer?.forward;
  const inWords = useInWords(question, isReply);

  const isGone = mode === 'stations' && query.error instanceof ApiError && query.error.status === 404;

  const [chosen, choose] = useUrlState('hop');
  // What arrives is decided where it enters; what does not, where it stops.
  const telling = walk?.outcome === 'arrives' || walk?.outcome === 'leaves' ? 0 : (walk?.decisive ?? 0);
  const open = walk?.hops[Number(chosen) - 1] ? Number(chosen) - 1 : telling;
  // Under logical steps the hops come second, and the page grows to hold them.
  const isLogical = Boolean(walk?.logical?.length);
  const showsHops = !isLogical || chosen !== '';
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
      <Directions answer={answer} isReply={isReply} isStale={query.isFetching} />
      <Button variant="default" leftSection={<IconPlayerPlay size={14} aria-hidden />} onClick={replay}>
        Replay
      </Button>
    </>
  );
  const repeat = (): void => void query.refetch().then(replay);

  return (
    <Page title="Trace" actions={actions}>
      <TraceForm question={question} traffic={traffic} packet={packet} onRepeat={repeat} />
      <Stack gap={10} flex={isLogical ? '1 0 auto' : 1} mih={540}>
        <Panel flex={1} mih={isLogical ? MAP_HEIGHT : undefined}>
          <NetworkMap
            stations={mode === 'stations' && !request ? 'each' : 'hidden'}
            highlight={highlight}
            selection={walk && reach === Number.POSITIVE_INFINITY ? `trace:${film}` : ''}
            onSelect={onSelect}
          />
        </Panel>
        <Panel flex={isLogical || !request ? 'none' : walk?.hops.length === 1 && mode === 'packet' ? 2.2 : 1.1}>
          {!request && <Suggestions mode={mode} />}
          {request && isEdited && <NotAsked />}
          {request &&
            !isEdited &&
            !walk &&
            (query.error ? (
              <Failure
                title={isGone ? 'A station of this trace is gone' : 'This cannot be traced'}
                error={query.error}
                onRetry={repeat}
              />
            ) : (
              <Loading what="the trace" />
            ))}
          {walk && (
            <>
              {query.isFetching ? <AskingAgain question={inWords} /> : <Verdict question={inWords} {...walk} />}
              <Assumption assumes={mode === 'stations'} hops={walk.hops} ct={isReply ? replyCt : ct} />
              {walk.logical && <LogicalSteps steps={walk.logical} onOpen={(place) => choose(String(place + 1))} />}
              {isLogical && (
                <Button
                  variant="subtle"
                  mx={4}
                  mb={6}
                  style={{ alignSelf: 'start' }}
                  flex="none"
                  aria-expanded={showsHops}
                  onClick={() => choose(showsHops ? '' : String(open + 1))}
                >
                  {showsHops ? 'Hide' : 'Show'} the OpenFlow tables
                </Button>
              )}
              {showsHops && (
                <Stack gap={0} mih={0} {...(isLogical ? { h: HOPS_HEIGHT } : { flex: 1 })}>
                  {' '}
                  <Hops
                    hops={walk.hops}
                    open={open}
                    reach={reach}
                    ct={isReply ? replyCt : ct}
                    onOpen={(place) => choose(String(place + 1))}
                  />
                </Stack>
              )}
            </>
          )}
        </Panel>
      </Stack>
    </Page>
  );
}
