import type { Endpoint } from '../../fabric/network.ts';
import { type NamedPorts, portFor, whyAmbiguous } from '../../openflow/port-names.ts';
import type { Call } from './call.ts';
import { check } from './errors.ts';

/** The test for a query's `port_name`, which a port passes if none is given. An ambiguous name is refused. */
export function portFilter(
  { controller }: Call,
  dpid: string | undefined,
  name: string | undefined,
): (end: Endpoint) => boolean {
  const portsOf = (id = ''): NamedPorts => controller.network.switches.get(id)?.ports ?? new Map();
  if (name === undefined) return () => true;
  const ambiguity = whyAmbiguous(portsOf(dpid), name);
  check(!ambiguity, `port_name: ${ambiguity}`);
  return (end) => portFor(portsOf(end.dpid), name) === end.port;
}
