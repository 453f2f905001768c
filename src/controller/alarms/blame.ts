/** Finds the dead switch or the flapping port that a fault follows from. It is made anew for each look. */
import type { Fabric } from '../../fabric/fabric.ts';
import { type Endpoint, endpointKey } from '../../fabric/network.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Network } from '../network/network.ts';

export interface Culprit {
  /** The ID of its alarm. It has none while it may only be dead, or is on its way back. */
  readonly alarm?: string;
  /** If it is a switch. */
  readonly dpid?: Dpid;
}

/** A link that is up, or that a culprit holds down. */
interface Way {
  readonly far: Dpid;
  readonly obstacle?: Culprit;
}

export type Within = (dpid: Dpid) => boolean;
type Reached = ReadonlyMap<Dpid, Culprit | undefined>;

export class Blame {
  private ways?: Map<Dpid, Way[]>;
  /** One search serves all switches that sound links join to its start: a dead switch may part every tenant. */
  private readonly searches = new Map<Within, Map<Dpid, Reached>>();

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
      const link = this.world.network.anyLinkAt(end);
      return link ? [link.a, link.b] : [end];
    });
    return surest([
      ...all.map(({ dpid }) => this.switches.get(dpid)),
      ...all.map((end) => this.ports.get(endpointKey(end))),
    ]);
  }

  /** What parts these switches, if they would all be joined without the culprits. Paths keep to those `within`. */
  between(dpids: readonly Dpid[], within: Within): Culprit | undefined {
    const [start] = dpids;
    if (start === undefined || this.isEmpty) return undefined;
    const reached = this.searches.get(within)?.get(start) ?? this.search(start, within);
    return dpids.every((dpid) => reached.has(dpid)) ? surest(dpids.map((dpid) => reached.get(dpid))) : undefined;
  }

  /** Sound links are followed first, so a switch gets a culprit only if no sound way leads to it. */
  private search(start: Dpid, within: Within): Reached {
    const reached = new Map<Dpid, Culprit | undefined>();
    const searches = this.searches.get(within) ?? new Map<Dpid, Reached>();
    this.searches.set(within, searches.set(start, reached));
    const beyond: [Dpid, Culprit | undefined][] = [[start, this.switches.get(start)]];
    for (const [entry, culprit] of beyond) {
      const region = [entry];
      for (const dpid of region) {
        if (reached.has(dpid) || !within(dpid)) continue;
        reached.set(dpid, culprit);
        if (!culprit) searches.set(dpid, reached);
        for (const { far, obstacle } of this.waysFrom(dpid)) {
          if (reached.has(far)) continue;
          if (obstacle) beyond.push([far, culprit ?? obstacle]);
          else region.push(far);
        }
      }
    }
    return reached;
  }

  private waysFrom(dpid: Dpid): readonly Way[] {
    const { network, fabric } = this.world;
    if (!this.ways) {
      this.ways = new Map(Array.from(network.switches.keys(), (each) => [each, []]));
      for (const { id, a, b, up } of network.links.values()) {
        const obstacle = this.atPorts([a]);
        if (!(up || obstacle) || fabric.terrain.restraints.get(id) === 'blocked') continue;
        this.ways.get(a.dpid)?.push({ far: b.dpid, obstacle });
        this.ways.get(b.dpid)?.push({ far: a.dpid, obstacle });
      }
    }
    return this.ways.get(dpid) ?? [];
  }
}

function surest(culprits: readonly (Culprit | undefined)[]): Culprit | undefined {
  return culprits.find((one) => one?.alarm) ?? culprits.find((one) => one);
}
