/** A packet as a table's matches see it. */
import { ALL_FIELDS, FIELDS, type Field } from '../openflow/fields.ts';
import type { Action } from '../openflow/model.ts';
import { actionSetOutput } from './action-set.ts';
import type { Datapath } from './datapath.ts';
import type { Lookup } from './flow-table.ts';
import type { Packet } from './packet.ts';
import type { Rule, Unjudged } from './trace.ts';

/** They read as zero in a fragment; with `nx-match`, only in a later one. */
export const TRANSPORT_PORTS: ReadonlySet<Field> = new Set(
  ALL_FIELDS.filter(({ name }) => /^(tcp|udp|sctp)_(src|dst)$|^icmp/.test(name)),
);

export function lookUp<R extends Rule>(
  datapath: Datapath<R>,
  table: number,
  packet: Packet,
  actionSet: readonly Action[],
): Lookup<R> | Unjudged {
  const hidesPorts = packet.layout.ip?.fragment !== undefined && datapath.fragments !== 'nx-match';
  let unreadable: Field | undefined;
  const found = datapath.tables.get(table)?.lookup((field) => {
    if (field === FIELDS.actset_output) return BigInt(actionSetOutput(actionSet));
    if (!packet.knows(field)) unreadable = field;
    return hidesPorts && TRANSPORT_PORTS.has(field) ? 0n : packet.read(field);
  });
  return unreadable ? { type: 'unjudged', field: unreadable } : (found ?? {});
}
