/** The traffic that port maps and VLAN maps lay claim to. Each claim, in words, can have only one owner. */
import type { Dpid } from '../openflow/model.ts';
import type { Attributes } from './schema.ts';
import { type ConfigReader, listObjects, readObject } from './tree.ts';

/** From the narrowest to the widest; the narrowest claim on a port wins. */
export const SCOPE = {
  port: (dpid: Dpid, name: string) => `port ${name} of switch ${dpid}`,
  trunk: (name: string) => `trunk ${name}`,
  switch: (dpid: Dpid) => `switch ${dpid}`,
  subdomain: (name: string) => `subdomain ${name}`,
  domain: (name: string) => `domain ${name}`,
  everywhere: 'every switch',
} as const;

export function claim(vlan: number, scope: string): string {
  return `${vlan ? `VLAN ${vlan}` : 'untagged traffic'} on ${scope}`;
}

export function scopeOf(claimed: string): string {
  return claimed.replace(/^.*? on /, '');
}

/** The VLAN tag that a vExternal's frames carry on the wire; 0 for none. */
export function wireVlan({ vlan, tagged }: Attributes<'vexternal'>): number {
  return vlan && tagged !== false ? vlan : 0;
}

export function vlanMapScope(map: Attributes<'vlanmap'>, domain: string | undefined): string {
  if (map.switch) return SCOPE.switch(map.switch);
  if (map.subdomain) return SCOPE.subdomain(map.subdomain);
  return domain ? SCOPE.domain(domain) : SCOPE.everywhere;
}

/** A VTN's claims, each with the path of its owner. */
export function* claimsOf(config: ConfigReader, vtn: string): Iterable<readonly [claim: string, owner: string]> {
  const path = `vtn:${vtn}`;
  for (const [name, external] of listObjects(config, path, 'vexternal')) {
    const scope = external.trunk
      ? SCOPE.trunk(external.trunk)
      : external.switch && SCOPE.port(external.switch, external.port ?? '');
    if (scope) yield [claim(wireVlan(external), scope), `${path},vexternal:${name}`];
  }
  const { domain } = readObject(config, '', 'vtn', vtn) ?? {};
  for (const bridge of listObjects(config, path, 'vbridge').keys()) {
    for (const [name, map] of listObjects(config, `${path},vbridge:${bridge}`, 'vlanmap')) {
      yield [claim(map.vlan ?? 0, vlanMapScope(map, domain)), `${path},vbridge:${bridge},vlanmap:${name}`];
    }
  }
}
