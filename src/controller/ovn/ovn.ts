/** OVN's databases, which Weft only reads. */
import type { Endpoint } from '../../ovsdb/sockets.ts';
import type { LinkParts } from '../hosts/link.ts';
import type { Fault } from '../network/fault.ts';
import type { Network } from '../network/network.ts';
import type { NamedStation } from '../network/observed/stations.ts';

/** Each database has the servers of its cluster. None is no database. */
export interface OvnTargets {
  readonly northbound: readonly Endpoint[];
  readonly southbound: readonly Endpoint[];
}

/** A logical port that a VM or a container has. */
export interface BoundPort extends Pick<NamedStation, 'description' | 'addresses' | 'vlan' | 'logical'> {
  readonly name: string;
  readonly mac?: bigint;
  /** The `system-id` of the host that has claimed it. */
  readonly chassis?: string;
}

interface OvnParts extends LinkParts {
  readonly network: Network;
  readonly targets?: OvnTargets;
}

export class Ovn {
  /** Rises whenever `portsOf` may answer otherwise. */
  version = 0;

  constructor(readonly parts: OvnParts) {}

  /** The logical port with this `iface-id`, and those of the containers behind it. */
  portsOf(_ifaceId: string): readonly BoundPort[] {
    return [];
  }

  tick(): void {}

  faults(): Iterable<Fault> {
    return [];
  }

  stop(): void {}
}
