/** OVN's logical network, as plain values. */
import type { Gateway } from '../network/observed/stations.ts';

export interface LogicalPort {
  readonly name: string;
  /** What its cloud calls it. */
  readonly description?: string;
  /** As a switch's port has it, so empty for a VM's and `router` for one toward a router. Empty on a router. */
  readonly type: string;
  readonly mac?: string;
  /** On a router, with their prefix lengths. */
  readonly addresses: readonly string[];
  /** What port security lets it use. */
  readonly security: readonly string[];
  /** The name of the port at the other end, between a router and a switch or another router. */
  readonly peer?: string;
  /** The port of the VM that a container is in. */
  readonly parent?: string;
  readonly tag?: number;
  /** The physical network of a `localnet` port. */
  readonly network?: string;
  readonly enabled: boolean;
  readonly up?: boolean;
  /** The rest is known from the southbound database alone. */
  readonly key?: number;
  /** The `system-id` of the chassis that has claimed it. */
  readonly chassis?: string;
  readonly hostname?: string;
}

export interface Acl {
  readonly name?: string;
  readonly direction: string;
  readonly tier?: number;
  readonly priority: number;
  readonly match: string;
  readonly action: string;
  /** The port group that has it, unless the switch itself does. */
  readonly group?: string;
}

export interface Route {
  readonly destination: string;
  /** An address, or `discard`. */
  readonly via: string;
  readonly port?: string;
  readonly table?: string;
  /** `destination` is matched with the packet's source. */
  readonly bySource?: boolean;
}

export interface Policy {
  readonly priority: number;
  readonly match: string;
  readonly action: string;
  readonly via: readonly string[];
}

export interface Nat {
  readonly type: string;
  readonly external: string;
  readonly logical: string;
}

/** One virtual address of a load balancer. */
export interface Balancer {
  readonly name: string;
  readonly protocol: string;
  readonly address: string;
  readonly backends: readonly string[];
}

/** A logical switch or router. */
export interface Datapath {
  readonly kind: 'switch' | 'router';
  /** Of its northbound row. */
  readonly uuid: string;
  /** No other has it: where OVN's is empty or taken, the start of the UUID is added. */
  readonly name: string;
  readonly description?: string;
  /** Its flows' `metadata`. */
  readonly key?: number;
  readonly enabled: boolean;
  /** A gateway router, which runs on one chassis. */
  readonly pinned: boolean;
  readonly ports: readonly LogicalPort[];
  readonly acls: readonly Acl[];
  readonly routes: readonly Route[];
  readonly policies: readonly Policy[];
  readonly nat: readonly Nat[];
  readonly balancers: readonly Balancer[];
}

/** Switches and routers that belong together. */
export interface LogicalTenant {
  readonly name: string;
  readonly description?: string;
  readonly datapaths: readonly Datapath[];
  /** By port: the datapath of another tenant that it leads to. */
  readonly borders: ReadonlyMap<string, { readonly tenant: string; readonly datapath: string }>;
}

/** Where a switch's stations are. */
export interface Home {
  readonly tenant: string;
  readonly switch: string;
  readonly gateways: readonly Gateway[];
}

export const NO_RULES = { acls: [], routes: [], policies: [], nat: [], balancers: [] } as const;

/** A VM's or a container's, which one chassis must claim. */
export function isStation({ kind }: Datapath, { type }: LogicalPort): boolean {
  return kind === 'switch' && type === '';
}

/** Why a station's port carries nothing, as what follows its name. */
export function troubleOf({ enabled, up, key, chassis }: LogicalPort): string | undefined {
  if (!enabled) return 'is disabled';
  if (key !== undefined && !chassis) return 'is bound to no chassis';
  return up === false ? 'is down' : undefined;
}
