/** What an output to a switch port, or to a set of them, comes to. */
import { FIELDS } from '../openflow/fields.ts';
import { PORT_CONFIG } from '../openflow/messages.ts';
import { PORT } from '../openflow/model.ts';
import { type Datapath, isUp, type Mirror } from './datapath.ts';
import type { Subject } from './subject.ts';
import type { DropReason } from './trace.ts';

/** The ports that an output names, or nothing if we cannot tell. */
export function portsOf({ ports, pluggedIn }: Datapath, port: number, inPort: number): readonly number[] | undefined {
  if (port === PORT.IN_PORT) return [inPort];
  if (port !== PORT.FLOOD && port !== PORT.ALL) return [port];
  return ports && floodPorts(ports, inPort, port === PORT.ALL, pluggedIn);
}

export function floodPorts(
  ports: NonNullable<Datapath['ports']>,
  inPort: number,
  evenNoFlood = false,
  pluggedIn?: ReadonlySet<number>,
): number[] {
  const numbers: number[] = [];
  for (const [number, port] of ports) {
    if (
      number !== inPort &&
      (isUp(port) || pluggedIn?.has(number)) &&
      (evenNoFlood || !(port.config & PORT_CONFIG.no_flood))
    )
      numbers.push(number);
  }
  return numbers;
}

/** Why a port sends nothing, if so. */
export function obstacleAt({ ports, pluggedIn }: Datapath, number: number): DropReason | undefined {
  if (!ports) return number > PORT.MAX && number !== PORT.LOCAL ? 'no_such_port' : undefined;
  const port = ports.get(number);
  if (!port) return 'no_such_port';
  if (port.config & PORT_CONFIG.no_forward) return 'port_blocked';
  return isUp(port) || pluggedIn?.has(number) ? undefined : 'port_down';
}

const STP_MAC = 0x0180_c200_0000n;
const REFUSING = PORT_CONFIG.no_receive | PORT_CONFIG.no_receive_stp;

export function refusesArrival<P extends Subject<P>>({ ports }: Datapath, packet: P): boolean {
  const config = ports?.get(packet.inPort)?.config ?? 0;
  if (!(config & REFUSING)) return false;
  return (config & (packet.is(FIELDS.eth_dst, STP_MAC) ? PORT_CONFIG.no_receive_stp : PORT_CONFIG.no_receive)) !== 0;
}

export function isMirrored<P extends Subject<P>>(
  mirror: Mirror,
  side: 'sources' | 'destinations',
  port: number,
  packet: P,
): boolean {
  const ports = mirror[side];
  if (ports !== 'all' && !ports.has(port)) return false;
  return mirror.vlans?.some((vlan) => packet.is(FIELDS.dl_vlan, BigInt(vlan))) ?? true;
}
