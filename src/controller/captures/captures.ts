/** Packet captures. */
import type { Config } from '../../config/tree.ts';
import type { UdpAddress } from '../../ovsdb/sockets.ts';
import type { Hosts } from '../hosts/hosts.ts';
import type { LinkParts } from '../hosts/link.ts';
import type { JobQueue } from '../jobs/queue.ts';
import type { Fault } from '../network/fault.ts';
import type { Network } from '../network/network.ts';
import type { Facts } from '../store/facts.ts';

interface CaptureParts extends LinkParts {
  readonly config: Config;
  readonly network: Network;
  readonly hosts: Hosts;
  readonly jobs: JobQueue;
  readonly facts: Facts;
  readonly readOnly: boolean;
  /** Where hosts are to send the frames, if the operator has said. Port 0 is any. */
  readonly address?: UdpAddress;
  /** Where sFlow is collected. Hosts that reach that can reach a capture too. */
  readonly sflow?: UdpAddress;
}

export class Captures {
  constructor(readonly parts: CaptureParts) {}

  tick(): void {}

  faults(): Iterable<Fault> {
    return [];
  }

  /** Ends those that run. It is called while jobs and hosts still work. */
  async stop(): Promise<void> {}
}
