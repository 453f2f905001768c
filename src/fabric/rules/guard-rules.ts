/**
 * Out filters on broadcasts. One table cannot decide for several ports at once, so each filter that can drop gets a
 * table of its own, on the switch that the copy leaves by. A copy is sent or not: it is neither marked nor redirected.
 */
import { type Action, PORT } from '../../openflow/model.ts';
import type { Clause } from '../policy/clause.ts';
import { alternativesOf } from '../policy/flow-list.ts';
import type { GeneratedRule, Placement } from '../rulebook.ts';
import { COPY_TABLES } from '../tables.ts';
import { hitTallies, tallies } from '../tallies.ts';
import { type Bridge, switchesOf, type Tenant } from '../tenant/model.ts';
import { type Copy, copiesOn, hasOwnSpread, sendKeepingTag } from './flood-rules.ts';
import { ANY_TAG, goTo, note, noted, placedOn, rulesFor, WATCH } from './vocabulary.ts';

const TOP_PRIORITY = 0xffff;

export function guardRules(tenant: Tenant, bridge: Bridge, clauses: readonly Clause[]): Placement[] {
  return switchesOf(bridge.attachments.flatMap(({ members }) => members)).flatMap((dpid) => {
    const guarded = copiesOn(bridge, dpid).flatMap((copy) => {
      const places = tenant.guards.get(copy.attachment.name) ?? [];
      const shared = hasOwnSpread(bridge, copy.attachment, { dpid, port: copy.port });
      return places.map((place, index) => ({ copy, place, shared, later: places.length - 1 - index }));
    });
    const slots = guarded.slice(0, COPY_TABLES.count);
    const jump = (index: number): Action[] =>
      index < slots.length ? [goTo(COPY_TABLES.first + index)] : [note({ to: 0 }), WATCH];
    const rules = slots.flatMap(({ copy, place, shared, later }, index) =>
      slotRules(
        tenant,
        bridge,
        clauses.filter(({ post, fault }) => post.place === place && !fault),
        {
          table: COPY_TABLES.first + index,
          copy,
          shared,
          sends: later === 0,
          passed: jump(index + 1),
          stopped: jump(index + 1 + later),
        },
      ),
    );
    return placedOn([dpid], rules);
  });
}

interface Slot {
  readonly table: number;
  readonly copy: Copy;
  /** A frame may have to go back out of the port that it came in by. */
  readonly shared: boolean;
  /** It is the last filter before the port. */
  readonly sends: boolean;
  readonly passed: readonly Action[];
  readonly stopped: readonly Action[];
}

function slotRules(tenant: Tenant, bridge: Bridge, clauses: readonly Clause[], slot: Slot): GeneratedRule[] {
  const { table, copy, passed, stopped } = slot;
  const { name, link } = copy.attachment;
  const rule = rulesFor(bridge.path, tenant);
  const ours = { ...noted({ to: bridge.tag }), ...ANY_TAG };
  const ways = (slot.shared && slot.sends ? [copy.port, PORT.IN_PORT] : [copy.port]).map((port, rank) => {
    const { actions, groups } = slot.sends ? sendKeepingTag({ ...copy, port }) : { actions: [], groups: [] };
    return {
      rank,
      groups,
      fields: { ...ours, ...(rank > 0 && { in_port: copy.port }) },
      pass: [...actions, ...passed],
    };
  });
  const sent = slot.sends ? tallies('tx', 'unicast', name, bridge.name, '') : [];
  return [
    rule(table, TOP_PRIORITY, noted({ to: bridge.tag, at: link }), stopped),
    ...ways.flatMap(({ rank, groups, fields, pass }) => [
      ...groups,
      rule(table, rank, fields, pass, { counts: sent }),
      ...clauses.flatMap((clause) => {
        const passes = clause.effect.kind === 'pass';
        const counts = passes ? sent : tallies('drop', 'filter', clause.post.node, '');
        return alternativesOf(clause.list).map((one) =>
          rule(table, clause.priority + rank, { ...one.fields, ...fields }, passes ? pass : stopped, {
            counts: [...hitTallies(clause, one.number), ...counts],
          }),
        );
      }),
    ]),
  ];
}
