/** The cables, and the frames that travel along them. */

import { portName } from './plan.ts';
import type { SimulatedStation } from './station.ts';
import type { SimulatedSwitch } from './switch/switch.ts';

export interface Socket {
  readonly switch: SimulatedSwitch;
  readonly port: number;
}

/** `count` identical frames that leave a port. */
export interface Burst {
  readonly port: number;
  readonly bytes: Uint8Array;
  readonly count: number;
}

/** It joins two switch ports, or one port and its stations. */
interface Cable {
  readonly sockets: readonly Socket[];
  readonly stations: Set<SimulatedStation>;
  cut: boolean;
}

/**
 * A frame and its copies may enter one port this often. More is a loop, after which they enter only ports that they
 * have not been to: a storm then costs about as much as one broadcast.
 */
const MOST_VISITS = 8;

const keyOf = (socket: Socket): string => `${socket.switch.dpid}/${socket.port}`;
const nameOf = (socket: Socket): string => `${socket.switch.name} ${portName(socket.port)}`;
const isSame = (a: Socket, b: Socket): boolean => a.switch === b.switch && a.port === b.port;
const carries = ({ cut, sockets }: Cable): boolean => !cut && sockets.every((end) => end.switch.drives(end.port));

export class Cabling {
  loops = 0;
  private readonly cables = new Map<string, Cable>();
  private readonly places = new Map<SimulatedStation, Socket>();

  link(a: Socket, b: Socket): void {
    const taken = [a, b].find((socket) => this.cables.has(keyOf(socket)));
    if (taken) throw new Error(`${nameOf(taken)} already has a cable`);
    if (isSame(a, b)) throw new Error(`both ends of a cable are at ${nameOf(a)}`);
    this.lay({ sockets: [a, b], stations: new Set(), cut: false });
  }

  /** Takes the station from wherever it was. Stations may share a port, as virtual machines do. */
  plug(station: SimulatedStation, socket: Socket): void {
    if (this.cables.get(keyOf(socket))?.sockets.length === 2) throw new Error(`${nameOf(socket)} leads to a switch`);
    this.unplug(station);
    this.places.set(station, socket);
    const shared = this.cables.get(keyOf(socket));
    if (shared) shared.stations.add(station);
    else this.lay({ sockets: [socket], stations: new Set([station]), cut: false });
  }

  setCut(socket: Socket, cut: boolean): void {
    const cable = this.cables.get(keyOf(socket));
    if (!cable) throw new Error(`${nameOf(socket)} has no cable`);
    cable.cut = cut;
    this.refresh(socket);
  }

  /** Tells both ends of a cable whether it has carrier. */
  refresh(socket: Socket): void {
    const cable = this.cables.get(keyOf(socket));
    if (!cable) return;
    const speed = cable.sockets.length === 2 ? 'tenGigabit' : 'gigabit';
    for (const end of cable.sockets) end.switch.setCarrier(end.port, carries(cable), speed);
  }

  fromStation(station: SimulatedStation, bytes: Uint8Array, count: number): void {
    const socket = this.places.get(station);
    if (socket) this.fromSwitch(socket.switch, socket.switch.receive({ port: socket.port, bytes, count }));
  }

  /** Carries frames, and all the copies that switches make of them, as far as they go. */
  fromSwitch(origin: SimulatedSwitch, bursts: readonly Burst[]): void {
    const travelling = bursts.map((burst) => ({ from: origin, burst }));
    const visits = new Map<Socket, number>();
    let looped = false;
    for (const { from, burst } of travelling) {
      const near = { switch: from, port: burst.port };
      const cable = this.cables.get(keyOf(near));
      for (const station of cable?.stations ?? []) station.receive(burst.bytes, burst.count);
      const far = cable?.sockets.find((socket) => !isSame(socket, near));
      if (!far) continue;
      const visit = (visits.get(far) ?? 0) + 1;
      visits.set(far, visit);
      const arrival = { ...burst, port: far.port };
      if (visit > (looped ? 1 : MOST_VISITS)) {
        looped = true;
        far.switch.discard(arrival);
      } else {
        for (const next of far.switch.receive(arrival)) travelling.push({ from: far.switch, burst: next });
      }
    }
    if (looped) this.loops++;
  }

  private lay(cable: Cable): void {
    for (const socket of cable.sockets) this.cables.set(keyOf(socket), cable);
    for (const socket of cable.sockets) this.refresh(socket);
  }

  private unplug(station: SimulatedStation): void {
    const socket = this.places.get(station);
    const stations = socket && this.cables.get(keyOf(socket))?.stations;
    stations?.delete(station);
    if (!socket || stations?.size !== 0) return;
    this.cables.delete(keyOf(socket));
    socket.switch.setCarrier(socket.port, false, 'gigabit');
  }
}
