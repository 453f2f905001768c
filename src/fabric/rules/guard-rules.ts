/**
 * Out filters on broadcasts. One table cannot decide for several ports at once, so each filter that can drop gets a
 * table of its own, on the switch that the copy leaves by. A copy is sent or not: it is neither marked nor redirected.
 */
import { type Action, type Dpid, PORT } from '../../openflow/model.ts';
import type { Clause } from '../policy/clause.ts';
import { alternativesOf } from '../policy/flow-list.ts';
import type { GeneratedRule, Placement } from '../rulebook.ts';
import { COPY_TABLES } from '../tables.ts';
import { hitTallies, tallies } from '../tallies.ts';
import { type Bridge, switchesOf, type Tenant } from '../tenant/model.ts';
import { type Copy, copiesOn, hasOwnSpread, sendKeepingTag } from './flood-rules.ts';
import { ANY_TAG, type Fields, goTo, note, noted, placedOn, rulesFor, WATCH } from './vocabulary.ts';

const TOP_PRIORITY = 0xffff;

/** One filter's table, for one copy. */
export interface Slot {
  readonly bridge: Pick<Bridge, 'name' | 'path' | 'tag'>;
  readonly dpid: Dpid;
  /** The filter's path. */
  readonly place: string;
  readonly table: number;
  readonly copy: Copy;
  /** A frame may have to go back out of the port that it came in by. */
  readonly shared: boolean;
  /** It is the last filter before the port. */
  readonly sends: boolean;
  readonly passed: readonly Action[];
  readonly stopped: readonly Action[];
}

export function* slotsOf({ bridges, guards }: Tenant): Iterable<Slot> {
  for (const bridge of guards.size > 0 ? bridges.values() : []) {
    const { name, path, tag, attachments } = bridge;
    for (const dpid of switchesOf(attachments.flatMap(({ name, members }) => (guards.has(name) ? members : [])))) {
      const guarded = copiesOn(bridge, dpid).flatMap((copy) =>
        (guards.get(copy.attachment.name) ?? []).map((place, index, all) => ({
          copy,
          place,
          later: all.length - 1 - index,
        })),
      );
      const slots = guarded.slice(0, COPY_TABLES.count);
      const jump = (index: number): Action[] =>
        index < slots.length ? [goTo(COPY_TABLES.first + index)] : [note({ to: 0 }), WATCH];
      yield* slots.map(({ copy, place, later }, index) => ({
        bridge: { name, path, tag },
        dpid,
        place,
        table: COPY_TABLES.first + index,
        copy,
        shared: hasOwnSpread(bridge, copy.attachment, { dpid, port: copy.port }),
        sends: later === 0,
        passed: jump(index + 1),
        stopped: jump(index + 1 + later),
      }));
    }
  }
}

/** For what no entry of the filter takes. */
export function slotRules(tenant: Tenant, slot: Slot): Placement[] {
  const { bridge, table, copy, stopped } = slot;
  const rule = rulesFor(bridge.path, tenant);
  const rules = waysOf(slot).flatMap(({ rank, groups, fields, pass }) => [
    ...groups,
    rule(table, rank, fields, pass, { counts: sentBy(slot) }),
  ]);
  const own = rule(table, TOP_PRIORITY, noted({ to: bridge.tag, at: copy.attachment.link }), stopped);
  return placedOn([slot.dpid], [own, ...rules]);
}

export function slotClauseRules(tenant: Tenant, slot: Slot, clause: Clause): Placement[] {
  const rule = rulesFor(slot.bridge.path, tenant);
  const passes = clause.effect.kind === 'pass';
  const counts = passes ? sentBy(slot) : tallies('drop', 'filter', clause.post.node, '');
  const rules = waysOf(slot).flatMap(({ rank, fields, pass }) =>
    alternativesOf(clause.list).map((one) =>
      rule(slot.table, clause.priority + rank, { ...one.fields, ...fields }, passes ? pass : slot.stopped, {
        counts: [...hitTallies(clause, one.number), ...counts],
      }),
    ),
  );
  return placedOn([slot.dpid], rules);
}

function sentBy({ sends, copy, bridge }: Slot): string[] {
  return sends ? tallies('tx', 'unicast', copy.attachment.name, bridge.name, '') : [];
}

interface Way {
  readonly rank: number;
  readonly groups: readonly GeneratedRule[];
  readonly fields: Fields;
  readonly pass: readonly Action[];
}

function waysOf({ bridge, copy, shared, sends, passed }: Slot): Way[] {
  return (shared && sends ? [copy.port, PORT.IN_PORT] : [copy.port]).map((port, rank) => {
    const { actions, groups } = sends ? sendKeepingTag({ ...copy, port }) : { actions: [], groups: [] };
    const fields = { ...noted({ to: bridge.tag }), ...ANY_TAG, ...(rank > 0 && { in_port: copy.port }) };
    return { rank, groups, fields, pass: [...actions, ...passed] };
  });
}
