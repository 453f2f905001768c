/** What the compiler needs to know of the network. */
import type { Dpid, Version } from '../openflow/model.ts';
import { REPORT_TABLE } from './tables.ts';

export interface Endpoint {
  readonly dpid: Dpid;
  readonly port: number;
}

export function endpointKey({ dpid, port }: Endpoint): string {
  return `${dpid}:${port}`;
}

export interface SeenSwitch {
  readonly dpid: Dpid;
  readonly profile: {
    readonly version: Version;
    readonly tables: number;
    readonly fastFailover: boolean;
    readonly maxMeter: number;
    readonly remarks: boolean;
    readonly observed?: boolean;
  };
  readonly ports: ReadonlyMap<number, { readonly name: string }>;
  /** It may still forward, but its rules cannot be changed: it carries others' traffic only as a last resort. */
  readonly lost: boolean;
}

export interface SeenLink {
  readonly id: string;
  readonly a: Endpoint;
  readonly b: Endpoint;
  readonly up: boolean;
}

export function otherEnd({ a, b }: SeenLink, { dpid, port }: Endpoint): Endpoint {
  return a.dpid === dpid && a.port === port ? b : a;
}

/** A vBridge by its path in force; or by its origin, since a job that is being prepared may have renamed it. */
export type BridgeKey = string | { readonly origin: string };

export interface SeenStation extends Endpoint {
  readonly id: number;
  readonly mac: bigint;
  /** Its vBridge's. */
  readonly origin: string;
  /** The tag on its frames; 0 for none. */
  readonly vlan: number;
  /** IPv4 and IPv6, as text. */
  readonly addresses: readonly string[];
  /** The dataflows that it sends. */
  readonly talksTo: ReadonlyMap<number, SeenDataflow>;
}

export interface SeenDataflow {
  readonly number: number;
  readonly to: { readonly id: number };
  readonly plane: number;
}

export interface SeenNetwork {
  readonly switches: ReadonlyMap<Dpid, SeenSwitch>;
  readonly links: ReadonlyMap<string, SeenLink>;
  /** The origins of the monitor groups that are in trouble. */
  readonly troubled: ReadonlySet<string>;
  readonly stations: {
    inBridge(bridge: BridgeKey): Iterable<SeenStation>;
    /** The fabric in force tells each vBridge's path. */
    follow(bridge: { readonly origin: string; readonly path: string }): void;
  };
  isPortUp(end: Endpoint): boolean;
  /** It is up, and discovery has had its turn and found no switch behind it. */
  isStationPort(end: Endpoint): boolean;
  /** Though it has no link: discovery is off, or the port's probes come out at an edge port. */
  mayLeadToSwitch(end: Endpoint): boolean;
}

/**
 * The registry of stored facts: each kind, and the JSON value that it holds under a key. A kind whose type lives further
 * up is added beside that type. Stores hold these names and values, so neither may change.
 */
export interface FactKinds {
  tree: true;
  'last number': number;
  [numbers: `numbers of ${string}`]: number;
}

/** Where the compiler keeps its choices, so that a restart makes the same rules again. */
export interface Memory {
  recall<K extends keyof FactKinds>(kind: K): Map<string, FactKinds[K]>;
  /** `undefined` forgets. */
  remember<K extends keyof FactKinds>(kind: K, key: string, value: FactKinds[K] | undefined): void;
}

/** Why a switch cannot run the tenant pipeline, if it cannot. */
export function whyUnfit({ profile }: SeenSwitch): string | undefined {
  if (profile.observed) return 'Weft only observes it; attach it on the page of its host first';
  if (profile.version < 4) return 'tenants need OpenFlow 1.3 or later';
  if (profile.tables <= REPORT_TABLE) return `tenants need ${REPORT_TABLE + 1} tables, and it has ${profile.tables}`;
  return undefined;
}
