/** What must hold between a VTN's addresses. */
import { JobError } from './errors.ts';
import { contains, type Prefix, prefixOf } from './prefix.ts';
import { type ConfigReader, listObjects, readObject } from './tree.ts';

/** Gives each key to one owner. */
function register(): (key: string, owner: string) => void {
  const owners = new Map<string, string>();
  return (key, owner) => {
    const other = owners.get(key);
    if (other) throw new JobError(owner, `${key} already belongs to ${other}`, 'exists');
    owners.set(key, owner);
  };
}

export function checkAddressing(config: ConfigReader, vtn: string): void {
  for (const kind of ['vbridge', 'vexternal'] as const) {
    for (const node of listObjects(config, vtn, kind).keys()) {
      for (const [name, { address, mac }] of listObjects(config, `${vtn},${kind}:${node}`, 'interface')) {
        if (address || mac)
          throw new JobError(`${vtn},${kind}:${node},interface:${name}`, "only a vRouter's interface has addresses");
      }
    }
  }
  for (const router of listObjects(config, vtn, 'vrouter').keys()) checkRouter(config, vtn, router);
  checkCounterNames(config, vtn);

  const own = register();
  const ownAddress = (address: string | undefined, bridge: string, owner: string): void => {
    if (address) own(`${address.split('/')[0]} on vbridge:${bridge}`, owner);
  };
  for (const [name, { address }] of listObjects(config, vtn, 'vbridge'))
    ownAddress(address, name, `${vtn},vbridge:${name}`);
  for (const { vbridge, node, node_interface = '' } of listObjects(config, vtn, 'vlink').values()) {
    const router = `${vtn},vrouter:${node}`;
    const { address, mac } = readObject(config, router, 'interface', node_interface) ?? {};
    ownAddress(address, vbridge, `${router},interface:${node_interface}`);
    if (mac) own(`${mac} on vbridge:${vbridge}`, `${router},interface:${node_interface}`);
  }
}

/** A vRouter's interface is counted as `router.interface`, beside the nodes, whose names may have dots too. */
function checkCounterNames(config: ConfigReader, vtn: string): void {
  const own = register();
  for (const kind of ['vbridge', 'vexternal', 'vrouter'] as const) {
    for (const node of listObjects(config, vtn, kind).keys()) {
      const path = `${vtn},${kind}:${node}`;
      own(`the name ${node} for counters`, path);
      for (const face of kind === 'vrouter' ? listObjects(config, path, 'interface').keys() : [])
        own(`the name ${node}.${face} for counters`, `${path},interface:${face}`);
    }
  }
}

function checkRouter(config: ConfigReader, vtn: string, router: string): void {
  const path = `${vtn},vrouter:${router}`;
  const interfaces = listObjects(config, path, 'interface');
  const subnets = new Map<string, Prefix>();
  for (const [name, { address }] of interfaces) {
    if (!address) continue;
    const prefix = prefixOf(address);
    const [other] =
      [...subnets].find(([, known]) => contains(known, prefix.address) || contains(prefix, known.address)) ?? [];
    if (other) throw new JobError(`${path},interface:${name}`, `its subnet overlaps that of interface:${other}`);
    subnets.set(name, prefix);
  }
  const own = register();
  for (const [name, { destination, via, monitor }] of listObjects(config, path, 'route'))
    own(`the route to ${destination} by ${via}${monitor ? ` under monitor:${monitor}` : ''}`, `${path},route:${name}`);
  const missing = readObject(config, vtn, 'vrouter', router)?.dhcp_interfaces?.find((name) => !interfaces.has(name));
  if (missing) throw new JobError(`${path},dhcp_interfaces`, `there is no interface:${missing}`, 'missing');
}
