/** `GET /api/v1/events`: server-sent events, each with one `StreamEvent` as JSON in its `data`. */

import type { Host } from './hosts.ts';
import type { Job } from './jobs.ts';
import type { Alarm, Dataflow, Domain, Link, Station, Switch, Tenant, Trunk, TrunkGroup } from './network.ts';
import type { Monitor } from './policy.ts';
import type { Guard } from './preview.ts';
import type { Slice } from './slices.ts';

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
}

export type Collection = keyof Items;
export type Collections = { [C in Collection]: Items[C][] };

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
};

export type Patches = { [C in Collection]?: { put: Items[C][]; removed: string[] } };

interface Moment {
  /** Rises by one with each event after the snapshot. */
  sequence: number;
  /** The server's clock. */
  at: number;
  /** The config's revision. */
  revision: number;
}

/** Every stream opens with a snapshot. A patch follows at least every `HEARTBEAT_MS`, empty if need be. */
export type StreamEvent = Moment &
  ({ type: 'snapshot'; collections: Collections } | { type: 'patch'; patches: Patches });

export const HEARTBEAT_MS = 3000;
