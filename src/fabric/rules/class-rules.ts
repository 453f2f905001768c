/**
 * Where services have address classes, a packet passes four tables in place of one:
 *
 * 1. `services` writes the classes of its source over `to`, which clears `toNode`.
 * 2. `route` adds those of its destination.
 * 3. `neighbour` holds the verdicts.
 * 4. The next hop's `services` works `to` out again from the vLink, and that hop routes the packet.
 *
 * The usual rules of these tables all have `toNode` set, or a lower priority, and stay. So a switch that is sent later
 * tables first goes over to classes without losing a packet.
 */
import type { Prefix } from '../../config/prefix.ts';
import { ETHERTYPE } from '../../packet/index.ts';
import { classBits, NODE } from '../layout.ts';
import type { Post } from '../policy/clause.ts';
import { addressFields, type Side } from '../policy/flow-list.ts';
import type { Placement } from '../rulebook.ts';
import { tableOf } from '../tables.ts';
import type { Tenant } from '../tenant/model.ts';
import { ANY_TAG, type Fields, goTo, note, noted, placedOn, rulesFor } from './vocabulary.ts';

/** Above the verdicts of a tenant without classes, and below what lets a vRouter's own packets pass. */
const PRIORITY = { back: 46, classed: 45, rest: 44 } as const;

export const verdictTable = (hop: number): number => tableOf('neighbour', hop);
export const tableAfterVerdict = (hop: number): number => tableOf('services', hop + 1);

/** Without a prefix, it is the rule for all other addresses. */
export function classRules(
  tenant: Tenant,
  { place, hops, dpids }: Post,
  side: Side,
  classes: readonly (readonly [prefix: Prefix | undefined, bits: number])[],
): Placement[] {
  const rule = rulesFor(`${place},enforce_services`, tenant);
  const ours: Fields = {
    ...noted({ tenant: tenant.number, toNode: side === 'src' ? 1 : 0 }),
    ...ANY_TAG,
    eth_type: ETHERTYPE.ipv4,
  };
  const rules = hops.flatMap((hop) =>
    classes.map(([prefix, bits]) => {
      const priority = prefix ? PRIORITY.classed : PRIORITY.rest;
      const fields = { ...ours, ...(prefix && addressFields(side, prefix)) };
      if (side === 'src')
        return rule(tableOf('services', hop), priority, fields, [note({ to: bits }), goTo(tableOf('route', hop))]);
      const [value, mask] = classBits({ value: bits, mask: bits });
      const noting = bits ? [{ type: 'write_metadata', value, mask } as const] : [];
      return rule(tableOf('route', hop), priority, fields, [...noting, goTo(verdictTable(hop))]);
    }),
  );
  return placedOn(dpids, rules);
}

export function backToRouterRules(tenant: Tenant, { place, hops, dpids }: Post): Placement[] {
  const rule = rulesFor(`${place},enforce_services`, tenant);
  const rules = hops.flatMap((hop) =>
    tenant.routers.flatMap(({ number, interfaces }) =>
      interfaces.map(({ link }) =>
        rule(tableAfterVerdict(hop), PRIORITY.back, noted({ tenant: tenant.number, at: link, toNode: 0 }), [
          note({ to: NODE.router + number }),
          goTo(tableOf('route', hop + 1)),
        ]),
      ),
    ),
  );
  return placedOn(dpids, rules);
}
