/** Which switches and routers make one tenant. */
import type { Datapath, LogicalTenant } from './model.ts';

export const TENANT_PREFIX = 'ovn:';

/** By port: the datapath that it leads to. */
export type Peers = ReadonlyMap<string, Datapath>;

/** A distributed router names a tenant rather than a gateway router, and that rather than a switch. */
const rankOf = ({ kind, pinned }: Datapath): number => (kind === 'switch' ? 2 : Number(pinned));

/** It is a step of URLs, so a name with other characters is marked by its UUID. */
function nameBy({ name, uuid }: Datapath): string {
  const plain = name.replace(/[^\p{L}\p{N}_.:@-]/gu, '-');
  return TENANT_PREFIX + (plain === name ? name : `${plain}-${uuid.slice(0, 8)}`);
}

/**
 * All that is joined belongs together. Only a provider network that several routers share stands alone, or a whole cloud
 * would be one tenant. The names follow from the network alone, so a restart keeps them. `datapaths` are sorted by name.
 */
export function tenantsOf(datapaths: readonly Datapath[], peers: Peers): LogicalTenant[] {
  const neighboursOf = ({ ports }: Datapath): Set<Datapath> =>
    new Set(ports.flatMap(({ name }) => peers.get(name) ?? []));
  const shared = new Set(
    datapaths.filter((one) => one.ports.some(({ type }) => type === 'localnet') && neighboursOf(one).size > 1),
  );
  const heads = new Map<Datapath, Datapath>();
  const groups = new Map<Datapath, Datapath[]>();
  for (const head of datapaths.toSorted((a, b) => rankOf(a) - rankOf(b))) {
    if (heads.has(head)) continue;
    const members = new Set([head]);
    for (const member of members) {
      heads.set(member, head);
      if (!shared.has(head))
        for (const next of neighboursOf(member)) if (!shared.has(next) && !heads.has(next)) members.add(next);
    }
    groups.set(head, []);
  }
  for (const one of datapaths) groups.get(heads.get(one) ?? one)?.push(one);
  return Array.from(groups, ([head, members]) => {
    const borders = members
      .flatMap(({ ports }) => ports)
      .flatMap(({ name }) => {
        const far = peers.get(name);
        const farHead = far && heads.get(far);
        return farHead && farHead !== head ? [[name, { tenant: nameBy(farHead), datapath: far.name }] as const] : [];
      });
    return {
      name: nameBy(head),
      description: head.description,
      datapaths: members,
      borders: new Map(borders),
    };
  });
}
