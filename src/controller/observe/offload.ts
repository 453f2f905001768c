/**
 * Notices hosts that leave their checksums to a network card which is not there, as on a veth of Open vSwitch's
 * userspace datapath. Ping works for them and TCP does not. Only the packets that reach Weft anyway are looked at.
 */
import type { ConfigReader } from '../../config/tree.ts';
import { type Endpoint, endpointKey } from '../../fabric/network.ts';
import { isChecksumUnfinished } from '../../packet/checksum.ts';
import type { Clock } from '../../runtime/clock.ts';
import { type Fault, fault } from '../network/fault.ts';
import { switchName } from '../network/names.ts';
import type { Network } from '../network/network.ts';

/** A cured host may send Weft nothing that shows it. */
const REMEMBERED_MS = 600_000;

export class OffloadWatch {
  private readonly seen = new Map<string, { readonly end: Endpoint; readonly at: number }>();

  constructor(private readonly parts: { config: ConfigReader; network: Network; clock: Clock }) {}

  /** Takes a frame that came in at this port, and carries TCP. */
  look(end: Endpoint, frame: Uint8Array): void {
    if (isChecksumUnfinished(frame)) this.seen.set(endpointKey(end), { end, at: this.parts.clock.now() });
    else this.forget(end);
  }

  forget(end: Endpoint): void {
    this.seen.delete(endpointKey(end));
  }

  *faults(): Iterable<Fault> {
    const { config, network, clock } = this.parts;
    for (const { end, at } of this.seen.values()) {
      const port = network.portAt(end);
      if (!port || clock.now() - at > REMEMBERED_MS) {
        this.forget(end);
        continue;
      }
      const message = `TCP from port ${switchName(config, network, end.dpid)} ${port.name} has unfinished checksums, so its peers drop it. On that host, run "ethtool -K DEVICE tx off"; or start Mininet with --link tcu`;
      const found = fault('warning', 'switch', end.dpid, `checksums ${end.port}`, message);
      yield { ...found, subject: { ...found.subject, port: end.port } };
    }
  }
}
