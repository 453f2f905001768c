/** A VTN's config, resolved against the switches and ports that exist. */
import { wireVlan } from '../config/integrity.ts';
import { type ConfigReader, listObjects } from '../config/tree.ts';
import type { Dpid } from '../openflow/model.ts';
import { type Endpoint, type ObservedSwitch, whyUnfit } from './network.ts';

/** A vExternal whose port exists. */
export interface Mapping extends Endpoint {
  readonly vtn: string;
  readonly vexternal: string;
  /** The tag on the wire; 0 for none. */
  readonly vlan: number;
  /** The path of the vBridge that it is linked to. */
  readonly bridge?: string;
}

export interface Tenant {
  readonly mappings: readonly Mapping[];
  /** The switches that it names, known or not. */
  readonly switches: ReadonlySet<Dpid>;
}

export function resolveTenant(config: ConfigReader, vtn: string, known: ReadonlyMap<Dpid, ObservedSwitch>): Tenant {
  const path = `vtn:${vtn}`;
  const links = [...listObjects(config, path, 'vlink').values()];
  const bridgeOf = new Map(links.map(({ node, vbridge }) => [node, `${path},vbridge:${vbridge}`]));
  const mappings: Mapping[] = [];
  const switches = new Set<Dpid>();
  for (const [vexternal, external] of listObjects(config, path, 'vexternal')) {
    if (!external.switch) continue;
    switches.add(external.switch);
    const host = known.get(external.switch);
    if (!host || whyUnfit(host)) continue;
    const [port] = [...host.ports].find(([, { name }]) => name === external.port) ?? [];
    if (port === undefined) continue;
    mappings.push({ vtn, vexternal, dpid: host.dpid, port, vlan: wireVlan(external), bridge: bridgeOf.get(vexternal) });
  }
  return { mappings, switches };
}
