/** Which ports a VLAN map with `free_ports_only` may take. */
import { claimsOf, SCOPE, scopeOf } from '../../config/claims.ts';
import type { ConfigReader } from '../../config/tree.ts';
import { termOf } from '../../openflow/match.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Endpoint, SeenNetwork } from '../network.ts';
import type { Slice } from '../slices/compiler.ts';
import type { Terrain } from '../terrain.ts';

interface Neighbours {
  readonly config: ConfigReader;
  readonly network: SeenNetwork;
  readonly terrain: Terrain;
  readonly claims: ReadonlySet<string>;
  readonly slices: ReadonlyMap<string, Slice>;
}

const ANY = '*';

/** The scopes that hold all ports of a switch, from the narrowest to the widest. */
export function scopesOver(terrain: Terrain, dpid: Dpid): string[] {
  const [subdomain, domain] = [terrain.subdomainOf.get(dpid), terrain.domainOf.get(dpid)];
  return [
    SCOPE.switch(dpid),
    ...(subdomain ? [SCOPE.subdomain(subdomain.name)] : []),
    ...(domain ? [SCOPE.domain(domain)] : []),
    SCOPE.everywhere,
  ];
}

/** A port is free if no slice and no other tenant has any of its frames, and no switch may be behind it. */
export function freeFor(
  { config, network, terrain, claims, slices }: Neighbours,
  vtn: string,
): (end: Endpoint) => boolean {
  const own = new Set(Array.from(claimsOf(config, vtn), ([claim]) => claim));
  const taken = new Set([...claims].filter((claim) => !own.has(claim)).map(scopeOf));
  const entries = [...slices.values()].flatMap((slice) => slice.entries);
  const lent = new Set(entries.map(({ dpid = ANY, match }) => `${dpid} ${termOf(match, 'in_port')?.value ?? ANY}`));
  return (end) => {
    const { dpid, port } = end;
    const references = [network.switches.get(dpid)?.ports.get(port)?.name ?? '', String(port)];
    const trunk = terrain.trunkAt(end);
    const scopes = trunk ? [SCOPE.trunk(trunk)] : references.map((reference) => SCOPE.port(dpid, reference));
    const isLent = [dpid, ANY].some((device) => lent.has(`${device} ${port}`) || lent.has(`${device} ${ANY}`));
    const isTaken = [...scopes, ...scopesOver(terrain, dpid)].some((scope) => taken.has(scope));
    return !isLent && !isTaken && !network.mayLeadToSwitch(end);
  };
}
