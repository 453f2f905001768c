/** Lays all slices' flowspace on the switches, beside what tenants have. */
import type { Attributes } from '../../config/schema.ts';
import { type ConfigReader, listObjects } from '../../config/tree.ts';
import { termOf } from '../../openflow/match.ts';
import type { Dpid } from '../../openflow/model.ts';
import { parseMatch } from '../../openflow/text/index.ts';
import { fingerprint } from '../fingerprint.ts';
import type { SeenNetwork } from '../network.ts';
import type { Numbering } from '../numbering.ts';
import type { Problem } from '../policy/clause.ts';
import type { PortMap } from '../port-map.ts';
import type { TransitCompiler } from '../transit.ts';
import { type Claim, type Entry, type Ground, type Survey, survey, type Territory } from './territory.ts';

export interface Slice extends Attributes<'slice'> {
  readonly name: string;
  readonly origin: string;
  readonly number: number;
  readonly datapaths: ReadonlyMap<Dpid, Attributes<'datapath'>>;
  readonly entries: readonly (Entry & { readonly dpid?: Dpid })[];
}

const MOST_CLAIMS = 1_000_000;

interface SliceParts {
  readonly network: SeenNetwork;
  readonly portMap: PortMap;
  readonly transit: TransitCompiler;
  readonly numbers: Numbering;
}

export class SliceCompiler {
  slices: ReadonlyMap<string, Slice>;
  /** For the switches that have flowspace. One that is as it was stays the same object. */
  territories: ReadonlyMap<Dpid, Territory>;
  problems: readonly Problem[];
  cautions: readonly Problem[];
  private readonly surveys: Map<Dpid, Survey & { readonly from: string }>;

  constructor(
    private readonly parts: SliceParts,
    original?: SliceCompiler,
  ) {
    this.slices = original?.slices ?? new Map();
    this.territories = original?.territories ?? new Map();
    this.problems = original?.problems ?? [];
    this.cautions = original?.cautions ?? [];
    this.surveys = new Map(original?.surveys);
  }

  configure(config: ConfigReader): void {
    const slices = Array.from(listObjects(config, '', 'slice'), ([name, attributes]) =>
      this.read(config, name, attributes),
    );
    this.slices = new Map(slices.sort((a, b) => a.number - b.number).map((slice) => [slice.name, slice]));
    this.surveys.clear();
  }

  /** Gives the problems that are new. */
  compile(): Problem[] {
    if (this.slices.size + this.territories.size === 0) return [];
    const { network } = this.parts;
    const { entries, excess } = withinBound(
      [...this.slices.values()].flatMap((slice) => slice.entries),
      network,
    );
    const peers = peersOf(network);
    const named = new Set([...network.switches.keys(), ...entries.flatMap(({ dpid }) => dpid ?? [])]);
    for (const { dpid, profile } of network.switches.values()) if (profile.observed) named.delete(dpid);
    const surveys = new Map(Array.from(named, (dpid) => [dpid, this.surveyOf(dpid, entries, peers.get(dpid))]));
    const territories = new Map<Dpid, Territory>();
    for (const [dpid, { territory }] of surveys) {
      if (territory.areas.length === 0) continue;
      const beyond = new Map<number, readonly Claim[]>();
      for (const [port, far] of peers.get(dpid) ?? [])
        beyond.set(port, surveys.get(far.dpid)?.territory.claims.get(far.port) ?? []);
      const [old, current] = [this.territories.get(dpid), { ...territory, beyond }];
      const isSame =
        old?.claims === current.claims &&
        [...beyond.keys(), ...old.beyond.keys()].every((port) => old.beyond.get(port) === beyond.get(port));
      territories.set(dpid, isSame || (old && fingerprint(old) === fingerprint(current)) ? old : current);
    }
    const known = new Set(this.problems.map(({ path, reason }) => path + reason));
    this.territories = territories;
    this.problems = excess.concat([...surveys.values()].flatMap(({ problems }) => problems));
    this.cautions = [...surveys.values()].flatMap(({ cautions }) => cautions);
    return this.problems.filter(({ path, reason }) => !known.has(path + reason));
  }

  private read(config: ConfigReader, name: string, attributes: Attributes<'slice'>): Slice {
    const path = `slice:${name}`;
    const entries = Array.from(listObjects(config, path, 'flowspace'), ([id, entry]) => ({
      slice: name,
      path: `${path},flowspace:${id}`,
      dpid: entry.switch,
      priority: entry.priority,
      match: entry.match ? parseMatch(entry.match) : [],
      writes: entry.permission.includes('write'),
      queues: entry.queues ?? [],
      forcedQueue: entry.force_queue,
      isLent: entry.permission.some((one) => one !== 'delegate'),
    }));
    const { origin = name } = attributes;
    const datapaths = listObjects(config, path, 'datapath');
    return {
      ...attributes,
      name,
      origin,
      number: this.parts.numbers.of(origin),
      datapaths,
      entries: entries.filter(({ isLent }) => isLent),
    };
  }

  private surveyOf(dpid: Dpid, entries: Slice['entries'], peers: ReadonlyMap<number, unknown> = new Map()): Survey {
    const { network, portMap, transit } = this.parts;
    const ground: Ground = {
      dpid,
      ports: [...(network.switches.get(dpid)?.ports.keys() ?? [])],
      mappings: portMap.portsOf(dpid).flatMap((port) =>
        portMap.at({ dpid, port }).map(({ vlan, vtn, name, vlanmap, bridge }) => ({
          port,
          vlan,
          path: vlanmap ? `${bridge},vlanmap:${vlanmap}` : `vtn:${vtn},vexternal:${name}`,
        })),
      ),
      fabricPorts: transit.joined.has(dpid) ? [...peers.keys()].sort() : [],
      hasPipeline: transit.used.has(dpid),
    };
    const [known, from] = [this.surveys.get(dpid), JSON.stringify([ground, entries.length])];
    const current =
      known?.from === from
        ? known
        : {
            ...survey(
              entries.filter((entry) => (entry.dpid ?? dpid) === dpid),
              ground,
            ),
            from,
          };
    this.surveys.set(dpid, current);
    return current;
  }
}

/** An entry takes room on each port that it holds for. Those that no longer fit are not in force. */
function withinBound(
  all: Slice['entries'],
  { switches }: SeenNetwork,
): { entries: Slice['entries']; excess: Problem[] } {
  const everywhere = [...switches.values()].reduce((sum, { ports }) => sum + ports.size, 0);
  let total = 0;
  const fitting = all.findIndex(({ dpid, match }) => {
    const [places, ports] = dpid ? [1, switches.get(dpid)?.ports.size ?? 1] : [switches.size, everywhere];
    total += termOf(match, 'in_port') ? places : ports;
    return total > MOST_CLAIMS;
  });
  if (fitting < 0) return { entries: all, excess: [] };
  const reason = `flowspace entries times the ports that they hold for are at most ${MOST_CLAIMS.toLocaleString('en')}`;
  return { entries: all.slice(0, fitting), excess: all.slice(fitting).map(({ path }) => ({ path, reason })) };
}

/** Links that are down count too, so that flowspace does not change as they flap. */
function peersOf({ links }: SeenNetwork): Map<Dpid, Map<number, { dpid: Dpid; port: number }>> {
  const peers = new Map<Dpid, Map<number, { dpid: Dpid; port: number }>>();
  for (const { a, b } of links.values()) {
    peers.set(a.dpid, (peers.get(a.dpid) ?? new Map()).set(a.port, b));
    peers.set(b.dpid, (peers.get(b.dpid) ?? new Map()).set(b.port, a));
  }
  return peers;
}
