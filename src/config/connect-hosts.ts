/** "Connect all hosts": one network for every port that nothing else has, whenever it appears. */
import { claim, claimsOf, SCOPE } from './claims.ts';
import { type ConfigReader, listObjects } from './tree.ts';

export const CONNECT_ALL_HOSTS = 'Connect all hosts';

export interface HostsNetwork {
  readonly tenant: string;
  readonly job: { method: 'add'; params: { path: string; value: Record<string, unknown> } };
}

/** The tenant that has the untagged frames of every switch. There can be only one. */
export function tenantOfAllHosts(config: ConfigReader): string | undefined {
  const wanted = claim(0, SCOPE.everywhere);
  return [...listObjects(config, '', 'vtn').keys()].find((vtn) =>
    [...claimsOf(config, vtn)].some(([claimed]) => claimed === wanted),
  );
}

/** A VLAN map names no port, so it outlasts any change of wiring. The tenant is always a new one. */
export function networkForAllHosts(config: ConfigReader): HostsNetwork {
  let tenant = 'lan';
  for (let count = 2; config.get('', `vtn:${tenant}`); count++) tenant = `lan${count}`;
  const value = {
    description: 'Every host that is in no other tenant or slice',
    'vbridge:hosts': { 'vlanmap:untagged': { free_ports_only: true } },
  };
  return { tenant, job: { method: 'add', params: { path: `vtn:${tenant}`, value } } };
}
