import { useLocalStorage } from '@mantine/hooks';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { useMemo } from 'react';
import { compareText } from '../../ui/format.ts';
import { hostFrames } from '../hostFrames.ts';
import type { Network } from '../network.ts';
import type { Point, Positions } from './graph.ts';
import { type Fabric, layOut, type Wiring, withPinned } from './layOut.ts';

/** So few switches are laid out sooner than a worker starts. */
const FEW_SWITCHES = 16;

function inWorker(fabric: Fabric, signal: AbortSignal): Promise<Positions> {
  const worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
  signal.addEventListener('abort', () => worker.terminate());
  return new Promise<Positions>((resolve, reject) => {
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = ({ message }) => reject(new Error(message ?? 'The layout script did not load.'));
    worker.postMessage(fabric);
  }).finally(() => worker.terminate());
}

/** Links that are down count too, so that a failure moves nothing. */
function wiringOf({ switches, links }: Pick<Network, 'switches' | 'links'>): Wiring {
  const frames = hostFrames(switches);
  return {
    switches: switches
      .toSorted((a, b) => compareText(a.name, b.name) || compareText(a.dpid, b.dpid))
      .map(({ dpid, domain, subdomain, location }) => ({
        id: dpid,
        domain,
        subdomain,
        location,
        frame: frames.get(dpid),
      })),
    links: links.toSorted((a, b) => (a.id < b.id ? -1 : 1)).map(({ a, b }) => [a.dpid, b.dpid] as const),
  };
}

function readPinned(stored: string | undefined): Positions {
  try {
    const entries: [string, Point][] = JSON.parse(stored ?? '[]');
    return new Map(entries.filter(([, { x, y }]) => Number.isFinite(x) && Number.isFinite(y)));
  } catch {
    return NONE;
  }
}

const NONE: Positions = new Map();
const writePinned = (pinned: Positions): string => JSON.stringify([...pinned]);

/** Where the user has put switches, by datapath ID, on every map in this browser. */
export function usePinned(): { pinned: Positions; pin: (positions: Positions) => void; unpin: () => void } {
  const [pinned, pin] = useLocalStorage({
    key: 'weft.map.positions',
    defaultValue: NONE,
    getInitialValueInEffect: false,
    serialize: writePinned,
    deserialize: readPinned,
  });
  return { pinned, pin, unpin: () => pin(NONE) };
}

/** Lays out again only when the wiring changes. */
export function useLayout(
  { switches, links, tenants }: Network,
  pinned: Positions,
): { positions?: Positions; error: Error | null } {
  const wiring = useMemo(() => wiringOf({ switches, links }), [switches, links]);
  const fabric = (): Fabric => ({
    ...wiring,
    edge: new Set(tenants.flatMap(({ vexternals }) => vexternals.flatMap((each) => each.switch ?? []))),
  });
  const { data, error } = useQuery({
    queryKey: ['layout', useMemo(() => JSON.stringify(wiring), [wiring])],
    queryFn: ({ signal }) => inWorker(fabric(), signal),
    initialData: () => (switches.length <= FEW_SWITCHES ? layOut(fabric()) : undefined),
    staleTime: 'static',
    gcTime: 60_000,
    placeholderData: keepPreviousData,
  });
  return { positions: useMemo(() => data && withPinned(data, pinned), [data, pinned]), error };
}
