/** The cables, and the frames that travel along them. */

import type { Field } from '../openflow/fields.ts';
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
  /** Their pipeline fields, such as a tunnel's key. No cable carries them. */
  readonly context?: ReadonlyMap<Field, bigint>;
}

/** Frames that come to a switch. */
export interface Arrival {
  readonly switch: SimulatedSwitch;
  readonly burst: Burst;
  /** The tunnel that has wrapped them. One frame may cross an underlay once in each, and that is no loop. */
  readonly tunnel?: string;
}

interface Departure extends Omit<Arrival, 'switch'> {
  readonly from: SimulatedSwitch;
}

/** What a port leads to in place of a cable, such as a patch's peer or a host's IP stack. */
export type Outlet = (burst: Burst) => Arrival | undefined;

/** It joins two switch ports, or one port and its stations or its outlet. */
interface Cable {
  readonly sockets: readonly Socket[];
  readonly stations: Set<SimulatedStation>;
  readonly outlet?: Outlet;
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

  attach(socket: Socket, outlet: Outlet): void {
    this.lay({ sockets: [socket], stations: new Set(), outlet, cut: false });
  }

  /** Takes away whatever is at the port. */
  clear(socket: Socket): void {
    const cable = this.cables.get(keyOf(socket));
    for (const station of cable?.stations ?? []) this.places.delete(station);
    for (const end of cable?.sockets ?? []) {
      this.cables.delete(keyOf(end));
      end.switch.setCarrier(end.port, false, 'gigabit');
    }
  }

  setCut(socket: Socket, cut: boolean): void {
    const cable = this.cables.get(keyOf(socket));
    if (!cable) throw new Error(`${nameOf(socket)} has no cable`);
    cable.cut = cut;
    this.refresh(socket);
  }

  isCut(socket: Socket): boolean {
    return this.cables.get(keyOf(socket))?.cut ?? false;
  }

  /** Tells both ends of a cable whether it has carrier. */
  refresh(socket: Socket): void {
    const cable = this.cables.get(keyOf(socket));
    if (!cable) return;
    const speed = cable.sockets.length === 2 || cable.outlet ? 'tenGigabit' : 'gigabit';
    for (const end of cable.sockets) end.switch.setCarrier(end.port, carries(cable), speed);
  }

  fromStation(station: SimulatedStation, bytes: Uint8Array, count: number): void {
    const socket = this.places.get(station);
    if (socket) this.fromSwitch(socket.switch, socket.switch.receive({ port: socket.port, bytes, count }));
  }

  /** Carries frames, and all the copies that switches make of them, as far as they go. */
  fromSwitch(origin: SimulatedSwitch, bursts: readonly Burst[]): void {
    const travelling = bursts.map((burst): Departure => ({ from: origin, burst }));
    const visits = new Map<string, number>();
    let looped = false;
    for (const departure of travelling) {
      const arrival = this.carry(departure);
      if (!arrival) continue;
      const { switch: far, burst, tunnel } = arrival;
      const place = `${far.dpid}/${burst.port} ${tunnel}`;
      const visit = (visits.get(place) ?? 0) + 1;
      visits.set(place, visit);
      if (visit > (looped ? 1 : MOST_VISITS)) {
        looped = true;
        far.discard(burst);
      } else {
        for (const next of far.receive(burst)) travelling.push({ from: far, burst: next, tunnel });
      }
    }
    if (looped) this.loops++;
  }

  private carry({ from, burst, tunnel }: Departure): Arrival | undefined {
    const { port, bytes, count } = burst;
    const near = { switch: from, port };
    const cable = this.cables.get(keyOf(near));
    if (cable?.outlet) return cable.outlet(burst);
    for (const station of cable?.stations ?? []) station.receive(bytes, count);
    const far = cable?.sockets.find((socket) => !isSame(socket, near));
    return far && { switch: far.switch, burst: { port: far.port, bytes, count }, tunnel };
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
