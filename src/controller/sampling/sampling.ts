/** Collects sFlow. */
import type { UdpAddress } from '../../ovsdb/sockets.ts';
import type { Hosts } from '../hosts/hosts.ts';
import type { LinkParts } from '../hosts/link.ts';
import type { Fault } from '../network/fault.ts';
import type { Network } from '../network/network.ts';

interface SamplingParts extends LinkParts {
  readonly network: Network;
  readonly hosts: Hosts;
  /** Without it, nothing is collected. */
  readonly address?: UdpAddress;
}

export class Sampling {
  /** Where it listens, once it does. */
  address?: UdpAddress;

  constructor(readonly parts: SamplingParts) {}

  /** Rejects if it cannot listen. */
  async start(): Promise<void> {}

  tick(): void {}

  faults(): Iterable<Fault> {
    return [];
  }

  stop(): void {}
}
