/** Flowspace, laid on one switch: who has which packets on each port, and in which band of priorities. */
import { FIELDS } from '../../openflow/fields.ts';
import { canonicalMatch, matchOf, overlaps, termOf } from '../../openflow/match.ts';
import { type Dpid, type Match, PORT } from '../../openflow/model.ts';
import type { Problem } from '../policy/clause.ts';
import { BANDS, PRIORITIES } from './layout.ts';

/** A flowspace entry. */
export interface Entry {
  readonly slice: string;
  readonly path: string;
  readonly priority: number;
  readonly match: Match;
  readonly writes: boolean;
  readonly queues: readonly number[];
  readonly forcedQueue?: number;
}

/** An entry, or on a switch with tenants its part on one port. `floor` is the lowest priority of its band. */
export interface Area extends Entry {
  readonly floor: number;
}

/** Packets on one port, as `match` without `in_port`. Tenants have no `slice`, and come before all. */
export interface Claim {
  readonly slice?: string;
  readonly priority: number;
  readonly match: Match;
}

export interface Territory {
  readonly dpid: Dpid;
  /** Those that write first, the highest first. */
  readonly areas: readonly Area[];
  readonly bandSize: number;
  /** For each port of the switch. */
  readonly claims: ReadonlyMap<number, readonly Claim[]>;
  /** The claims at the other end of each link. */
  readonly beyond: ReadonlyMap<number, readonly Claim[]>;
}

/** What tenants have on a switch. */
export interface Ground {
  readonly dpid: Dpid;
  readonly ports: readonly number[];
  readonly mappings: readonly { readonly port: number; readonly vlan: number; readonly path: string }[];
  /** The ports on which tagged frames are the tenants' fabric. */
  readonly fabricPorts: readonly number[];
  readonly hasPipeline: boolean;
}

export interface Survey {
  readonly territory: Omit<Territory, 'beyond'>;
  /** Each leaves an entry out of force, on some ports or all. */
  readonly problems: Problem[];
  readonly cautions: Problem[];
}

export const UNTAGGED = matchOf({ vlan_tci: [0, 0x1fff] });
export const TAGGED = matchOf({ vlan_tci: [0x1000, 0x1000] });

export const onPort = (port: number): Match => [{ field: FIELDS.in_port, value: BigInt(port) }];
export const withoutPort = (match: Match): Match => match.filter(({ field }) => field !== FIELDS.in_port);

export function intersection(a: Match, b: Match): Match | undefined {
  return overlaps(a, b) ? canonicalMatch([...a, ...b]) : undefined;
}

/** The switch's own port is lent only by name. */
export function isOn({ match }: Pick<Entry, 'match'>, port: number): boolean {
  const named = termOf(match, FIELDS.in_port);
  return named ? Number(named.value) === port : port !== PORT.LOCAL;
}

/** Frames with a tag of VLAN 0 count as untagged. */
function mappedFrames(vlan: number): Match {
  return matchOf({ vlan_tci: vlan ? [0x1000 | vlan, 0x1fff] : [0, 0xfff] });
}

/** `entries` are in the order of their slices' numbers. */
export function survey(entries: readonly Entry[], ground: Ground): Survey {
  const problems: Problem[] = [];
  const cautions: Problem[] = [];
  const { floors, bandSize } = bandsOf(
    entries.filter(({ writes }) => writes),
    ground.dpid,
    problems,
  );
  const areas = entries
    .filter((entry) => !entry.writes || floors.has(entry))
    .flatMap((entry) =>
      besideTenants(entry, ground, problems, cautions).map((match) => ({
        ...entry,
        match,
        floor: floors.get(entry) ?? 0,
      })),
    )
    .sort((a, b) => b.floor - a.floor);
  const claimsAt = (port: number): Claim[] => [
    ...ground.mappings
      .filter((one) => one.port === port)
      .map(({ vlan }) => ({ priority: Infinity, match: mappedFrames(vlan) })),
    ...(ground.fabricPorts.includes(port) ? [{ priority: Infinity, match: TAGGED }] : []),
    ...areas
      .filter((area) => area.writes && overlaps(area.match, onPort(port)))
      .map(({ slice, floor, match }) => ({ slice, priority: floor, match: withoutPort(match) })),
  ];
  const claims = new Map(ground.ports.map((port) => [port, claimsAt(port)]));
  return { territory: { dpid: ground.dpid, areas, bandSize, claims }, problems, cautions };
}

/** An entry lies one layer above the highest that it overlaps of another slice. A slice has a band in each of its layers. */
function bandsOf(
  entries: readonly Entry[],
  dpid: Dpid,
  problems: Problem[],
): { floors: Map<Entry, number>; bandSize: number } {
  const layers = new Map<Entry, number>();
  const bySlice = new Map(entries.map(({ slice }): [string, Entry[]] => [slice, []]));
  for (const entry of entries.toSorted((a, b) => a.priority - b.priority)) {
    const beneath = [...bySlice].flatMap(([slice, others]) =>
      slice === entry.slice ? [] : others.filter(({ match }) => overlaps(match, entry.match)),
    );
    const rival = beneath.find(({ priority }) => priority === entry.priority);
    if (rival)
      problems.push({
        path: entry.path,
        reason: `it overlaps ${rival.path} at the same priority, so neither would have the packets`,
      });
    else {
      layers.set(
        entry,
        beneath.reduce((highest, other) => Math.max(highest, (layers.get(other) ?? 0) + 1), 0),
      );
      bySlice.get(entry.slice)?.push(entry);
    }
  }
  const bandOf = (entry: Entry): string => `${layers.get(entry)} ${entry.slice}`;
  const placed = entries
    .filter((entry) => layers.has(entry))
    .sort((a, b) => (layers.get(a) ?? 0) - (layers.get(b) ?? 0));
  const bands = [...new Set(placed.map(bandOf))];
  const count = Math.min(BANDS.most, Math.max(BANDS.least, 2 ** Math.ceil(Math.log2(bands.length))));
  const bandSize = PRIORITIES.count / count;
  const floors = new Map<Entry, number>();
  for (const entry of placed) {
    const band = bands.indexOf(bandOf(entry));
    if (band < count) floors.set(entry, PRIORITIES.first + band * bandSize);
    else problems.push({ path: entry.path, reason: `switch ${dpid} has no band of priorities left` });
  }
  return { floors, bandSize };
}

/** Tenants' rules lie below all bands, so an entry is cut until it matches nothing of theirs. */
function besideTenants(entry: Entry, ground: Ground, problems: Problem[], cautions: Problem[]): Match[] {
  const { dpid, ports, mappings, fabricPorts, hasPipeline } = ground;
  const { path } = entry;
  if (!hasPipeline && mappings.length === 0) return [entry.match];
  return ports.flatMap((port) => {
    const match = isOn(entry, port) && intersection(entry.match, onPort(port));
    if (!match) return [];
    const taken = mappings.find((one) => one.port === port && overlaps(match, mappedFrames(one.vlan)));
    if (taken) problems.push({ path, reason: `it overlaps ${taken.path}, on port ${port} of switch ${dpid}` });
    if (taken || !fabricPorts.includes(port)) return taken ? [] : [match];
    const untagged = intersection(match, UNTAGGED);
    const reason = `tagged frames on the link at port ${port} of switch ${dpid} are the tenants'; mark both its ports 'edge' to lend it whole`;
    if (!untagged) cautions.push({ path, reason });
    return untagged ? [untagged] : [];
  });
}
