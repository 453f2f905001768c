/** A host's database before and after a job. Rows are paired by name, as ovs-vswitchd pairs them. */
import type { Endpoint } from '../../../fabric/network.ts';
import type { Dpid, Version } from '../../../openflow/model.ts';
import { type Entry, Graph } from '../../../ovsdb/graph.ts';
import { type Datum, pairsOf } from '../../../ovsdb/schema.ts';
import type { Cause } from '../../plan/alterations.ts';
import { dpidOf } from '../bridges.ts';
import { rowPath } from '../locate.ts';
import { portNumberOf } from '../mirrors.ts';

export interface HostDatabase {
  readonly name: string;
  /** With the job's edits, if it has any. */
  readonly graph: Graph;
  /** The bridges whose flows the job puts back. */
  readonly keepFlows?: ReadonlySet<string>;
  /** The bridges in its `dial` list. */
  readonly dial: { readonly before: readonly string[]; readonly after: readonly string[] };
}

export interface KnownSwitch {
  readonly version: Version;
  /** Weft holds it by its management socket, and not by one of its controllers. */
  readonly isDialled: boolean;
  /** Weft only looks at it. */
  readonly isObserved?: boolean;
  /** Whether a flow or a group that it has, or that the job gives it, may send to this port. */
  sendsTo(port: number): boolean;
}

/** What is known apart from the databases. */
export interface Surroundings {
  /** Where switches reach this Weft, as a controller target. */
  readonly weftTarget?: string;
  switchAt(dpid: Dpid): KnownSwitch | undefined;
  /** The other end of the port's link. */
  farEnd(end: Endpoint): Endpoint | undefined;
}

/** An interface, and where it is. */
export interface Interface {
  readonly name: string;
  readonly type: string;
  readonly options: ReadonlyMap<string, string>;
  readonly entry: Entry;
  readonly port: Entry;
  readonly bridge: Entry;
}

const TUNNEL_TYPES: readonly string[] = [
  'vxlan',
  'geneve',
  'gre',
  'ip6gre',
  'stt',
  'lisp',
  'erspan',
  'ip6erspan',
  'gtpu',
  'bareudp',
  'srv6',
];

export const isTunnel = ({ type }: Interface): boolean => TUNNEL_TYPES.includes(type);

export const nameOf = ({ row }: Entry): string => String(row.name);

export function textsOf(map: Datum | undefined): Map<string, string> {
  return new Map(pairsOf(map).map(([key, value]) => [key, String(value)]));
}

export class Side {
  readonly bridges = new Map<string, Entry>();
  readonly interfaces = new Map<string, Interface>();

  constructor(readonly graph: Graph) {
    for (const bridge of graph.rowsOf('Bridge')) {
      this.bridges.set(nameOf(bridge), bridge);
      for (const port of graph.membersOf(bridge, 'ports')) {
        for (const entry of graph.membersOf(port, 'interfaces')) {
          const [name, type] = [nameOf(entry), String(entry.row.type || 'system')];
          this.interfaces.set(name, { name, type, options: textsOf(entry.row.options), entry, port, bridge });
        }
      }
    }
  }

  on(bridge: Entry): Interface[] {
    return [...this.interfaces.values()].filter((one) => one.bridge === bridge);
  }
}

export class HostChange {
  readonly name: string;
  readonly before: Side;
  readonly after: Side;
  /** Those of its bridges that are switches of Weft's, by name. */
  readonly switches = new Map<string, Dpid>();
  readonly hasTunnels: boolean;

  constructor(
    readonly database: HostDatabase,
    readonly around: Surroundings,
  ) {
    const { name, graph } = database;
    this.name = name;
    this.after = new Side(graph);
    this.before = graph.touched.size > 0 ? new Side(new Graph(graph.schema, graph.base)) : this.after;
    for (const [bridgeName, bridge] of this.before.bridges) {
      const dpid = dpidOf(bridge);
      if (dpid && around.switchAt(dpid)) this.switches.set(bridgeName, dpid);
    }
    this.hasTunnels = [...this.before.interfaces.values()].some(isTunnel);
  }

  switchOf(bridge: Entry): KnownSwitch | undefined {
    const dpid = this.switches.get(nameOf(bridge));
    return dpid ? this.around.switchAt(dpid) : undefined;
  }

  /** The port of a switch that an interface is before the job. */
  endOf(name: string): Endpoint | undefined {
    const old = this.before.interfaces.get(name);
    const [dpid, port] = [old && this.switches.get(nameOf(old.bridge)), old && portNumberOf(old.entry)];
    return dpid && port ? { dpid, port } : undefined;
  }

  /** The interface after the job, if it is then on the same bridge under the same number. */
  kept(name: string): Interface | undefined {
    const [old, now] = [this.before.interfaces.get(name), this.after.interfaces.get(name)];
    if (!old || !now || nameOf(old.bridge) !== nameOf(now.bridge)) return undefined;
    const request = now.entry.row.ofport_request;
    const isRenumbered = name !== nameOf(now.bridge) && request !== undefined && request !== old.entry.row.ofport;
    return isRenumbered && request !== old.entry.row.ofport_request ? undefined : now;
  }

  /** The switches whose traffic may cross a bridge. One that is not Weft's may carry the host's tunnels. */
  switchesBehind(bridge: Entry): Dpid[] {
    const own = this.switches.get(nameOf(bridge));
    if (own) return [own];
    if (this.hasTunnels) return [...this.switches.values()];
    return [this.before, this.after].flatMap((side) =>
      [...side.interfaces.values()].flatMap((one) => {
        const peer = one.type === 'patch' ? side.interfaces.get(one.options.get('peer') ?? '') : undefined;
        return (peer && nameOf(peer.bridge) === nameOf(bridge) && this.switches.get(nameOf(one.bridge))) || [];
      }),
    );
  }

  /** Such as `tunnel vx1 of hv1`. */
  title(one: Interface): string {
    const kind = isTunnel(one) ? 'tunnel' : one.type === 'patch' ? 'patch port' : 'interface';
    return `${kind} ${one.name} of ${this.name}`;
  }

  bridgeTitle(bridge: Entry): string {
    return `bridge ${nameOf(bridge)} of ${this.name}`;
  }

  /** `entry` is a row from before the job. */
  cause(entry: Entry, why: string): Cause {
    return { why, path: rowPath(this.name, this.before.graph, entry) };
  }
}
