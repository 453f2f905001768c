/** What a switch makes of a guest's bytes, where that is more than they say. */
import { Denied } from '../../fabric/slices/denied.ts';
import type { Message } from '../../openflow/messages.ts';
import type { Version } from '../../openflow/model.ts';

const [VENDOR, FLOW_MOD] = [4, 14];
const LAST_COMMAND = 4;
const EMERGENCY = 4;
const ALL_WILDCARDS = 0x3f_ffff;

/** In OpenFlow 1.0 a flow without wildcards has the highest priority, whatever it asks for (section 3.4). */
export function asMeant(message: Message, frame: Uint8Array, version: Version): Message {
  if (version > 1 || message.type !== 'flow_mod' || frame[1] !== FLOW_MOD) return message;
  const wildcards = new DataView(frame.buffer, frame.byteOffset).getUint32(8) & ALL_WILDCARDS;
  return wildcards ? message : { ...message, flow: { ...message.flow, priority: 0xffff } };
}

/** For a message that the codec could not read. */
export function unknownRequest(frame: Uint8Array, version: Version): Denied {
  const [, type] = frame;
  if (type === VENDOR) return new Denied('OFPBRC_BAD_VENDOR', 'a guest cannot use vendor extensions');
  if (type === (version === 1 ? 16 : 18)) return new Denied('OFPBRC_BAD_STAT', 'Weft does not know these statistics');
  if (type === FLOW_MOD && (frame[version === 1 ? 57 : 25] ?? 0) > LAST_COMMAND)
    return new Denied('OFPFMFC_BAD_COMMAND', 'there is no such command');
  if (type === FLOW_MOD && version === 1 && (frame[71] ?? 0) & EMERGENCY)
    return new Denied('OFPFMFC_TABLE_FULL', 'there is no table for emergency flows');
  return new Denied('OFPBRC_BAD_TYPE', 'Weft does not know it');
}
