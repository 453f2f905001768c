/** The table of actions: every wire form of each, with its versions and number. */
import { sampledFields } from '../check-arguments.ts';
import type { Field } from '../fields.ts';
import { type Action, PORT, type RewriteType, type Subfield } from '../model.ts';
import { type Code, type Form, Forms, nicira, onf, readOnly, type Versions } from './forms.ts';
import {
  implied,
  type Layout,
  mapped,
  nothing,
  optional,
  pad,
  port,
  port16,
  rest,
  struct,
  u8,
  u16,
  u32,
  u64,
  uint,
} from './layout.ts';
import * as extension from './nicira-actions.ts';
import { type Body, NO_TABLE, packedSubfield } from './nicira-actions.ts';
import { bitRange, hasShortHeader, nxmHeader, oxmHeader, readTerm, writeTerm } from './oxm.ts';
import type { Dialect } from './writer.ts';

function form<T extends Action['type']>(
  name: T,
  versions: Versions,
  code: Code,
  body: Layout<Body<T>>,
  when?: (action: Action & { type: T }, dialect: Dialect) => boolean,
): Form<Action> {
  return { name, versions, code, body, when };
}

function rewrite(name: RewriteType, versions: Versions, code: Code, bytes: number, padding = 0): Form<Action> {
  return form(name, versions, code, struct({ _: pad(padding), value: uint(bytes) }));
}

/** What `maxLength` is when an output does not say. */
export function defaultMaxLength(number: number): number {
  return number === PORT.CONTROLLER ? 0xffff : 0;
}

/** The commonest actions give their own `type`, which saves a copy. */
const output: Layout<Action & { type: 'output' }> = {
  read(reader) {
    const number = port.read(reader);
    const maxLength = reader.u16();
    const type = 'output';
    return maxLength === defaultMaxLength(number) ? { type, port: number } : { type, port: number, maxLength };
  },
  write(writer, action) {
    port.write(writer, action.port);
    writer.u16(action.maxLength ?? defaultMaxLength(action.port));
  },
};

function setField(nxm: boolean): Layout<Action & { type: 'set_field' }> {
  return {
    read(reader) {
      const { field, value, mask } = readTerm(reader);
      const exact = mask === undefined || (mask & field.fullMask) === field.fullMask;
      const type = 'set_field';
      return exact ? { type, field, value } : { type, field, value: value & mask, mask };
    },
    write: (writer, { field, value, mask }) => writeTerm(writer, nxm ? 1 : writer.version, field, value, mask),
  };
}

function move(header: Layout<Field>, padding: number): Layout<Body<'move'>> {
  return mapped(
    struct({ bits: u16, fromOffset: u16, toOffset: u16, _: pad(padding), source: header, target: header }),
    ({ bits, fromOffset, toOffset, source, target }) => ({
      from: { field: source, offset: fromOffset, bits },
      to: { field: target, offset: toOffset, bits },
    }),
    ({ from, to }) => ({
      bits: to.bits,
      fromOffset: from.offset,
      toOffset: to.offset,
      source: from.field,
      target: to.field,
    }),
  );
}

/** Some actions keep room for the longer header of an experimenter's field, whether they need it or not. */
function roomy<T>(body: Layout<T>): Layout<T> {
  return {
    read: body.read,
    write(writer, value) {
      const start = writer.length;
      body.write(writer, value);
      writer.skip(start + 14 - writer.length);
    },
  };
}

const ethertype = struct({ ethertype: u16 });
const stack = roomy(struct({ subfield: struct({ offset: u16, field: nxmHeader, bits: u16 }) }));
const resubmitPort = optional(port16, PORT.IN_PORT);
const resubmit = { port: resubmitPort, table: optional(u8, NO_TABLE) };
const oneBit: Layout<Subfield> = struct({ offset: u16, field: nxmHeader, bits: implied(1) });
const USE_NEXT_PROTOCOL = 0xfffe;

