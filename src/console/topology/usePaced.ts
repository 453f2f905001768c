import { type RefObject, useEffect, useEffectEvent, useMemo, useState } from 'react';
import { MANY_SWITCHES } from './folding.ts';
import type { Network } from './network.ts';

/** As often as the switches' counters are read. */
const PACE_MS = 2000;

function faultsOf({ switches, links }: Pick<Network, 'switches' | 'links'>): string {
  return [
    switches.length,
    links.length,
    ...switches.filter(({ state }) => state === 'away').map(({ dpid }) => dpid),
    ...links.filter(({ state }) => state === 'down').map(({ id }) => id),
  ].join();
}

/** A large map takes long to draw. It shows a fault at once, and all else at a steady pace while the view is at rest. */
export function usePaced(network: Network, moving: RefObject<boolean>): Network {
  const { switches, links } = network;
  const large = switches.length > MANY_SWITCHES;
  const faults = useMemo(() => (large ? faultsOf({ switches, links }) : ''), [large, switches, links]);
  const [held, hold] = useState({ network, faults });
  if (held.faults !== faults) hold({ network, faults });
  const catchUp = useEffectEvent(() => moving.current || hold({ network, faults }));
  useEffect(() => {
    if (!large) return;
    const timer = setInterval(() => catchUp(), PACE_MS);
    return () => clearInterval(timer);
  }, [large]);
  return large && held.faults === faults ? held.network : network;
}
