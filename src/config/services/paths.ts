/** Netspoc's short paths, which only the config can spell out. */
import { JobError, someOf } from '../errors.ts';
import { formatPrefix, networkOf, parsePrefix } from '../prefix.ts';
import { type ConfigReader, listObjects } from '../tree.ts';
import { SERVICE_KIND_RULES } from './schema.ts';

/**
 * `host:h2` gains its network; `network:[10.1.2.7/24]` becomes the network with that address and length;
 * and with `ipv6`, `router:r1` is the router's IPv6 instance. Any other path stays as it is.
 */
export function fullPath(config: ConfigReader, path: string, ipv6 = false): string {
  const [, kind = '', id = '', rest = ''] = /^\s*(\w+):([^,]*)(.*)$/s.exec(path) ?? [];
  if (ipv6 && !Object.hasOwn(SERVICE_KIND_RULES, kind)) throw new JobError(path, "'ipv6' does not apply here");
  if (kind === 'host') return `network:${networkOfMachine(config, `host:${id.trim()}`)},${path}`;
  if (kind === 'router' && ipv6) return `router6:${id}${rest}`;
  const prefix = kind === 'network' && parsePrefix(/^\[(.*)\]$/.exec(id.trim())?.[1] ?? '');
  if (!prefix) return path;
  return `network:${networkAt(config, formatPrefix({ ...prefix, address: networkOf(prefix) }))}${rest}`;
}

function networkOfMachine(config: ConfigReader, machine: string): string {
  if (machine.startsWith('host:id:'))
    throw new JobError(machine, `an ID host needs its network, as in network:NAME,${machine}`);
  const networks = [...listObjects(config, '', 'network').keys()].filter((id) => config.get(`network:${id}`, machine));
  return theOnly(machine, networks, `no such object; the path of a new host is network:NAME,${machine}`);
}

function networkAt(config: ConfigReader, address: string): string {
  const networks = [...listObjects(config, '', 'network')].flatMap(([id, { ip, ip6 }]) =>
    ip === address || ip6 === address ? id : [],
  );
  return theOnly(`network:[${address}]`, networks, `no network has the ip ${address}`);
}

function theOnly(place: string, networks: readonly string[], whyNone: string): string {
  const [network] = networks;
  if (network === undefined) throw new JobError(place, whyNone, 'missing');
  if (networks.length > 1)
    throw new JobError(place, `could mean ${someOf(networks.map((id) => `network:${id}`))}; name the network`);
  return network;
}
