/** A request's `port_name`, which is a port's name or its number, as in a job. */
import { portGiven } from '../../controller/jobs/port-maps.ts';
import type { Endpoint } from '../../fabric/network.ts';
import { whyAmbiguous } from '../../openflow/port-names.ts';
import type { Call } from './call.ts';
import { check } from './errors.ts';

/** None while the switch is not known to have that port. */
export function portNumber({ controller }: Call, dpid: string, name: string): number | undefined {
  const device = controller.network.switches.get(dpid);
  return device && portGiven(device, name);
}

/** Config may hold a port in other words than the request that gave it. A port that is left out agrees with any. */
export function portAgrees(
  call: Call,
  wanted: string | undefined,
  { switch: dpid = '', port = '' }: { readonly switch?: string; readonly port?: string },
): boolean {
  if (wanted === undefined || wanted === port) return true;
  const number = portNumber(call, dpid, wanted);
  return number !== undefined && number === portNumber(call, dpid, port);
}

/** The test for a query's `port_name`, which a port passes if none is given. An ambiguous name is refused. */
export function portFilter(call: Call, dpid: string | undefined, name: string | undefined): (end: Endpoint) => boolean {
  if (name === undefined) return () => true;
  const ambiguity = whyAmbiguous(call.controller.network.switches.get(dpid ?? '')?.ports ?? new Map(), name);
  check(!ambiguity, `port_name: ${ambiguity}`);
  return (end) => portNumber(call, end.dpid, name) === end.port;
}
