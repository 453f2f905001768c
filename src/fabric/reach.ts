/** Which parts of the fabric a change of config reaches. */
import { touchedNames } from '../config/integrity.ts';
import { SERVICE_KINDS } from '../config/services/permits.ts';
import type { Change, ConfigReader } from '../config/tree.ts';
import { listObjects } from '../config/tree.ts';
import type { Dpid } from '../openflow/model.ts';

export interface Reach {
  readonly vtns: readonly string[];
  /** The top-level objects that policies read, as `Policy.uses` names them. */
  readonly objects: readonly string[];
  /** Paths or trunks may differ. */
  readonly terrain: boolean;
  /** They are new or forgotten, or their ports are not what they were. */
  readonly switches: readonly Dpid[];
}

/** It still reaches the tenants to which anything may matter. */
export const NO_REACH: Reach = { vtns: [], objects: [], terrain: false, switches: [] };

export function reachOf(changes: readonly Change[]): Reach | undefined {
  const objects = changes.filter(({ before, after }) => typeof (before ?? after) === 'object');
  const avoidOf = (value: Change['before']): unknown => typeof value === 'object' && value.avoid === true;
  const terrain = objects.some(
    ({ parent, name, before, after }) =>
      /^(domain|trunk|path_policy):/.test(parent || name) || avoidOf(before) !== avoidOf(after),
  );
  const vtns = [...touchedNames('vtn', objects)];
  const read = [
    ...new Set(objects.flatMap(({ parent, name }) => policyName((parent || name).split(',')[0] ?? '') ?? [])),
  ];
  return terrain || vtns.length + read.length > 0 ? { vtns, objects: read, terrain, switches: [] } : undefined;
}

export function policyName(topLevel: string): string | undefined {
  const kind = topLevel.slice(0, topLevel.indexOf(':'));
  if (SERVICE_KINDS.includes(kind)) return 'services';
  if (kind === 'slice') return 'slices';
  if (kind === 'path_map') return kind;
  return kind === 'flowlist' || kind === 'profile' ? topLevel : undefined;
}

export function mergedReach(reaches: readonly Reach[]): Reach | undefined {
  if (reaches.length === 0) return undefined;
  return {
    vtns: reaches.flatMap(({ vtns }) => vtns),
    objects: reaches.flatMap(({ objects }) => objects),
    terrain: reaches.some(({ terrain }) => terrain),
    switches: reaches.flatMap(({ switches }) => switches),
  };
}

/** What a VTN must be resolved again for. */
export interface Interests {
  /** Those that its port maps name. */
  readonly switches: ReadonlySet<Dpid>;
  /** With VLAN maps or trunks, any port, link or claim may matter. */
  readonly everything: boolean;
}

export function interestsOf(config: ConfigReader, vtn: string): Interests {
  const path = `vtn:${vtn}`;
  const externals = [...listObjects(config, path, 'vexternal').values()];
  const hasVlanMaps = (bridge: string): boolean => listObjects(config, `${path},vbridge:${bridge}`, 'vlanmap').size > 0;
  return {
    switches: new Set(externals.flatMap((external) => external.switch ?? [])),
    everything:
      externals.some(({ trunk }) => trunk) || [...listObjects(config, path, 'vbridge').keys()].some(hasVlanMaps),
  };
}
