/** What an output to a switch port, or to a set of them, comes to. */
import { PORT_CONFIG } from '../openflow/messages.ts';
import { PORT } from '../openflow/model.ts';
import { type Datapath, isUp } from './datapath.ts';
import type { Packet } from './packet.ts';
import type { DropReason } from './trace.ts';

/** The ports that an output names, or nothing if we cannot tell. */
export function portsOf(datapath: Datapath, port: number, packet: Packet): readonly number[] | undefined {
  if (port === PORT.IN_PORT) return [packet.inPort];
  if (port === PORT.NORMAL) return datapath.normal?.(packet);
  if (port !== PORT.FLOOD && port !== PORT.ALL) return [port];
  return datapath.ports && floodPorts(datapath.ports, packet.inPort, port === PORT.ALL);
}

export function floodPorts(ports: NonNullable<Datapath['ports']>, inPort: number, evenNoFlood = false): number[] {
  const numbers: number[] = [];
  for (const [number, port] of ports) {
    if (number !== inPort && isUp(port) && (evenNoFlood || !(port.config & PORT_CONFIG.no_flood))) numbers.push(number);
  }
  return numbers;
}

/** Why a port sends nothing, if so. */
export function obstacleAt({ ports }: Datapath, number: number): DropReason | undefined {
  if (!ports) return number > PORT.MAX && number !== PORT.LOCAL ? 'no_such_port' : undefined;
  const port = ports.get(number);
  if (!port) return 'no_such_port';
  if (port.config & PORT_CONFIG.no_forward) return 'port_blocked';
  return isUp(port) ? undefined : 'port_down';
}

const STP_MAC = [0x01, 0x80, 0xc2, 0, 0, 0];

export function refusesArrival({ ports }: Datapath, packet: Packet): boolean {
  const config = ports?.get(packet.inPort)?.config ?? 0;
  if (config === 0) return false;
  const isStp = STP_MAC.every((byte, index) => packet.bytes[index] === byte);
  return (config & (isStp ? PORT_CONFIG.no_receive_stp : PORT_CONFIG.no_receive)) !== 0;
}
