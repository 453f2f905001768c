/** Why an object carries no traffic, if it does not. */
import type { Attributes } from '../../config/schema.ts';
import { type ConfigReader, readObject } from '../../config/tree.ts';
import type { Fabric } from '../../fabric/fabric.ts';
import { whyUnfit } from '../../fabric/network.ts';
import type { Dpid } from '../../openflow/model.ts';
import { mayBeCut, PORT_NAME_BYTES, portFor, whyAmbiguous } from '../../openflow/port-names.ts';
import { isPortUp } from '../switches/switch.ts';
import { switchName } from './names.ts';
import type { NetworkReader } from './network.ts';

export function portFault(
  config: ConfigReader,
  network: NetworkReader,
  dpid: Dpid,
  portName: string,
): string | undefined {
  const device = network.switches.get(dpid);
  const name = switchName(config, network, dpid);
  if (!device)
    return network.forgotten.has(dpid) ? `switch ${name} has been forgotten` : `switch ${dpid} has never connected`;
  if (!device.connected) return `switch ${name} is away`;
  const unfit = whyUnfit(device);
  if (unfit) return `switch ${name} cannot be used: ${unfit}`;
  const port = device.ports.get(portFor(device.ports, portName) ?? -1);
  if (port) return isPortUp(port) ? undefined : `port ${portName} of switch ${name} is down`;
  const ambiguity = whyAmbiguous(device.ports, portName);
  if (ambiguity) return `on switch ${name}, ${ambiguity}`;
  const isTooLong = mayBeCut(portName.slice(0, -1));
  const hint = isTooLong ? `; OpenFlow cuts names to ${PORT_NAME_BYTES} bytes, so give the port's number` : '';
  return `switch ${name} has no port '${portName}'${hint}`;
}

export function portMapFault(
  config: ConfigReader,
  network: NetworkReader,
  external: Attributes<'vexternal'>,
): string | undefined {
  if (external.switch && external.port) return portFault(config, network, external.switch, external.port);
  if (!external.trunk) return 'it is not mapped to a port';
  const { members = [] } = readObject(config, '', 'trunk', external.trunk) ?? {};
  const works = members.some((member) => !portFault(config, network, member.switch, member.port));
  return works ? undefined : `no member of trunk ${external.trunk} is up`;
}

/** A port that one object has by name and another by number, since before it appeared, goes with the number. */
export function takenPortFault(
  fabric: Pick<Fabric, 'portMap'>,
  network: NetworkReader,
  vtn: string,
  name: string,
  external: Attributes<'vexternal'>,
): string | undefined {
  const { switch: dpid = '', port: reference = '' } = external;
  const ports = mayBeCut(reference) ? network.switches.get(dpid)?.ports : undefined;
  const port = ports && portFor(ports, reference);
  if (port === undefined || fabric.portMap.at({ dpid, port }).some((one) => one.vtn === vtn && one.name === name))
    return undefined;
  return `port '${reference}' is port ${port}, which another port map or a trunk has by that number`;
}
