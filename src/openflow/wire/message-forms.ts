/** The table of messages: every wire form of each, with its versions and number. */
import type { Message, MessageOf } from '../messages.ts';
import { flowMod, flowMod10 } from './flow-mods.ts';
import { flowRemoved, niciraFlowRemoved } from './flow-reports.ts';
import { type Code, type Form, Forms, nicira, onf, readOnly, type Versions, withNicira } from './forms.ts';
import { groupChange } from './groups.ts';
import { type Layout, mapped, nothing, oneOf, pad, port, rest, struct, u8, u16, u32 } from './layout.ts';
import { meterChange } from './meters.ts';
import { multipartReply, multipartRequest } from './multipart.ts';
import { niciraPacketIn, niciraPacketIn2, packetIn, packetOut } from './packets.ts';
import { portDescription, portMod, queueConfigReply } from './ports.ts';
import * as session from './session.ts';
import { tableDescription, tableMod } from './tables.ts';
import type { Dialect } from './writer.ts';

type Body<T extends Message['type']> = Omit<MessageOf<T>, 'type'> | Message;

function form<T extends Message['type']>(
  name: T,
  versions: Versions,
  code: Code,
  body: Layout<Body<T>>,
  when?: (message: Message, dialect: Dialect) => boolean,
): Form<Message> {
  return { name, versions, code, body, when };
}

const data = struct({ data: rest });
const enable = mapped(u8, Boolean, Number);
const bundleControl = struct({
  bundle: u32,
  control: oneOf(u16, [
    'open_request',
    'open_reply',
    'close_request',
    'close_reply',
    'commit_request',
    'commit_reply',
    'discard_request',
    'discard_reply',
  ]),
  flags: u16,
});

/** A message inside another, header and all. */
type Nested = Layout<{ xid: number; message: Message }>;

export function messageForms(nested: Nested): Forms<Message> {
  /** The inner message must carry the outer one's transaction ID. */
  const bundleAdd: Layout<MessageOf<'bundle_add'>> = {
    read(reader) {
      const bundle = reader.u32();
      reader.skip(2);
      return { type: 'bundle_add', bundle, flags: reader.u16(), message: nested.read(reader).message };
    },
    write(writer, { bundle, flags, message }) {
      writer.u32(bundle);
      writer.skip(2);
      writer.u16(flags);
      nested.write(writer, { xid: writer.xid, message });
    },
  };

  // biome-ignore format: a table reads best with one row a line
  return new Forms<Message>([
    form('hello', '1.0+', 0, session.hello),
    form('error', '1.0+', 1, session.error),
    form('echo_request', '1.0+', 2, data),
    form('echo_reply', '1.0+', 3, data),
    form('features_request', '1.0+', 5, nothing),
    form('features_reply', '1.0+', 6, session.featuresReply),
    form('get_config_request', '1.0+', 7, nothing),
    form('get_config_reply', '1.0+', 8, session.switchConfig),
    form('set_config', '1.0+', 9, session.switchConfig),
    form('packet_in', '1.0+', 10, packetIn),
    form('packet_in', '1.0+', nicira(17), niciraPacketIn, readOnly),
    form('packet_in', '1.0+', nicira(30), niciraPacketIn2, readOnly),
    form('flow_removed', '1.0', nicira(14), niciraFlowRemoved, withNicira),
    form('flow_removed', '1.0+', 11, flowRemoved),
    form('port_status', '1.0+', 12, struct({ reason: oneOf(u8, ['add', 'delete', 'modify']), _: pad(7), port: portDescription })),
    form('packet_out', '1.0+', 13, packetOut),
    form('flow_mod', '1.0', nicira(13), flowMod10(true), withNicira),
    form('flow_mod', '1.0', 14, flowMod10(false)),
    form('flow_mod', '1.1+', 14, flowMod),
    form('group_mod', '1.1+', 15, groupChange),
    form('group_delete', '1.1+', 15, groupChange),
    form('insert_buckets', '1.5', 15, groupChange),
    form('remove_buckets', '1.5', 15, groupChange),
    form('port_mod', '1.0', 15, portMod),
    form('port_mod', '1.1+', 16, portMod),
    form('table_mod', '1.1+', 17, struct({ description: tableMod })),
    form('multipart_request', '1.0', 16, multipartRequest),
    form('multipart_request', '1.1+', 18, multipartRequest),
    form('multipart_reply', '1.0', 17, multipartReply),
    form('multipart_reply', '1.1+', 19, multipartReply),
    form('barrier_request', '1.0', 18, nothing),
    form('barrier_request', '1.1+', 20, nothing),
    form('barrier_reply', '1.0', 19, nothing),
    form('barrier_reply', '1.1+', 21, nothing),
    form('queue_config_request', '1.0', 20, struct({ port, _: pad(2) })),
    form('queue_config_request', '1.1-1.3', 22, struct({ port, _: pad(4) })),
    form('queue_config_reply', '1.0', 21, queueConfigReply),
    form('queue_config_reply', '1.1-1.3', 23, queueConfigReply),
    form('role_request', '1.2+', 24, session.roleChange),
    form('role_request', '1.0+', nicira(10), session.niciraRole),
    form('role_reply', '1.2+', 25, session.roleChange),
    form('role_reply', '1.0+', nicira(11), session.niciraRole),
    form('get_async_request', '1.3+', 26, nothing),
    form('get_async_reply', '1.3+', 27, session.asyncConfig),
    form('set_async', '1.3+', 28, session.asyncConfig),
    form('set_async', '1.0-1.2', nicira(19), session.asyncConfig),
    form('meter_mod', '1.3+', 29, meterChange),
    form('meter_delete', '1.3+', 29, meterChange),
    form('role_status', '1.4+', 30, session.roleStatus),
    form('role_status', '1.3', onf(1911), session.roleStatus),
    form('table_status', '1.4+', 31, struct({ reason: u8, _: pad(7), description: tableDescription })),
    form('request_forward', '1.4+', 32, nested),
    form('request_forward', '1.3', onf(2350), nested),
    form('bundle_control', '1.4+', 33, bundleControl),
    form('bundle_control', '1.3', onf(2300), bundleControl),
    form('bundle_add', '1.4+', 34, bundleAdd),
    form('bundle_add', '1.3', onf(2301), bundleAdd),
    form('set_flow_format', '1.0', nicira(12), struct({ format: oneOf(u32, { 0: 'standard', 2: 'extensible' }) })),
    form('flow_mod_table_id', '1.0+', nicira(15), struct({ enable, _: pad(7) })),
    form('tlv_table_mod', '1.0+', nicira(24), session.tlvTableMod),
    form('tlv_table_request', '1.0+', nicira(25), nothing),
    form('tlv_table_reply', '1.0+', nicira(26), session.tlvTableReply),
  ]);
}
