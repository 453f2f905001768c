/** A guest's messages that change its rules. Each throws `Denied`, or gives what takes it back if the switch refuses. */
import { checkGuestMeter } from '../../fabric/slices/cut.ts';
import { Denied } from '../../fabric/slices/denied.ts';
import { checkMatch } from '../../openflow/check.ts';
import type { Message, MessageOf } from '../../openflow/messages.ts';
import { ALL_TABLES, FLOW_FLAG, GROUP, METER, type Version } from '../../openflow/model.ts';
import { groupKey, meterKey } from '../../openflow/rule.ts';
import { type Lease, REMOVED } from './lease.ts';

export type Undo = (() => void) | undefined;

const KNOWN_FLAGS = Object.values(FLOW_FLAG).reduce((all: number, flag) => all | flag, 0);

export function applyChange(lease: Lease, message: Message, version: Version): Undo {
  const { groups, meters } = lease;
  switch (message.type) {
    case 'flow_mod':
      return changeFlows(lease, message, version);
    case 'group_mod':
      if (message.group.id > GROUP.MAX) throw new Denied('OFPGMFC_INVALID_GROUP', 'the ID is reserved');
      return lease.putGroup(message.command, message.group);
    case 'meter_mod':
      if (message.meter.id === 0 || message.meter.id > METER.MAX)
        throw new Denied('OFPMMFC_INVALID_METER', 'the ID is reserved');
      checkGuestMeter(lease.estate.plot, message.meter);
      return meters.put(message.command, message.meter);
    case 'group_delete':
      for (const id of message.group === GROUP.ALL ? groups.all().map(({ written }) => written.id) : [message.group]) {
        lease.remove(lease.usersOf(groupKey(id)), REMOVED.group);
        groups.remove(id);
      }
      return undefined;
    case 'meter_delete':
      for (const id of message.meter === METER.ALL ? meters.all().map(({ written }) => written.id) : [message.meter]) {
        lease.remove(lease.usersOf(meterKey(id)), REMOVED.delete);
        meters.remove(id);
      }
      return undefined;
    case 'port_mod':
      throw new Denied('OFPPMFC_EPERM', 'ports are shared, so a guest cannot set them');
    case 'table_mod':
      throw new Denied('OFPTMFC_EPERM', 'tables are shared, so a guest cannot set them');
    default:
      throw new Denied(
        /^(experimenter|bundle_|tlv_|flow_mod_|set_flow)/.test(message.type) ? 'OFPBRC_BAD_VENDOR' : 'OFPBRC_BAD_TYPE',
        `a guest cannot send ${message.type}`,
      );
  }
}

/** In OpenFlow 1.0 an add resets the counters, and a modify sets the cookie, or adds if it finds nothing. */
function changeFlows(lease: Lease, message: MessageOf<'flow_mod'>, version: Version): Undo {
  const { command, flow, cookieMask, outPort, outGroup, buffer } = message;
  const filter = { table: flow.table, priority: flow.priority, match: flow.match, cookie: flow.cookie, cookieMask };
  const strict = command.endsWith('_strict');
  if (command.startsWith('delete')) {
    lease.remove(lease.flows.select({ ...filter, outPort, outGroup }, strict), REMOVED.delete);
    return undefined;
  }
  if (buffer !== undefined) throw new Denied('OFPBRC_BUFFER_UNKNOWN', 'no packet is buffered');
  if (version > 1 && flow.table >= lease.estate.tables)
    throw new Denied('OFPFMFC_BAD_TABLE_ID', `a guest has tables 0 to ${lease.estate.tables - 1}`);
  if (flow.flags & ~KNOWN_FLAGS) throw new Denied('OFPFMFC_BAD_FLAGS', 'there is no such flag');
  checkMatch(flow.match);
  const chosen = command === 'add' ? [] : lease.flows.select(filter, strict);
  if (chosen.length > 0 || (command !== 'add' && version > 1))
    return lease.flows.modify(chosen, flow, version === 1 && !cookieMask);
  const table = version === 1 && flow.table === ALL_TABLES ? 0 : flow.table;
  return lease.flows.add({ ...flow, table }, version > 1 && !(flow.flags & FLOW_FLAG.reset_counts), lease.flowLimit);
}
