/** A VTN, resolved against the switches and ports that exist: all that its rules are made from. */
import type { Prefix } from '../../config/prefix.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Endpoint } from '../network.ts';
import type { Stage } from '../tables.ts';

/** Where stations meet a tenant: one VLAN of a port or of a trunk. */
export interface Attachment {
  readonly vtn: string;
  /** Its vExternal's name; a generated one if it comes from a VLAN map. */
  readonly name: string;
  /** What its name was at first. */
  readonly origin: string;
  readonly vlanmap?: string;
  /** The path of its vBridge; none while it has no vLink. */
  readonly bridge?: string;
  /** The number of its vLink or VLAN map. */
  readonly link: number;
  /** The tag on the wire; 0 for none. */
  readonly vlan: number;
  readonly trunk?: { readonly name: string; readonly hash: boolean };
  /** Frames are taken from all of these, and sent by the `outlets` among them. */
  readonly members: readonly Endpoint[];
  readonly outlets: readonly Endpoint[];
}

/** What has an address on a vBridge and is not a station: a vRouter's interface, or the vBridge itself. */
export interface Speaker {
  readonly bridge: string;
  /** Its vBridge's. */
  readonly tag: number;
  readonly link: number;
  readonly mac: bigint;
  readonly prefix: Prefix;
  /** The names of the vRouter and of its interface. */
  readonly router?: string;
  readonly interface?: string;
}

export interface Route {
  /** None for a connected route. */
  readonly name?: string;
  readonly destination: Prefix;
  readonly via?: bigint;
  readonly monitor?: string;
  readonly metric?: number;
  readonly out: Speaker;
}

export interface Router {
  readonly name: string;
  readonly number: number;
  readonly interfaces: readonly Speaker[];
  /** Those in force, longest prefix first. */
  readonly routes: readonly Route[];
  /** The interfaces that it relays DHCP from, and the servers. */
  readonly relay: { readonly interfaces: readonly string[]; readonly servers: readonly bigint[] };
}

/** A static route's next hop. */
export interface Gateway {
  readonly number: number;
  readonly bridge: string;
  readonly address: bigint;
}

export interface Bridge {
  readonly name: string;
  readonly path: string;
  /** What its path was at first. */
  readonly origin: string;
  readonly tag: number;
  readonly attachments: readonly Attachment[];
  /** Broadcasts from a trunk on two switches have a tag of their own, so that its far member can leave them out. */
  readonly trunkTags: ReadonlyMap<Attachment, number>;
  readonly speakers: readonly Speaker[];
  /** The switches that must know its stations. */
  readonly edges: readonly Dpid[];
}

/** A vExternal that filters redirect to. Its frames carry this tag, and keep their addresses. */
export interface RedirectTarget {
  readonly tag: number;
  readonly attachment: Attachment;
}

export interface Tenant {
  readonly name: string;
  /** What its name was at first. */
  readonly origin: string;
  readonly number: number;
  readonly domain?: string;
  readonly attachments: readonly Attachment[];
  /** By path. */
  readonly bridges: ReadonlyMap<string, Bridge>;
  readonly routers: readonly Router[];
  readonly gateways: readonly Gateway[];
  /** The switches that its stations are on. */
  readonly edges: readonly Dpid[];
  /** The most vRouters that one of its packets can cross. */
  readonly depth: number;
  /** The plane of its traffic, unless a path map says otherwise. */
  readonly plane: number;
  /** The stages in which it has a policy. */
  readonly stages: ReadonlySet<Stage>;
  /** All the planes that its traffic can be in. */
  readonly planes: readonly number[];
  readonly redirectsToRouter: boolean;
  readonly targets: readonly RedirectTarget[];
  /** By vExternal, the paths of the out filters that its copy of a broadcast must pass. */
  readonly guards: ReadonlyMap<string, readonly string[]>;
}

export function switchesOf(ends: Iterable<Endpoint>): Dpid[] {
  return [...new Set(Array.from(ends, ({ dpid }) => dpid))].sort();
}

/** 0 to `depth`: each hop is a vBridge, and all but the last may lead into a vRouter. */
export function hopsOf({ depth }: Tenant): number[] {
  return Array.from({ length: depth + 1 }, (_, hop) => hop);
}
