/** What must hold between objects. It is checked at a job's end, so a job may pass through states that break it. */
import type { Dpid } from '../openflow/model.ts';
import { JobError } from './errors.ts';
import { topLevelName } from './path.ts';
import type { Attributes, Kind } from './schema.ts';
import { type Change, type ConfigReader, type Draft, listObjects } from './tree.ts';
import { completeLinks } from './vlinks.ts';

/** The top-level objects of a kind that the changes reach into. */
export function touchedNames(kind: Kind, changes: readonly Change[]): Set<string> {
  const names = new Set<string>();
  for (const change of changes) {
    const name = topLevelName(kind, change);
    if (name) names.add(name);
  }
  return names;
}

/** The VLAN tag that a vExternal's frames carry on the wire; 0 for none. */
export function wireVlan({ vlan, tagged }: Attributes<'vexternal'>): number {
  return vlan && tagged !== false ? vlan : 0;
}

export function checkIntegrity(draft: Draft, changes: readonly Change[]): void {
  for (const vtn of touchedNames('vtn', changes)) completeLinks(draft, `vtn:${vtn}`);
  const mapped = changes.filter(({ name, after }) => after && name.startsWith('vexternal:'));
  if (mapped.length > 0) checkPortMaps(draft, new Set(mapped.map(({ parent, name }) => `${parent},${name}`)));
  if (touchedNames('domain', changes).size > 0) checkDomains(draft);
}

function checkPortMaps(config: ConfigReader, changed: ReadonlySet<string>): void {
  const owners = new Map<string, string>();
  for (const vtn of listObjects(config, '', 'vtn').keys()) {
    for (const [name, external] of listObjects(config, `vtn:${vtn}`, 'vexternal')) {
      const path = `vtn:${vtn},vexternal:${name}`;
      if (!external.switch !== !external.port) throw new JobError(path, "a port map needs both 'switch' and 'port'");
      if (external.tagged && !external.vlan) throw new JobError(path, "'tagged' needs a 'vlan'");
      if (!external.switch) continue;
      const vlan = wireVlan(external);
      const traffic = `${vlan ? `VLAN ${vlan}` : 'untagged traffic'} on port ${external.port} of switch ${external.switch}`;
      const other = owners.get(traffic);
      if (other) {
        const [place, owner] = changed.has(path) ? [path, other] : [other, path];
        throw new JobError(place, `${traffic} already belongs to ${owner}`);
      }
      owners.set(traffic, path);
    }
  }
}

function checkDomains(config: ConfigReader): void {
  const homes = new Map<Dpid, string>();
  for (const [name, { switches = [] }] of listObjects(config, '', 'domain')) {
    for (const dpid of switches) {
      const other = homes.get(dpid);
      if (other) throw new JobError(`domain:${name},switches`, `switch ${dpid} is already in domain:${other}`);
      homes.set(dpid, name);
    }
  }
}
