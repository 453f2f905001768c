/**
 * The rules that a host would get once it has spoken, for any address that it may have. They are never sent: a proof
 * supposes them, so that it covers hosts that have been silent.
 */
import type { Placement } from '../rulebook.ts';
import { tableOf } from '../tables.ts';
import { hopsOf, switchesOf } from '../tenant/model.ts';
import type { Resident } from './station-rules.ts';
import { ANY_TAG, note, noted, onTo, onVlan, placedOn, rulesFor, setField, setVlan } from './vocabulary.ts';

/** Below those of stations, and above those for strangers and for unknown addresses. */
const PRIORITY = 6;

/** A packet says by `skb_priority`, which no real rule can match, which stand-in has the address that it is routed to. */
export function standInRules({ tenant, bridge, attachment, station }: Resident): Placement[] {
  const rule = rulesFor(bridge.path, tenant);
  const here = { ...noted({ tenant: tenant.number, at: attachment.link }), ...ANY_TAG };
  const known = [setVlan(bridge.tag), note({ from: station.id, to: 0 }), onTo(tenant, 'safe')];
  const routed = hopsOf(tenant)
    .slice(0, -1)
    .map((hop) =>
      rule(
        tableOf('neighbour', hop),
        PRIORITY,
        { ...noted({ toNode: 1 }), ...onVlan(bridge.tag), skb_priority: station.id },
        [setField('eth_dst', station.mac), note({ to: 0 }), onTo(tenant, 'router_out', hop + 1)],
      ),
    );
  return [
    ...placedOn(switchesOf(attachment.members), [rule(tableOf('source'), PRIORITY, here, known)]),
    ...placedOn(bridge.edges, routed),
  ];
}
