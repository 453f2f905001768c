import { type Endpoint, endpointKey } from '../../fabric/network.ts';

const PROBATION_MS = 1000;

/** Ports that have just come up. A VLAN map must not flood out of one before discovery has looked behind it. */
export class Probation {
  /** Each ends some time after its switch is first seen ready to probe. */
  private readonly ports = new Map<string, { readonly end: Endpoint; until?: number }>();

  has(end: Endpoint): boolean {
    return this.ports.has(endpointKey(end));
  }

  start(end: Endpoint): void {
    this.ports.set(endpointKey(end), { end });
  }

  /** The ports whose time is running. */
  *running(): Iterable<Endpoint> {
    for (const { end, until } of this.ports.values()) if (until !== undefined) yield end;
  }

  /** Gives the ports whose time is over. */
  review(now: number, isProbed: (end: Endpoint) => boolean): Endpoint[] {
    const over: Endpoint[] = [];
    for (const [key, port] of this.ports) {
      port.until = isProbed(port.end) ? (port.until ?? now + PROBATION_MS) : undefined;
      if (port.until === undefined || now < port.until) continue;
      this.ports.delete(key);
      over.push(port.end);
    }
    return over;
  }
}
