/** Which parts of the fabric a change of config reaches. */
import { touchedNames } from '../config/integrity.ts';
import type { Change, ConfigReader } from '../config/tree.ts';
import { listObjects } from '../config/tree.ts';
import type { Dpid } from '../openflow/model.ts';

export interface Reach {
  readonly vtns: Iterable<string>;
  /** Paths or trunks may differ. */
  readonly terrain: boolean;
}

export function reachOf(changes: readonly Change[]): Reach | undefined {
  const objects = changes.filter(({ before, after }) => typeof (before ?? after) === 'object');
  const avoidOf = (value: Change['before']): unknown => typeof value === 'object' && value.avoid === true;
  const terrain = objects.some(
    ({ parent, name, before, after }) => /^(domain|trunk):/.test(parent || name) || avoidOf(before) !== avoidOf(after),
  );
  const vtns = touchedNames('vtn', objects);
  return terrain || vtns.size > 0 ? { vtns, terrain } : undefined;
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
