/** What a host's bridges and interfaces need of the machine that they run on. */
import type { Channel } from '../../openflow/channel.ts';
import type { UdpAddress } from '../../ovsdb/sockets.ts';
import type { Clock } from '../../runtime/clock.ts';
import type { Cabling, Outlet, Socket } from '../cabling.ts';
import type { Random } from '../random.ts';
import type { Scheduler } from '../scheduler.ts';

/** What all hosts share. */
export interface Site {
  readonly clock: Clock;
  readonly scheduler: Scheduler;
  readonly cabling: Cabling;
  readonly random: Random;
  /** Over the management network. A datagram for any address but Weft's is lost. */
  sendDatagram(from: string, to: UdpAddress, bytes: Uint8Array): void;
  /** How to reach the controller at this target, if there is one. */
  controllerAt(target: string): ((channel: Channel) => void) | undefined;
  /** What ARP would answer on the underlay. */
  neighbourAt(address: string): bigint | undefined;
  /** Whether the tunnel at this port loses all that it sends. */
  isCut(socket: Socket): boolean;
}

/** A network card or a tap, which an interface of the type `system` opens by its name. */
export interface Device {
  readonly driver: string;
  readonly mac?: string;
  /** Without it, the device has no cable. */
  plug?(socket: Socket): void;
}

export interface Machine {
  readonly site: Site;
  /** On the management network. */
  readonly address: string;
  readonly devices: ReadonlyMap<string, Device>;
  /** The same for as long as the machine runs. */
  ifindexOf(name: string): number;
  macOf(name: string): string;
  /** Where frames go that leave by an interface with no device. */
  outletOf(name: string): Outlet;
  /** Something that the database shows has changed. */
  statusChanged(): void;
}
