import { describe, expect, test } from 'vitest';
import { fieldNamed } from '../fields.ts';
import type { Message } from '../messages.ts';
import { type Action, flow } from '../model.ts';
import { formatActions, formatMatch, parseFlow, parseGroup, parseMeter } from '../text/index.ts';
import {
  type Dialect,
  decode,
  encode,
  errorMessage,
  errorName,
  explainError,
  Framer,
  InexpressibleError,
  MessageBuffer,
  WireError,
} from './index.ts';

const [OF10, OF11, OF12, OF13, OF15] = [
  { version: 1 },
  { version: 2 },
  { version: 3 },
  { version: 4 },
  { version: 6 },
] as const;
const NICIRA = { version: 1, nicira: true } as const;

const bytesOf = (hex: string): Uint8Array =>
  Uint8Array.from(hex.match(/\w\w/g) ?? [], (pair) => Number.parseInt(pair, 16));
const add = (text: string): Message => ({ type: 'flow_mod', command: 'add', flow: parseFlow(text) });

/** An OpenFlow 1.3 flow-mod with this match and these instructions. */
function flowModWith(hex: string): Uint8Array {
  const bytes = Uint8Array.of(...encode(OF13, 0, add('actions=drop')).subarray(0, 48), ...bytesOf(hex));
  bytes[3] = bytes.length;
  return bytes;
}

function flowIn(bytes: Uint8Array): ReturnType<typeof flow> {
  const { message } = decode(bytes);
  if (message.type !== 'flow_mod') throw new Error(`This is ${message.type}`);
  return message.flow;
}

describe('bytes and their meaning', () => {
  // biome-ignore format: one case a line
  test.each<[string, Dialect, Message, string]>([
    ['hello', OF13, { type: 'hello', versions: [1, 4] }, '04 00 0010 00000007  0001 0008 00000012'],
    ['barrier in 1.0', OF10, { type: 'barrier_request' }, '01 12 0008 00000007'],
    ['ONF bundle', OF13, { type: 'bundle_control', bundle: 5, control: 'commit_request', flags: 3 }, '04 04 0018 00000007 4f4e4600 000008fc  00000005 0004 0003'],
    ['Nicira role', OF10, { type: 'role_request', role: 'slave', generation: 0n }, '01 04 0014 00000007 00002320 0000000a  00000002'],
    ['meter', OF13, { type: 'meter_mod', command: 'add', meter: parseMeter('meter=1,pktps,band=type=drop,rate=100') }, '04 1d 0020 00000007  0000 0002 00000001  0001 0010 00000064 00000000 00000000'],
    ['failover group', OF13, { type: 'group_mod', command: 'add', group: parseGroup('group_id=2,type=ff,bucket=watch_port:1,1') }, '04 0f 0030 00000007  0000 03 00 00000002  0020 0000 00000001 ffffffff 00000000  0000 0010 00000001 0000 000000000000'],
  ])('%s', (_, dialect, message, hex) => {
    expect(encode(dialect, 7, message)).toEqual(bytesOf(hex));
    expect(decode(bytesOf(hex))).toEqual({ version: dialect.version, xid: 7, message });
  });

  // biome-ignore format: one case a line
  test.each([
    ['dl_vlan=0xffff actions=drop', '0001 000a  80000c02 0000  000000000000'],
    ['vlan_tci=0x1000/0x1000 actions=drop', '0001 000c  80000d04 1000 1000  00000000'],
    ['dl_vlan=500,dl_vlan_pcp=3 actions=drop', '0001 000f  80000c02 11f4  80000e01 03  00'],
    ['dl_dst=02:00:00:00:00:00/ff:ff:00:00:00:00 actions=drop', '0001 0014  8000070c 020000000000 ffff00000000  00000000'],
    ['actions=mod_vlan_vid:500', '0001 0004 00000000  0004 0020 00000000  0011 0008 8100 0000  0019 0010 80000c02 11f4 000000000000'],
    ['actions=meter:3,write_metadata:0x5/0xf,goto_table:2', '0001 0004 00000000  0006 0008 00000003  0002 0018 00000000 0000000000000005 000000000000000f  0001 0008 02 000000'],
  ])('%s is standard OpenFlow 1.3', (text, hex) => {
    expect(encode(OF13, 0, add(text))).toEqual(flowModWith(hex));
  });

  test('a field, an action and an instruction that Weft does not know are written back unchanged', () => {
    const bytes = flowModWith(
      '0001 0010 ffff0a08 00abcdef 01020304  0004 0010 00000000 ffff 0008 00001234  0077 0008 01020304',
    );
    const { match, actions } = flowIn(bytes);
    expect(formatMatch(match)).toBe('oxm_ffff_5_4_00abcdef=0x1020304');
    expect(fieldNamed('oxm_ffff_5_4_00abcdef')).toBe(match[0]?.field);
    expect(actions.map(({ type }) => type)).toEqual(['unknown_action', 'unknown_instruction']);
    expect(encode(OF13, 0, decode(bytes).message)).toEqual(bytes);
  });

  test('instructions come in the order of execution', () => {
    const bytes = flowModWith('0001 0004 00000000  0001 0008 02000000  0004 0010 00000000 0012 0008 00000000');
    expect(flowIn(bytes).actions).toEqual([{ type: 'pop_vlan' }, { type: 'goto_table', table: 2 }]);
  });

  test("Nicira's second packet-in", () => {
    const hex =
      '04 04 0038 00000000 00002320 0000001e  0000 0006 abcd 0000  0003 0005 09 000000  0005 0005 01 000000  0006 000c 80000004 00000003 00000000';
    const data = bytesOf('abcd');
    expect(decode(bytesOf(hex)).message).toMatchObject({
      type: 'packet_in',
      table: 9,
      reason: 1,
      inPort: 3,
      totalLength: 2,
      data,
    });
  });

  test("Nicira's first packet-in", () => {
    const hex =
      '01 04 0034 00000000 00002320 00000011  ffffffff 0002 01 09 0000000000000005 0006 000000000000  00000002 0003 0000  0000 abcd';
    const data = bytesOf('abcd');
    expect(decode(bytesOf(hex)).message).toMatchObject({ type: 'packet_in', table: 9, cookie: 5n, inPort: 3, data });
  });

  test('a hello of a future version', () => {
    expect(decode(bytesOf('09 00 0010 00000001 0001 0008 00000210'))).toEqual({
      version: 9,
      xid: 1,
      message: { type: 'hello', versions: [4, 9] },
    });
  });
});

