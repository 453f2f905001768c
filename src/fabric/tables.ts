/**
 * The tenant pipeline. A packet walks its whole virtual network on the switch that it enters by. OpenFlow jumps only
 * forward, so the stages of one vBridge and one vRouter are laid out again for each hop. See docs/reference/tenants.md.
 */

const HEAD = ['untag', 'retag', 'source', 'safe', 'police_external', 'police_vtn', 'vtn_in', 'external_in'] as const;

const HOP = [
  'router_out',
  'bridge_in',
  'bridge',
  'police_bridge',
  'lookup',
  'bridge_to_router',
  'router_in',
  'services',
  'route',
  'neighbour',
] as const;

const TAIL = [
  'bridge_out',
  'external_out',
  'vtn_out',
  'path',
  'address',
  'forward',
  'deliver',
  'police_flood',
  'flood',
  'border',
  'spread',
] as const;

export type HopStage = (typeof HOP)[number];
export type Stage = (typeof HEAD | typeof TAIL)[number] | HopStage;

/** The most vRouters that one packet can cross. */
export const MAX_ROUTERS = 5;

export const FIRST_TABLE = 128;
const ORDER: readonly Stage[] = [...HEAD, ...Array.from({ length: MAX_ROUTERS + 1 }, () => HOP).flat(), ...TAIL];

/** Stages that have rules for every tenant. The others are jumped over unless a tenant has a policy there. */
const ALWAYS: ReadonlySet<Stage> = new Set(['lookup', 'route', 'neighbour', 'path', 'address', 'flood']);

/** Shared with the operator and with foreign rules. */
export const ENTRY_TABLE = 0;
export const WATCH_TABLE = 252;
export const REPORT_TABLE = 253;

/** Each of these decides on one filtered interface's copy of a broadcast. */
export const COPY_TABLES = {
  first: FIRST_TABLE + ORDER.length,
  count: WATCH_TABLE - FIRST_TABLE - ORDER.length,
} as const;

export function isHopStage(stage: Stage): stage is HopStage {
  return HOP.some((one) => one === stage);
}

export function tableOf(stage: Stage, hop = 0): number {
  return FIRST_TABLE + ORDER.indexOf(stage) + hop * HOP.length;
}

export function stageOf(table: number): Stage | undefined {
  return ORDER[table - FIRST_TABLE];
}

/** The first table from this one on in which a tenant with these policy stages has rules. */
export function firstUsed(stages: ReadonlySet<Stage>, table: number): number {
  const stage = stageOf(table);
  return !stage || ALWAYS.has(stage) || stages.has(stage) ? table : firstUsed(stages, table + 1);
}

export const TABLE_NAMES: ReadonlyMap<number, string> = new Map([
  ...ORDER.map((stage, index) => {
    const hop = isHopStage(stage) ? Math.floor((index - HEAD.length) / HOP.length) : 0;
    return [FIRST_TABLE + index, `weft_${stage}${hop ? `_${hop}` : ''}`] as const;
  }),
  [WATCH_TABLE, 'weft_watch'],
  [REPORT_TABLE, 'weft_report'],
]);
