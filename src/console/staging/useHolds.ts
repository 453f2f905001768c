import { useQueryClient } from '@tanstack/react-query';
import { useMemo } from 'react';
import type { Port } from '../../api/v1/contract/network.ts';
import { portFor } from '../../openflow/port-names.ts';
import { type Hold, portHolds } from './freePorts.ts';
import { byNumber } from './usePorts.ts';
import { useStagedConfig } from './useStagedConfig.ts';

/**
 * Gives what holds a port once the tray has landed, but for the object at `except`. It goes by the ports that a field has
 * loaded to offer them; any other is known only by its name in config.
 */
export function useHolds(except?: string): (dpid: string, reference: string) => Hold[] {
  const [client, config] = [useQueryClient(), useStagedConfig()];
  const holdsOn = useMemo(() => portHolds(config, except), [config, except]);
  const indexed = useMemo(() => new WeakMap<Port[], Map<number, Port>>(), []);
  return (dpid, reference) => {
    const [, loaded = []] =
      client.getQueriesData<Port[]>({ queryKey: ['ports', dpid] }).findLast(([, data]) => data) ?? [];
    const ports = indexed.get(loaded) ?? byNumber(loaded);
    indexed.set(loaded, ports);
    const unseen = { number: 0, name: reference };
    const port = ports.get(portFor(ports, reference) ?? 0);
    return port ? holdsOn(dpid, port, ports) : holdsOn(dpid, unseen, new Map([[0, unseen]]));
  };
}
