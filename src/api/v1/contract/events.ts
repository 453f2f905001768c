/**
 * `GET /api/v1/events`: server-sent events, each with one `StreamEvent` as JSON in its `data`. `/console/events` also
 * has the collection `config`, and tells new counters in `counted`, without their items.
 */

import type { Host } from './hosts.ts';
import type { Job } from './jobs.ts';
import type { Alarm, Dataflow, Domain, Link, Station, Switch, Tenant, Trunk, TrunkGroup } from './network.ts';
import type { Monitor } from './policy.ts';
import type { Guard } from './preview.ts';
import type { Slice } from './slices.ts';

/** An object's attributes, as `GET /config` gives them, without its children. Switches' rules are not streamed. */
export interface ConfigEntry {
  path: string;
  value: Readonly<Record<string, unknown>>;
  /** The one that last wrote it. */
  revision: number;
}

export interface Items {
  switches: Switch;
  links: Link;
  stations: Station;
  dataflows: Dataflow;
  domains: Domain;
  trunks: Trunk;
  trunkGroups: TrunkGroup;
  tenants: Tenant;
  alarms: Alarm;
  monitors: Monitor;
  guards: Guard;
  hosts: Host;
  slices: Slice;
  /** The newest 50. */
  jobs: Job;
  config: ConfigEntry;
}

export type Collection = keyof Items;
export type Collections = { [C in Exclude<Collection, 'config'>]: Items[C][] } & { config?: ConfigEntry[] };

/** The fields that move with traffic. */
export interface Counters {
  switches: Pick<Switch, 'flows' | 'groups' | 'meters' | 'bitRate' | 'countedAt' | 'changes'>;
  links: Pick<Link, 'bitRateAToB' | 'bitRateBToA'>;
  stations: Pick<Station, 'lastSeen' | 'sent' | 'received'>;
  dataflows: Pick<Dataflow, 'state' | 'packets' | 'bytes' | 'packetRate' | 'bitRate' | 'lostBitRate'>;
}

export const KEY_OF: { [C in Collection]: (item: Items[C]) => string } = {
  switches: ({ dpid }) => dpid,
  links: ({ id }) => id,
  stations: ({ id }) => id,
  dataflows: ({ id }) => id,
  domains: ({ name }) => name,
  trunks: ({ name }) => name,
  trunkGroups: ({ name }) => name,
  tenants: ({ name }) => name,
  alarms: ({ id }) => id,
  monitors: ({ id }) => id,
  guards: ({ name }) => name,
  hosts: ({ name }) => name,
  slices: ({ name }) => name,
  jobs: ({ id }) => id,
  config: ({ path }) => path,
};

export type Patches = {
  [C in Collection]?: { put: Items[C][]; removed: string[]; counted?: [key: string, counters: Partial<Items[C]>][] };
};

interface Moment {
  /** Rises by one with each event after the snapshot. */
  sequence: number;
  /** The server's clock. */
  at: number;
  /** The config's revision. All that the items say of config is as of just this one. */
  revision: number;
}

/** Every stream opens with a snapshot. A patch follows at least every `HEARTBEAT_MS`, empty if need be. */
export type StreamEvent = Moment &
  ({ type: 'snapshot'; collections: Collections } | { type: 'patch'; patches: Patches });

export const HEARTBEAT_MS = 3000;
