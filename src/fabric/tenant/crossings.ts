import { MAX_ROUTERS } from '../tables.ts';
import type { Speaker, Tenant } from './model.ts';
import { routeTo } from './routers.ts';

export interface Crossing {
  readonly router: string;
  readonly in: Speaker;
  readonly out: Speaker;
}

/** The vRouters that take a packet from a vBridge towards an address, given the interface that it last leaves by. */
export function crossingsOf(tenant: Tenant, bridge: string, address: bigint, lastMac: bigint): Crossing[] {
  const follow = (entry: Speaker | undefined, left: number): Crossing[] | undefined => {
    const router = tenant.routers.find(({ name }) => name === entry?.router);
    const route = router && left > 0 ? routeTo(router, address) : undefined;
    if (!entry || !router || !route) return undefined;
    const next = tenant.bridges.get(route.out.bridge)?.speakers.find(({ prefix }) => prefix.address === route.via);
    const rest = route.out.mac === lastMac ? [] : follow(next, left - 1);
    return rest && [{ router: router.name, in: entry, out: route.out }, ...rest];
  };
  const entries = tenant.bridges.get(bridge)?.speakers ?? [];
  return entries.map((entry) => follow(entry, MAX_ROUTERS)).find(Boolean) ?? [];
}
