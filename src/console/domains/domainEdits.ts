import type { Edit } from '../../config/request.ts';
import { type ConfigReader, listObjects, readObject } from '../../config/tree.ts';
import { addEdit, attributeEdits } from '../staging/edits.ts';

export interface DomainValues {
  name: string;
  description: string;
  switches: string[];
}

/** Each switch's domain, by datapath ID. */
export function homesOf(config: ConfigReader): Map<string, string> {
  return new Map(
    [...listObjects(config, '', 'domain')].flatMap(([name, { switches = [] }]) => switches.map((dpid) => [dpid, name])),
  );
}

function membership(method: 'add' | 'delete', domain: string, dpids: readonly string[]): Edit[] {
  return dpids.length === 0 ? [] : [{ method, params: { path: `domain:${domain},switches`, value: dpids } }];
}

/** A switch is in at most one domain, so one that joins leaves its old domain in the same job. */
export function domainEdits(config: ConfigReader, { name, description, switches }: DomainValues): Edit[] {
  const homes = homesOf(config);
  const before = readObject(config, '', 'domain', name);
  const joining = switches.filter((dpid) => homes.get(dpid) !== name);
  const moves = joining.flatMap((dpid) => {
    const home = homes.get(dpid);
    return home === undefined ? [] : membership('delete', home, [dpid]);
  });
  if (!before) return [...moves, addEdit(`domain:${name}`, { description, switches })];
  return [
    ...moves,
    ...attributeEdits(`domain:${name}`, before, { description }),
    ...membership('delete', name, before.switches?.filter((dpid) => !switches.includes(dpid)) ?? []),
    ...membership('add', name, joining),
  ];
}
