import { createContext, use, useMemo } from 'react';
import { useLive } from '../live/useLive.ts';
import type { Network } from './network.ts';

/** Below a provider with a value, maps show that network in place of the live one. */
export const PastNetwork = createContext<Network | undefined>(undefined);

export function useNetwork(): Network {
  const switches = useLive('switches');
  const links = useLive('links');
  const stations = useLive('stations');
  const dataflows = useLive('dataflows');
  const tenants = useLive('tenants');
  const live = useMemo(
    () => ({ switches, links, stations, dataflows, tenants }),
    [switches, links, stations, dataflows, tenants],
  );
  return use(PastNetwork) ?? live;
}
