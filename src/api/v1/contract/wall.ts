/**
 * `GET /api/v1/wall/events`: the `StreamEvent`s of what a map draws, and between them events of the type `board`,
 * each with one `Board`.
 */

import type { Outcome } from '../../../config/job-state.ts';
import type { BlindSpots } from './blind-spots.ts';
import type { Job } from './jobs.ts';
import type { Alarm } from './network.ts';

/** `all`, `domain:<name>` or `tenant:<name>`. */
export type WallView = string;
export const WHOLE_NETWORK: WallView = 'all';
export const MOST_VIEWS = 24;
/** Begins a link's secret. */
export const WALL_PREFIX = 'weftwall_';

export function narrowingOf(view: WallView): { domain?: string; tenant?: string } {
  const [, domain, tenant] = /^(?:domain:(.+)|tenant:(.+))$/.exec(view) ?? [];
  return { domain, tenant };
}

export interface WallLink {
  id: string;
  /** Who made it. It ends with that user. */
  user: string;
  /** By view, for those whose tenant or domain had been renamed when the link was made. */
  origins?: Record<WallView, string>;
  label: string;
  views: WallView[];
  createdAt: number;
  expiresAt?: number;
}

export interface Count {
  all: number;
  failing: number;
  /** Observed ones whose source is away. */
  stale?: number;
}

export interface Load {
  id: string;
  name: string;
  bitRate: number;
  /** Of a sender: what its broken dataflows lose, which `bitRate` leaves out. */
  lostBitRate?: number;
  /** Its rate comes from samples. */
  estimated?: boolean;
  /** Its share of a link's speed, where that is known. */
  use?: number;
}

/** Only the faults of OVN's tenants have no `since`. */
export type BoardAlarm = Pick<Alarm, 'id' | 'severity' | 'message'> & { since?: number; acknowledged: boolean };
export type BoardJob = Pick<Job, 'id' | 'status' | 'submittedAt'> & { outcome: Outcome; what: string };

/** All that one view shows beside its map. Its size does not grow with the network, but for `footprint`. */
export interface Board {
  view: WallView;
  /** The view under its new name, if its domain or tenant has been renamed. */
  renamedTo?: WallView;
  /** Its domain or tenant does not exist. */
  missing: boolean;
  switches: Count;
  links: Count;
  /** What `switches` and `links` count as sound, though nothing has checked it. */
  blind: BlindSpots;
  stations: number;
  /** Some stations are only observed. Their traffic is `estimated` from samples, or `unknown` if none is measured. */
  traffic?: 'estimated' | 'unknown';
  /** What its stations send. */
  bitRate: number;
  /** The part of that which broken dataflows lose. */
  lostBitRate: number;
  /** `failing` counts the critical ones. */
  alarms: Count;
  worstAlarms: BoardAlarm[];
  busiestLinks: Load[];
  /** Tenants; in a tenant's view, its vBridges. */
  busiestSenders: Load[];
  jobs: BoardJob[];
  /** A tenant's switches, and the links that its dataflows take. */
  footprint?: { switches: string[]; links: string[] };
}
