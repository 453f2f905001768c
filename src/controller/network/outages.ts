/** Why an object carries no traffic, if it does not. */
import type { Attributes } from '../../config/schema.ts';
import { type ConfigReader, readObject } from '../../config/tree.ts';
import { whyUnfit } from '../../fabric/network.ts';
import type { Dpid } from '../../openflow/model.ts';
import { isPortUp } from '../switches/switch.ts';
import { switchName } from './names.ts';
import type { Network } from './network.ts';

export function portFault(config: ConfigReader, network: Network, dpid: Dpid, portName: string): string | undefined {
  const device = network.switches.get(dpid);
  if (!device) return `switch ${dpid} has never connected`;
  const name = switchName(config, network, dpid);
  if (!device.connected) return `switch ${name} is away`;
  const unfit = whyUnfit(device);
  if (unfit) return `switch ${name} cannot be used: ${unfit}`;
  const port = device.portNamed(portName);
  if (!port) return `switch ${name} has no port '${portName}'`;
  return isPortUp(port) ? undefined : `port ${port.name} of switch ${name} is down`;
}

export function portMapFault(
  config: ConfigReader,
  network: Network,
  external: Attributes<'vexternal'>,
): string | undefined {
  if (external.switch && external.port) return portFault(config, network, external.switch, external.port);
  if (!external.trunk) return 'it is not mapped to a port';
  const { members = [] } = readObject(config, '', 'trunk', external.trunk) ?? {};
  const works = members.some((member) => !portFault(config, network, member.switch, member.port));
  return works ? undefined : `no member of trunk ${external.trunk} is up`;
}
