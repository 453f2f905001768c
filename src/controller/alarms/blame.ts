/** Finds the dead switch or the flapping port that a fault follows from. It is made anew for each look. */
import type { Fabric } from '../../fabric/fabric.ts';
import { type Endpoint, endpointKey } from '../../fabric/network.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Link, Network } from '../network.ts';

export interface Culprit {
  /** The ID of its alarm. It has none while it may only be dead, or is on its way back. */
  readonly alarm?: string;
  /** If it is a switch. */
  readonly dpid?: Dpid;
}

export class Blame {
  private linksOf?: Map<Dpid, Link[]>;

  constructor(
    private readonly world: { readonly network: Network; readonly fabric: Fabric },
    private readonly switches: ReadonlyMap<Dpid, Culprit>,
    /** By `endpointKey`. */
    private readonly ports: ReadonlyMap<string, Culprit>,
  ) {}

  get isEmpty(): boolean {
    return this.switches.size + this.ports.size === 0;
  }

  atSwitches(dpids: readonly Dpid[]): Culprit | undefined {
    return this.isEmpty ? undefined : surest(dpids.map((dpid) => this.switches.get(dpid)));
  }

  /** At these ports, or at the other ends of their links. */
  atPorts(ends: readonly Endpoint[]): Culprit | undefined {
    if (this.isEmpty) return undefined;
    const all = ends.flatMap((end) => {
      const link = this.world.network.linkAt(end);
      return link ? [link.a, link.b] : [end];
    });
    return surest([
      ...all.map(({ dpid }) => this.switches.get(dpid)),
      ...all.map((end) => this.ports.get(endpointKey(end))),
    ]);
  }

  /** What parts these switches, if they would all be joined without the culprits. Paths keep to those `within`. */
  between(dpids: readonly Dpid[], within: (dpid: Dpid) => boolean = () => true): Culprit | undefined {
    const [start] = dpids;
    if (start === undefined || this.isEmpty) return undefined;
    const reached = new Map<Dpid, Culprit | undefined>();
    // Sound links are followed first, so a switch gets a culprit only if no sound way leads to it.
    const beyond: [Dpid, Culprit | undefined][] = [[start, this.switches.get(start)]];
    for (const [entry, culprit] of beyond) {
      const region = [entry];
      for (const dpid of region) {
        if (reached.has(dpid) || !within(dpid)) continue;
        reached.set(dpid, culprit);
        for (const { a, b, up } of this.linksAt(dpid)) {
          const [far, obstacle] = [a.dpid === dpid ? b.dpid : a.dpid, this.atPorts([a])];
          if (obstacle) beyond.push([far, culprit ?? obstacle]);
          else if (up) region.push(far);
        }
      }
    }
    return dpids.every((dpid) => reached.has(dpid)) ? surest(dpids.map((dpid) => reached.get(dpid))) : undefined;
  }

  private linksAt(dpid: Dpid): readonly Link[] {
    const { network, fabric } = this.world;
    if (!this.linksOf) {
      this.linksOf = new Map(Array.from(network.switches.keys(), (each) => [each, []]));
      for (const link of network.links.values()) {
        if (fabric.terrain.restraints.get(link.id) === 'blocked') continue;
        for (const end of [link.a, link.b]) this.linksOf.get(end.dpid)?.push(link);
      }
    }
    return this.linksOf.get(dpid) ?? [];
  }
}

function surest(culprits: readonly (Culprit | undefined)[]): Culprit | undefined {
  return culprits.find((one) => one?.alarm) ?? culprits.find((one) => one);
}
