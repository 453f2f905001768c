import type { Attributes } from '../config/schema.ts';
import type { ConfigReader } from '../config/tree.ts';
import { whyUnfit } from '../fabric/network.ts';
import { switchName } from './names.ts';
import type { Network } from './network.ts';
import { isPortUp } from './switches/switch.ts';

/** Why a vExternal's port carries no traffic, if it does not. */
export function portMapFault(
  config: ConfigReader,
  network: Network,
  external: Attributes<'vexternal'>,
): string | undefined {
  if (!external.switch || !external.port) return 'it is not mapped to a port';
  const host = network.switches.get(external.switch);
  if (!host) return `switch ${external.switch} has never connected`;
  const name = switchName(config, network, host.dpid);
  if (!host.connected) return `switch ${name} is away`;
  const unfit = whyUnfit(host);
  if (unfit) return `switch ${name} cannot be used: ${unfit}`;
  const port = host.portNamed(external.port);
  if (!port) return `switch ${name} has no port '${external.port}'`;
  return isPortUp(port) ? undefined : `port ${port.name} of switch ${name} is down`;
}
