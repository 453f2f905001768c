/** A large map takes long to draw. It shows a fault at once, and all else at a steady pace while the view is at rest. */
import { type RefObject, use, useState } from 'react';
import type { Live } from '../live/cache.ts';
import { useLivePart } from '../live/useLive.ts';
import { MANY_SWITCHES } from './folding.ts';
import type { Network } from './network.ts';
import { PastNetwork } from './useNetwork.ts';

/** As often as the switches' counters are read. */
export const PACE_MS = 2000;

const EMPTY: Network = { switches: [], links: [], stations: [], dataflows: [], tenants: [] };
const PARTS = Object.keys(EMPTY) as (keyof Network)[];

function faultsOf({ switches, links }: Network): string {
  return [
    switches.length,
    links.length,
    ...switches.filter(({ state, stale }) => state === 'away' || stale).map(({ dpid }) => dpid),
    ...links.filter(({ state }) => state === 'down').map(({ id }) => id),
  ].join();
}

/** Gives the very same network until a newer one is due. A quiet stream's heartbeats bring what was held back. */
export function pacer(moving?: RefObject<boolean>): (live: Live) => Network {
  let held = { network: EMPTY, faults: '', at: 0 };
  return ({ collections: { switches, links, stations, dataflows, tenants }, heardAt, stale }) => {
    const network = {
      switches: switches.list,
      links: links.list,
      stations: stations.list,
      dataflows: dataflows.list,
      tenants: tenants.list,
    };
    if (PARTS.every((part) => network[part] === held.network[part])) return held.network;
    const faults = faultsOf(network);
    const mayWait = network.switches.length > MANY_SWITCHES && faults === held.faults && !stale;
    if (mayWait && (moving?.current || Math.abs(heardAt - held.at) < PACE_MS)) return held.network;
    held = { network, faults, at: heardAt };
    return network;
  };
}

/** `moving` is true while the view moves. */
export function usePacedNetwork(moving?: RefObject<boolean>): Network {
  const [paced] = useState(() => pacer(moving));
  const live = useLivePart(paced) ?? EMPTY;
  return use(PastNetwork) ?? live;
}