const outputExperimenterField: Layout<Body<'output_field'>> = mapped(
  roomy(struct({ range: bitRange, maxLength: u16, field: nxmHeader })),
  ({ range, maxLength, field }) => ({ from: { field, ...range }, maxLength }),
  ({ from, maxLength }) => ({ range: from, maxLength, field: from.field }),
);

const multipath = struct({
  fields: u16,
  basis: u16,
  _1: pad(2),
  algorithm: u16,
  links: mapped(
    u16,
    (highest) => highest + 1,
    (links) => links - 1,
  ),
  arg: u32,
  _2: pad(2),
  to: packedSubfield,
});

const fromOne = mapped(
  u8,
  (index) => index + 1,
  (clause) => clause - 1,
);

/** `actions` lays out a nested list. A body is padded to a multiple of 8 bytes after it is written. */
export function actionForms(actions: Layout<readonly Action[]>): Forms<Action> {
  // biome-ignore format: a table reads best with one row a line
  return new Forms<Action>([
    form('output', '1.0+', 0, output),
    form('enqueue', '1.0', 11, struct({ port: port16, _: pad(6), queue: u32 })),
    form('set_queue', '1.1+', 21, struct({ queue: u32 })),
    form('set_queue', '1.0+', nicira(4), struct({ _: pad(2), queue: u32 })),
    form('group', '1.1+', 22, struct({ group: u32 })),
    form('group', '1.0', nicira(40), struct({ _: pad(2), group: u32 }), readOnly),
    form('meter', '1.5', 29, struct({ meter: u32 })),
    form('set_field', '1.2+', 25, setField(false), (action, { version }) => action.mask === undefined || version >= 6),
    form('set_field', '1.0+', nicira(33), setField(true)),
    form('load', '1.0+', nicira(7), struct({ to: packedSubfield, value: u64 })),
    form('move', '1.5', 28, move(oxmHeader, 2)),
    form('move', '1.3+', onf(3200), struct({ _: pad(2), $move: move(oxmHeader, 2) }), readOnly),
    form('move', '1.0+', nicira(6), move(nxmHeader, 0)),

    // The rewrites of OpenFlow 1.0 and 1.1. Open vSwitch reads them at later versions too.
    rewrite('mod_vlan_vid', '1.0', 1, 2),
    rewrite('mod_vlan_pcp', '1.0', 2, 1),
    rewrite('set_vlan_vid', '1.1+', 1, 2),
    rewrite('set_vlan_pcp', '1.1+', 2, 1),
    ...([['mod_dl_src', 6], ['mod_dl_dst', 6], ['mod_nw_src', 4], ['mod_nw_dst', 4], ['mod_nw_tos', 1]] as const).flatMap(
      ([name, bytes], index) => [rewrite(name, '1.0', 4 + index, bytes), rewrite(name, '1.1+', 3 + index, bytes)],
    ),
    rewrite('mod_nw_ecn', '1.1+', 8, 1),
    rewrite('mod_tp_src', '1.0+', 9, 2),
    rewrite('mod_tp_dst', '1.0+', 10, 2),
    rewrite('mod_nw_ttl', '1.1+', 23, 1),
    rewrite('set_mpls_label', '1.1+', 13, 4),
    rewrite('set_mpls_label', '1.0+', nicira(30), 4, 2),
    rewrite('set_mpls_tc', '1.1+', 14, 1),
    rewrite('set_mpls_tc', '1.0+', nicira(31), 1),
    rewrite('set_mpls_ttl', '1.1+', 15, 1),
    rewrite('set_mpls_ttl', '1.0+', nicira(25), 1),
    rewrite('set_tunnel', '1.0+', nicira(2), 4, 2),
    rewrite('set_tunnel64', '1.0+', nicira(9), 8, 6),

    form('copy_ttl_out', '1.1+', 11, nothing),
    form('copy_ttl_in', '1.1+', 12, nothing),
    form('dec_mpls_ttl', '1.1+', 16, nothing),
    form('dec_mpls_ttl', '1.0+', nicira(26), nothing),
    form('dec_ttl', '1.0+', nicira(21), struct({ controllers: extension.controllerIds }), (action) => Boolean(action.controllers?.length)),
    form('dec_ttl', '1.1+', 24, nothing),
    form('dec_ttl', '1.0+', nicira(18), nothing),
    form('push_vlan', '1.1+', 17, ethertype),
    form('pop_vlan', '1.1+', 18, nothing),
    form('pop_vlan', '1.0', 3, nothing),
    form('push_mpls', '1.1+', 19, ethertype),
    form('push_mpls', '1.0+', nicira(23), ethertype),
    form('pop_mpls', '1.1+', 20, ethertype),
    form('pop_mpls', '1.0+', nicira(24), ethertype),
    form('push_pbb', '1.3+', 26, ethertype),
    form('pop_pbb', '1.3+', 27, nothing),

    form('resubmit', '1.0+', nicira(44), struct({ ...resubmit, ct: implied(true) }), (action) => action.ct === true),
    form('resubmit', '1.0+', nicira(1), struct({ port: resubmitPort }), (action) => action.table === undefined),
    form('resubmit', '1.0+', nicira(14), struct(resubmit)),
    form('pop_queue', '1.0+', nicira(5), nothing),
    form('note', '1.0+', nicira(8), struct({ bytes: rest })),
    form('multipath', '1.0+', nicira(10), multipath),
    form('bundle', '1.0+', nicira(12), extension.bundle, (action) => !action.to),
    form('bundle', '1.0+', nicira(13), extension.bundle),
    form('output_field', '1.0+', nicira(15), struct({ from: packedSubfield, maxLength: u16, _: pad(6) }), (action) => hasShortHeader(action.from.field)),
    form('output_field', '1.0+', nicira(32), outputExperimenterField),
    form('output_truncated', '1.0+', nicira(39), struct({ port: port16, maxLength: u32 })),
    form('learn', '1.0+', nicira(16), extension.learn(false), (action) => !action.limit && !action.result),
    form('learn', '1.0+', nicira(45), extension.learn(true)),
    form('exit', '1.0+', nicira(17), nothing),
    form('fin_timeout', '1.0+', nicira(19), struct({ idleTimeout: u16, hardTimeout: u16 })),
    form('controller', '1.0+', nicira(20), struct({ maxLength: u16, id: u16, reason: u8 }), (action) => !action.userdata?.length && !action.pause && !action.meter),
    form('controller', '1.0+', nicira(37), extension.controllerProperties),
    form('write_metadata', '1.0+', nicira(22), struct({ _: pad(6), value: u64, mask: optional(u64, 2n ** 64n - 1n) }), (_, dialect) => dialect.nicira === true),
    form('push', '1.0+', nicira(27), stack),
    form('pop', '1.0+', nicira(28), stack),
    form('sample', '1.0+', nicira(51), extension.sampleWithFields, (action) => sampledFields(action).length > 0),
    form('sample', '1.0+', nicira(41), extension.sampleWithPort, (action) => action.direction !== undefined),
    form('sample', '1.0+', nicira(38), extension.sampleWithPort, (action) => action.samplingPort !== undefined),
    form('sample', '1.0+', nicira(29), extension.sample),
    form('conjunction', '1.0+', nicira(34), struct({ clause: fromOne, clauses: u8, id: u32 })),
    form('ct', '1.0+', nicira(35), extension.conntrack(actions)),
    form('nat', '1.0+', nicira(36), extension.nat),
    form('clone', '1.0+', nicira(42), struct({ _: pad(6), actions })),
    form('ct_clear', '1.0+', nicira(43), nothing),
    form('encap', '1.0+', nicira(46), extension.encap),
    form('decap', '1.0+', nicira(47), struct({ _: pad(2), packetType: optional(u32, USE_NEXT_PROTOCOL) })),
    form('dec_nsh_ttl', '1.0+', nicira(48), nothing),
    form('check_pkt_larger', '1.0+', nicira(49), roomy(struct({ length: u16, to: oneBit }))),
    form('delete_field', '1.0+', nicira(50), roomy(struct({ field: nxmHeader }))),
  ]);
}
