/** What a tenant may map, and the edits that map it. */

import type { Edit } from '../../../config/request.ts';
import { type ConfigReader, listObjects, readObject } from '../../../config/tree.ts';
import { addEdit } from '../../staging/edits.ts';
import { freeName } from '../../staging/names.ts';
import type { PartKind } from '../parts.ts';

export interface SwitchPort {
  readonly dpid: string;
  readonly port: string;
}

export function vlanError(text: string): string | undefined {
  const valid = text === '' || (/^\d{1,4}$/.test(text) && Number(text) >= 1 && Number(text) <= 4095);
  return valid ? undefined : 'A VLAN is a number from 1 to 4095';
}

/** `undefined` unless the tenant at this path is bound to a domain. */
export function switchesAllowed(config: ConfigReader, path: string): readonly string[] | undefined {
  const domain = readObject(config, '', 'vtn', path.replace('vtn:', ''))?.domain;
  return domain ? (readObject(config, '', 'domain', domain)?.switches ?? []) : undefined;
}

/** The names in use in the tenant at a path. */
export function namesIn(config: ConfigReader, path: string, ...kinds: PartKind[]): Set<string> {
  return new Set(kinds.flatMap((kind) => [...listObjects(config, path, kind).keys()]));
}

/** vBridges, vRouters and vExternals share one set of names. */
export function nodeNames(config: ConfigReader, path: string): Set<string> {
  return namesIn(config, path, 'vbridge', 'vrouter', 'vexternal');
}

/** A vLink takes up the vBridge's interface of its own name. One that a deleted vLink left may still have filters. */
export function takenLinkNames(config: ConfigReader, path: string, vbridge: string): Set<string> {
  const bridge = `${path},vbridge:${vbridge}`;
  const inUse = new Set([...listObjects(config, path, 'vlink').values()].map((link) => link.interface));
  const interfaces = [...listObjects(config, bridge, 'interface').keys()].filter(
    (name) => inUse.has(name) || [...config.list(`${bridge},interface:${name}`)].length > 0,
  );
  return new Set([...namesIn(config, path, 'vlink'), ...interfaces]);
}

export interface NetworkWish {
  readonly vtn: string;
  readonly vbridge: string;
  readonly vlan?: number;
  readonly ports: readonly (SwitchPort & { readonly switchName: string })[];
}

/** "These ports, one network": the tenant and vBridge if they are new, and a vExternal and vLink for each port. */
export function networkEdits(config: ConfigReader, { vtn, vbridge, vlan, ports }: NetworkWish): Edit[] {
  const path = `vtn:${vtn}`;
  const taken = new Set([...nodeNames(config, path), ...takenLinkNames(config, path, vbridge), vbridge]);
  const edits = config.get('', path) ? [] : [addEdit(path, {})];
  if (!config.get(path, `vbridge:${vbridge}`)) edits.push(addEdit(`${path},vbridge:${vbridge}`, {}));
  for (const { dpid, port, switchName } of ports) {
    const name = freeName(port.startsWith(switchName) ? port : `${switchName}_${port}`, taken);
    taken.add(name);
    edits.push(
      addEdit(`${path},vexternal:${name}`, { switch: dpid, port, vlan }),
      addEdit(`${path},vlink:${name}`, { vbridge, node: name }),
    );
  }
  return edits;
}
