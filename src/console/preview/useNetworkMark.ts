import { useMemo } from 'react';
import { useOwn } from '../live/own.ts';
import { useRevision } from '../live/useLive.ts';

/** Changes with config, and when a switch or a link comes or goes. A verdict holds only for the mark that it was given at. */
export function useNetworkMark(): string {
  const [revision, switches, links] = [useRevision(), useOwn('switches'), useOwn('links')];
  return useMemo(() => {
    const states = [...switches.map(({ dpid, state }) => ({ id: dpid, state })), ...links];
    const failing = states.flatMap(({ id, state }) => (state === 'up' ? [] : `${id} ${state}`));
    return `${revision} ${switches.length} ${links.length} ${failing.sort()}`;
  }, [revision, switches, links]);
}