// biome-ignore format: one case a line
test.each<[Dialect, string, string]>([
  [OF13, 'udp actions=mod_tp_dst:53,mod_nw_tos:8', 'set_field:53->udp_dst,set_field:2->ip_dscp'],
  [OF13, 'actions=enqueue:1:2', 'set_queue:2,output:1,pop_queue'],
  [OF13, 'actions=set_field:0x100/0x300->reg1', 'load:0x1->NXM_NX_REG1[8..9]'],
  [OF15, 'actions=load:1->reg1[8..9]', 'set_field:0x100/0x300->reg1'],
  [OF10, 'actions=push_vlan:0x8100,set_field:4596->vlan_vid', 'mod_vlan_vid:500'],
  [NICIRA, 'actions=goto_table:3', 'resubmit(,3)'],
])('%j spells %s as %s', (dialect, text, spelled) => {
  expect(formatActions(flowIn(encode(dialect, 0, add(text))).actions)).toBe(spelled);
});

describe('refusals', () => {
  test.each<[Dialect, string, string]>([
    [NICIRA, 'actions=group:1', 'OpenFlow 1.0 has no groups'],
    [OF12, 'actions=meter:1', 'OpenFlow 1.2 has no meters'],
    [OF13, 'importance=3 actions=drop', 'has no importance'],
    [OF12, 'no_byte_counts actions=drop', 'has no no_byte_counts flag'],
    [OF10, 'table=2 actions=drop', 'no table 2'],
    [OF10, 'actions=goto_table:2', 'no goto_table'],
    [OF10, 'reg0=1 actions=drop', 'cannot match reg0'],
    [OF10, 'tcp,tp_dst=0x400/0xfc00 actions=drop', 'tcp_dst under a mask'],
    [OF10, 'ip,nw_dst=10.0.0.1/255.0.0.255 actions=drop', 'only by prefix'],
    [OF11, 'tcp6 actions=drop', 'cannot match nw_proto'],
    [OF13, 'vlan_tci=0x3000/0x3000 actions=drop', 'VLAN priority only whole'],
    [NICIRA, 'dl_vlan=1 actions=push_vlan:0x8100,mod_vlan_vid:2', 'can push a VLAN tag only'],
    [NICIRA, 'actions=write_actions(1)', 'no action set'],
  ])('%j refuses %s', (dialect, text, reason) => {
    expect(() => encode(dialect, 0, add(text))).toThrow(InexpressibleError);
    expect(() => encode(dialect, 0, add(text))).toThrow(reason);
  });

  const withActions = (actions: Action[]): Message => ({ type: 'flow_mod', command: 'add', flow: flow({ actions }) });

  test.each<[Dialect, Message, string]>([
    [OF10, { type: 'flow_mod', command: 'delete', flow: flow({ cookie: 1n }), cookieMask: 1n }, 'by cookie'],
    [OF10, withActions([{ type: 'output', port: 70000 }]), 'Port 70000'],
    [OF13, withActions([{ type: 'goto_table', table: 256 }]), '256 does not fit'],
    [OF13, withActions([{ type: 'goto_table', table: 1 }, { type: 'exit' }]), 'exit cannot follow goto_table'],
    [OF13, withActions(Array(5000).fill({ type: 'output', port: 1 })), '64 KB'],
  ])('a refusal leaves the buffer as it was (%#)', (dialect, message, reason) => {
    const buffer = new MessageBuffer();
    buffer.add(dialect, 1, { type: 'barrier_request' });
    expect(() => buffer.add(dialect, 2, message)).toThrow(reason);
    buffer.add(dialect, 3, add('actions=drop'));
    const expected = [...encode(dialect, 1, { type: 'barrier_request' }), ...encode(dialect, 3, add('actions=drop'))];
    expect([...buffer.take()]).toEqual(expected);
  });

  test('malformed bytes are refused with their offset', () => {
    expect(() => decode(flowModWith('0001 0004 00000000  0004 0000 00000000'))).toThrow(
      /byte 60: an instruction of 0 bytes/,
    );
    expect(() => decode(bytesOf('47 45 0008 00000000'))).toThrow(/byte 0: wire version 71/);
    expect(() => new Framer().push(bytesOf('04 00 0007'))).toThrow(WireError);
  });
});

