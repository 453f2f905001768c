/** A packet as a table's matches see it. */
import { FIELDS, type Field } from '../openflow/fields.ts';
import { actionSetOutput } from './action-set.ts';
import type { Datapath } from './datapath.ts';
import type { Lookup } from './flow-table.ts';
import type { Packet } from './packet.ts';
import type { State } from './state.ts';
import type { Rule, Unjudged } from './trace.ts';

const TRANSPORT_PORT = /^(tcp|udp|sctp)_(src|dst)$|^icmp/;

export function lookUp<R extends Rule>(
  datapath: Datapath<R>,
  table: number,
  packet: Packet,
  { actionSet }: State,
): Lookup<R> | Unjudged {
  const hidesPorts = packet.layout.ip?.fragment !== undefined && datapath.fragments !== 'nx-match';
  let unreadable: Field | undefined;
  const found = datapath.tables.get(table)?.lookup((field) => {
    if (field === FIELDS.actset_output) return BigInt(actionSetOutput(actionSet));
    if (!packet.knows(field)) unreadable = field;
    return hidesPorts && TRANSPORT_PORT.test(field.name) ? 0n : packet.read(field);
  });
  return unreadable ? { type: 'unjudged', field: unreadable } : (found ?? {});
}
