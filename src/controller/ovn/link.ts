/** The connection to one of OVN's databases, at whichever of its servers answers. */
import { isTooLarge } from '../../ovsdb/monitor.ts';
import type { Endpoint } from '../../ovsdb/sockets.ts';
import { type LinkParts, MonitorLink, RETURN_WAIT_MS } from '../hosts/link.ts';
import { type Fault, fault } from '../network/fault.ts';
import { DATABASES, type DatabaseName } from './databases.ts';
import { Replica } from './replica.ts';

function faultOf(severity: Fault['severity'], what: string, message: string): Fault {
  return fault(severity, 'ovn', 'databases', what, message);
}

export class OvnLink extends MonitorLink<Replica> {
  /** Why it goes without logical flows. To ask for too many again and again would burden the server. */
  withoutFlows?: string;

  constructor(
    parts: LinkParts,
    readonly name: DatabaseName,
    readonly servers: readonly [Endpoint, ...Endpoint[]],
    nextChange: () => number,
  ) {
    const wanted = DATABASES[name];
    super(parts, servers, nextChange, (channel, changed) => {
      if (name === 'southbound' && isTooLarge(this.line.error ?? '')) this.withoutFlows ??= this.line.error;
      return new Replica(channel, this.withoutFlows ? { ...wanted, cookies: {} } : wanted, changed);
    });
  }

  /** The server that it is connected to, or else all. */
  get target(): string {
    return this.live ? this.line.endpoint.target : this.servers.map(({ target }) => target).join();
  }

  override get error(): string | undefined {
    const { errors } = this.line;
    if (this.live || this.servers.length === 1 || errors.size === 0) return super.error;
    return Array.from(errors, ([target, error]) => `${target}: ${error}`).join('; ');
  }

  *faults(): Iterable<Fault> {
    const { name, line, servers, target, error, withoutFlows } = this;
    const isAwaited =
      !this.client && line.failures < servers.length && this.parts.clock.now() - this.since < RETURN_WAIT_MS;
    if (!this.live && !isAwaited)
      yield faultOf('critical', name, `OVN's ${name} database (${DATABASES[name].flag} ${target}) is away: ${error}`);
    if (withoutFlows)
      yield faultOf(
        'warning',
        'size',
        `OVN has too many logical flows, so flows and traces lack its words: ${withoutFlows}`,
      );
  }
}
