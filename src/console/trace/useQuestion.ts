import { useSearchParams } from 'react-router';
import type { TraceRequest } from '../../api/v1/contract/trace.ts';
import { parseDpid } from '../../openflow/addresses.ts';
import { useLive } from '../live/useLive.ts';
import { useSetUrlState } from '../ui/useUrlState.ts';

/** What the user may add where Weft does not know a station's addresses. */
export const ADDRESSES = ['fromAddress', 'toAddress', 'nextHop'] as const;
export type Addresses = Partial<Record<(typeof ADDRESSES)[number], string>>;

export interface Question {
  readonly mode: 'stations' | 'packet';
  readonly from: string;
  readonly to: string;
  readonly traffic: string;
  readonly addresses: Addresses;
  readonly dpid: string;
  readonly packet: string;
  /** Nothing until it is whole. It has no connection states. */
  readonly request?: TraceRequest;
  ask(parts: Partial<Record<'from' | 'to' | 'traffic' | 'switch' | 'packet', string>> & Addresses): void;
  setMode(mode: string): void;
}

export const USUAL_TRAFFIC = 'ping';

/** What belongs to one answer, and makes no sense for the next. */
const OF_ANSWER = { ct: undefined, replyCt: undefined, way: undefined, hop: undefined };

/** What the URL asks to trace. */
export function useQuestion(): Question {
  const [params] = useSearchParams();
  const setUrl = useSetUrlState();
  const given = (name: string): string => params.get(name) ?? '';
  const stations = useLive('stations');
  const idOf = (text: string): string => {
    const [named, namesake] = stations.some(({ id }) => id === text)
      ? []
      : stations.filter(({ name }) => name === text);
    return named && !namesake ? named.id : text;
  };
  const [from, to] = [idOf(given('from')), idOf(given('to'))];
  const [packet, traffic] = [given('packet'), given('traffic') || USUAL_TRAFFIC];
  const dpid = parseDpid(given('switch')) ?? given('switch');
  const isDescribed = params.has('mode') ? given('mode') === 'packet' : Boolean(dpid || packet);
  const addresses: Addresses = Object.fromEntries(ADDRESSES.filter(given).map((key) => [key, given(key)]));
  const request = isDescribed
    ? dpid && packet && { switch: dpid, packet }
    : from && to && { from, to, traffic, ...addresses, assume: true };
  return {
    ...{ mode: isDescribed ? 'packet' : 'stations', from, to, traffic, addresses, dpid, packet },
    request: request || undefined,
    ask: (parts) =>
      setUrl({
        ...OF_ANSWER,
        ...('from' in parts && { fromAddress: undefined, nextHop: undefined }),
        ...('to' in parts && { toAddress: undefined }),
        ...parts,
      }),
    setMode: (mode) => setUrl({ ...OF_ANSWER, mode }),
  };
}
