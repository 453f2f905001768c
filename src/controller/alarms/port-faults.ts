/** Faults of a port. Both ends of a link see the same one, so it is told of the link. */
import type { ConfigReader } from '../../config/tree.ts';
import type { Endpoint } from '../../fabric/network.ts';
import { type Fault, fault } from '../network/fault.ts';
import { switchName } from '../network/names.ts';
import type { Network } from '../network/network.ts';

export interface Surroundings {
  readonly config: ConfigReader;
  readonly network: Network;
}

export function portTitle({ config, network }: Surroundings, end: Endpoint): string {
  return `${switchName(config, network, end.dpid)} ${(network.portAt(end) ?? network.observed.portAt(end))?.name ?? end.port}`;
}

/** `words` follow the name of the link or the port. */
export function faultAt(world: Surroundings, end: Endpoint, what: string, words: string): Fault {
  const link = world.network.anyLinkAt(end);
  if (link) {
    const message = `The link between ${portTitle(world, link.a)} and ${portTitle(world, link.b)} ${words}`;
    return fault('warning', 'link', link.id, what, message);
  }
  const ofSwitch = fault(
    'warning',
    'switch',
    end.dpid,
    `${what} ${end.port}`,
    `Port ${portTitle(world, end)} ${words}`,
  );
  return { ...ofSwitch, subject: { ...ofSwitch.subject, port: end.port } };
}
