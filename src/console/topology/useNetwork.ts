import { useMemo } from 'react';
import { useLive } from '../live/useLive.ts';
import type { Network } from './network.ts';

export function useNetwork(): Network {
  const switches = useLive('switches');
  const links = useLive('links');
  const stations = useLive('stations');
  const dataflows = useLive('dataflows');
  const tenants = useLive('tenants');
  return useMemo(
    () => ({ switches, links, stations, dataflows, tenants }),
    [switches, links, stations, dataflows, tenants],
  );
}
