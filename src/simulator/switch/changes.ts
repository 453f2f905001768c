/** Messages that change a switch. Each throws a `Refusal` or records how to undo itself. */
import { type Message, type MessageOf, PORT_CONFIG } from '../../openflow/messages.ts';
import { type Action, ALL_TABLES, GROUP, METER } from '../../openflow/model.ts';
import { admitActions, admitFlow, everyAction } from './admission.ts';
import type { Dataplane } from './dataplane.ts';
import { REMOVED, TABLE_COUNT } from './flows.ts';
import { checkGroupShape, groupEntry } from './groups.ts';
import { MeterEntry } from './meter.ts';
import { Refusal } from './refusal.ts';
import { changedTlvTable } from './tlv.ts';
import type { Transaction } from './transaction.ts';

const PORT_SETTINGS = PORT_CONFIG.down | PORT_CONFIG.no_receive | PORT_CONFIG.no_forward | PORT_CONFIG.no_packet_in;

export function applyChange(dataplane: Dataplane, message: Message, transaction: Transaction): void {
  switch (message.type) {
    case 'flow_mod':
      admitFlow(dataplane, message);
      dataplane.flows.modify(message, transaction);
      break;
    case 'group_mod':
      putGroup(dataplane, message, transaction);
      break;
    case 'group_delete':
      deleteGroups(dataplane, message.group, transaction);
      break;
    case 'meter_mod':
      putMeter(dataplane, message, transaction);
      break;
    case 'meter_delete':
      deleteMeters(dataplane, message.meter, transaction);
      break;
    case 'port_mod':
      configurePort(dataplane, message, transaction);
      break;
    case 'table_mod':
      // OpenFlow 1.3 keeps the message, but gives its bits no meaning.
      if (message.description.table !== ALL_TABLES && message.description.table >= TABLE_COUNT) {
        throw new Refusal('OFPTMFC_BAD_TABLE');
      }
      break;
    case 'tlv_table_mod':
      dataplane.tlvMappings = changedTlvTable(dataplane.tlvMappings, message);
      break;
    default:
      throw new Refusal('OFPBRC_BAD_TYPE');
  }
}

function putGroup(dataplane: Dataplane, { command, group }: MessageOf<'group_mod'>, transaction: Transaction): void {
  checkGroupShape(group);
  for (const bucket of group.buckets) admitActions(bucket.actions);
  const old = dataplane.groups.get(group.id);
  if (old && command === 'add') throw new Refusal('OFPGMFC_GROUP_EXISTS');
  if (!old && command === 'modify') throw new Refusal('OFPGMFC_UNKNOWN_GROUP');
  transaction.put(dataplane.groups, group.id, groupEntry(group, old?.tally.since ?? dataplane.chassis.clock.now()));
}

function putMeter(dataplane: Dataplane, { command, meter }: MessageOf<'meter_mod'>, transaction: Transaction): void {
  const old = dataplane.meters.get(meter.id);
  if (old && command === 'add') throw new Refusal('OFPMMFC_METER_EXISTS');
  const entry = new MeterEntry(meter, old?.tally.since ?? dataplane.chassis.clock.now());
  if (!old && command === 'modify') throw new Refusal('OFPMMFC_UNKNOWN_METER');
  transaction.put(dataplane.meters, meter.id, entry);
}

function deleteGroups(dataplane: Dataplane, id: number, transaction: Transaction): void {
  if (id > GROUP.MAX && id !== GROUP.ALL) throw new Refusal('OFPGMFC_INVALID_GROUP');
  const ids = id === GROUP.ALL ? [...dataplane.groups.keys()] : [id];
  for (const each of ids) transaction.put(dataplane.groups, each, undefined);
  const isOrphan = (action: Action): boolean => action.type === 'group' && !dataplane.groups.has(action.group);
  deleteFlowsWith(dataplane, isOrphan, REMOVED.group, transaction);
}

function deleteMeters(dataplane: Dataplane, id: number, transaction: Transaction): void {
  if (id === 0 || (id > METER.MAX && id < METER.SLOWPATH)) throw new Refusal('OFPMMFC_INVALID_METER');
  const ids = id === METER.ALL ? [...dataplane.meters.keys()] : [id];
  for (const each of ids) transaction.put(dataplane.meters, each, undefined);
  const isOrphan = (action: Action): boolean => action.type === 'meter' && !dataplane.meters.has(action.meter);
  deleteFlowsWith(dataplane, isOrphan, REMOVED.meter, transaction);
}

function deleteFlowsWith(
  { flows }: Dataplane,
  test: (action: Action) => boolean,
  reason: number,
  transaction: Transaction,
): void {
  const doomed = flows.all().filter(({ flow }) => everyAction(flow.actions).some(test));
  flows.delete(doomed, reason, transaction);
}

function configurePort(dataplane: Dataplane, message: MessageOf<'port_mod'>, transaction: Transaction): void {
  const port = dataplane.ports.get(message.port);
  if (!port) throw new Refusal('OFPPMFC_BAD_PORT');
  if (port.mac !== message.mac) throw new Refusal('OFPPMFC_BAD_HW_ADDR');
  const [old, mask] = [port.config, message.mask & PORT_SETTINGS];
  port.config = (old & ~mask) | (message.config & mask);
  if (port.config === old) return;
  transaction.onAbort(() => {
    port.config = old;
  });
  transaction.onCommit(() => dataplane.chassis.configured(port));
}