test('a large reply is split into parts that each fit', () => {
  const items = Array.from({ length: 5000 }, (_, priority) => ({
    flow: flow({ priority }),
    seconds: 1,
    nanoseconds: 2,
    packets: 3n,
    bytes: 4n,
  }));
  const stream = encode(OF13, 1, { type: 'multipart_reply', kind: 'flows', more: false, items });
  const parts = new Framer()
    .push(stream)
    .map(decode)
    .flatMap(({ message }) => (message.type === 'multipart_reply' ? [message] : []));
  expect(parts.map(({ more }) => more)).toEqual([true, true, true, true, false]);
  expect(parts.flatMap((part): readonly unknown[] => part.items)).toEqual(items);
});

test('decoded bytes do not share the receive buffer', () => {
  const received = Buffer.from(encode(OF13, 1, add('actions=note:01.02.03.04.05.06')));
  const { actions } = flowIn(received);
  received.fill(0);
  expect(formatActions(actions)).toBe('note:01.02.03.04.05.06');
});

test.each([
  [1, 'OFPFMFC_TABLE_FULL', '0003 0000', 'the flow table is full'],
  [4, 'OFPFMFC_TABLE_FULL', '0005 0001', 'the flow table is full'],
  [4, 'OFPBFC_MSG_FAILED', 'ffff 0909 4f4e4600', 'a message in the bundle failed'],
  [1, 'OFPBMC_BAD_PREREQ', 'b0c2 0000 00002320 0001 0104', 'a field lacks its prerequisite'],
] as const)('wire version %i numbers %s as %s', (version, name, hex, words) => {
  const error = errorMessage(version, name, new Uint8Array());
  const bytes = encode({ version }, 0, error);
  expect(bytes.subarray(8)).toEqual(bytesOf(hex));
  expect(decode(bytes).message).toEqual(error);
  expect(explainError(version, error)).toBe(`${words} (${name})`);
});

test('an unknown error keeps its numbers', () => {
  expect(errorName(4, { errorType: 99, code: 3 })).toBe('type 99, code 3');
});
