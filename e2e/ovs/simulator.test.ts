/** A simulated switch and Open vSwitch get the same messages, and must give the same answers. */
import { connect } from 'node:net';
import { afterAll, beforeAll, expect, it } from 'vitest';
import type { Channel } from '../../src/openflow/channel.ts';
import { matchOf } from '../../src/openflow/match.ts';
import type { BundleControl, Envelope, Message, TlvMapping } from '../../src/openflow/messages.ts';
import { ALL_TABLES, type Bucket, type Flow, flow, GROUP, type GroupType, PORT } from '../../src/openflow/model.ts';
import { parseActions } from '../../src/openflow/text/index.ts';
import { buildUdp } from '../../src/packet/index.ts';
import { systemClock } from '../../src/runtime/clock.ts';
import { Client, flowMod, groupMod, inBundle, meterMod } from '../../src/simulator/client.testkit.ts';
import { dpidOf, leafSpine, SimulatedNetwork } from '../../src/simulator/index.ts';
import { eventually } from '../support/eventually.ts';
import { Lab } from '../support/lab.ts';

let lab: Lab;

beforeAll(async () => {
  lab = await Lab.start();
});
afterAll(() => lab?.stop());

async function dialNewBridge(): Promise<Channel> {
  const limited = ['--id=@table', 'create', 'Flow_Table', 'flow_limit=2', 'overflow_policy=refuse'];
  await lab.vsctl('--if-exists', 'del-br', 'br0');
  await lab.addBridge('br0', { dpid: 1, ports: 4, protocols: 'OpenFlow13' });
  await lab.vsctl('--', ...limited, '--', 'set', 'bridge', 'br0', 'flow_tables:9=@table');
  const path = lab.target('br0').replace('unix:', '');
  const socket = connect(path);
  return {
    address: path,
    listen: (listener) =>
      void socket.on('data', (bytes) => listener.received(new Uint8Array(bytes))).on('close', listener.closed),
    send: (bytes) => void socket.write(bytes),
    close: () => void socket.destroy(),
  };
}

const raw = (parts: Partial<Flow>): Message => ({ type: 'flow_mod', command: 'add', flow: flow(parts) });
const rawGroup = (type: GroupType, buckets: Bucket[], id = 1): Message => ({
  type: 'group_mod',
  command: 'add',
  group: { id, type, buckets },
});
const bundle = (control: BundleControl, flags = 3): Message => ({ type: 'bundle_control', bundle: 1, control, flags });
const bundled = (message: Message): Message => ({ type: 'bundle_add', bundle: 1, flags: 3, message });
const role = (name: 'master' | 'slave' | 'equal' | 'nochange', generation: bigint): Message => ({
  type: 'role_request',
  role: name,
  generation,
});
const tlv = (mapping: Partial<TlvMapping>): Message => ({
  type: 'tlv_table_mod',
  command: 'add',
  mappings: [{ optionClass: 1, optionType: 1, length: 4, index: 0, ...mapping }],
});

const DUMP: Message[] = [
  { type: 'multipart_request', kind: 'flows', filter: { match: [] } },
  { type: 'multipart_request', kind: 'aggregate', filter: { match: [] } },
  { type: 'multipart_request', kind: 'groups' },
  { type: 'multipart_request', kind: 'group_stats' },
  { type: 'multipart_request', kind: 'meters' },
];
const RULES = [
  flowMod('cookie=0x11,priority=5,ip,actions=output:1'),
  flowMod('cookie=0x12,priority=6,tcp,tp_dst=80,send_flow_rem,actions=output:2'),
  flowMod('cookie=0x21,table=3,dl_vlan=5,idle_timeout=900,actions=pop_vlan,write_actions(output:3),goto_table:4'),
];
const GROUP_1 = groupMod('group_id=1,type=all,bucket=actions=output:1,bucket=actions=output:2');
const METER_1 = meterMod('meter=1,kbps,burst,stats,bands=type=drop,rate=1000,burst_size=50');
const FRAME = buildUdp(
  { source: 2n, destination: 4n },
  { version: 4, source: 1n, destination: 2n },
  { sourcePort: 1, destinationPort: 2 },
);
const TO_TABLE = {
  type: 'packet_out',
  inPort: 4,
  actions: [{ type: 'output', port: PORT.TABLE }],
  data: FRAME,
} as const;

const SCENARIOS: Record<string, (Message | Uint8Array)[]> = {
  'echo and settings': [
    { type: 'echo_request', data: Uint8Array.of(1, 2) },
    { type: 'features_request' },
    { type: 'set_config', fragments: 'drop', missSendLength: 200 },
    { type: 'get_config_request' },
    { type: 'table_mod', description: { table: 3, config: 0 } },
  ],
  'loose modify': [
    ...RULES,
    flowMod('cookie=0x99,ip,actions=output:4', 'modify'),
    flowMod('arp,actions=output:4', 'modify'),
  ],
  'strict modify': [...RULES, flowMod('priority=5,ip,actions=output:4', 'modify_strict')],
  'loose delete': [...RULES, flowMod('ip', 'delete')],
  'strict delete': [
    ...RULES,
    flowMod('priority=5,ip', 'delete_strict'),
    flowMod('priority=7,tcp,tp_dst=80', 'delete_strict'),
  ],
  'delete by cookie': [
    ...RULES,
    { type: 'flow_mod', command: 'delete', flow: flow({ table: ALL_TABLES, cookie: 1n }), cookieMask: 0xfn },
  ],
  'delete by port': [...RULES, { type: 'flow_mod', command: 'delete', flow: flow({ table: ALL_TABLES }), outPort: 3 }],
  overlap: [...RULES, flowMod('check_overlap,priority=5,in_port=1'), flowMod('check_overlap,priority=5,arp')],
  'overlap with itself': [...RULES, flowMod('check_overlap,priority=5,ip')],
  flags: [flowMod('reset_counts,no_byte_counts,ip')],
  'missing prerequisite': [raw({ match: matchOf({ ip_dst: 1 }) })],
  'action that does not fit': [
    ...[
      'pop_vlan',
      'dec_ttl',
      'dec_mpls_ttl',
      'set_field:4097->vlan_vid',
      'set_field:1->vlan_pcp',
      'set_field:1->tcp_src',
      'push_vlan:0x8100,set_field:4097->vlan_vid',
      'push_vlan:0x8100,pop_vlan',
      'write_actions(pop_vlan)',
      'clone(pop_vlan)',
    ].map((text, priority) => raw({ priority, actions: parseActions(text) })),
    raw({ match: matchOf({ dl_vlan: 5 }), actions: parseActions('pop_vlan,pop_vlan') }),
  ],
  'jump backwards': [raw({ table: 2, actions: [{ type: 'goto_table', table: 1 }] })],
  'missing group and meter': [flowMod('actions=group:1'), flowMod('actions=meter:1')],
  'bad port': [raw({ actions: [{ type: 'output', port: PORT.ANY }] })],
  'full table': ['ip', 'arp', 'ipv6', 'ip,actions=output:1'].map((text) => flowMod(`table=9,${text}`)),
  groups: [
    GROUP_1,
    GROUP_1,
    groupMod('group_id=2,type=all', 'modify'),
    flowMod('actions=group:1'),
    { type: 'group_delete', group: 7 },
  ],
  'group that names a missing one': [groupMod('group_id=1,type=all,bucket=actions=group:2')],
  'bad groups': [
    rawGroup('indirect', []),
    rawGroup('all', [{ weight: 2, actions: [] }]),
    rawGroup('all', [{ weight: 0, watchPort: 1, actions: [] }]),
    rawGroup('ff', [{ weight: 0, actions: [] }]),
    rawGroup('all', [], GROUP.ALL),
  ],
  'a group takes its flows': [
    GROUP_1,
    ...RULES,
    flowMod('send_flow_rem,actions=group:1'),
    { type: 'group_delete', group: 1 },
  ],
  meters: [
    METER_1,
    METER_1,
    meterMod('meter=2,pktps,bands=type=drop,rate=5', 'modify'),
    { type: 'meter_delete', meter: 7 },
  ],
  'remarking meter': [meterMod('meter=1,kbps,bands=type=dscp_remark,rate=5,prec_level=1')],
  'a meter takes its flows': [
    METER_1,
    ...RULES,
    flowMod('send_flow_rem,actions=meter:1'),
    { type: 'meter_delete', meter: 1 },
  ],
  'bad port-mods': [1, 77].map((port) => ({
    type: 'port_mod',
    port,
    mac: '00:00:00:00:00:01',
    config: 1,
    mask: 1,
    advertise: 0,
  })),
  bundle: inBundle(GROUP_1, flowMod('actions=group:1'), ...RULES),
  'failed bundle': [...RULES, ...inBundle(flowMod('ip', 'delete'), GROUP_1, flowMod('arp'), GROUP_1)],
  'meter in a bundle': inBundle(METER_1, flowMod('arp')),
  'misused bundles': [
    bundle('commit_request'),
    bundle('open_request'),
    bundle('open_request'),
    bundle('discard_request'),
    bundled(flowMod('arp')),
    bundle('close_request'),
    bundled(flowMod('ip')),
    bundle('commit_request'),
    bundle('open_request'),
    bundle('commit_request', 1),
    bundle('open_reply'),
  ],
  'packet-in': [
    flowMod('actions=load:7->NXM_NX_REG1[],write_metadata:5,goto_table:1'),
    flowMod('table=1,cookie=0x4000000000000005,udp,actions=set_field:9->udp_dst,output:CONTROLLER'),
    TO_TABLE,
  ],
  'counters through a replacement': [GROUP_1, flowMod('ip,actions=group:1'), TO_TABLE, flowMod('ip,actions=output:1')],
  'bad packet-outs': [
    { ...TO_TABLE, buffer: 5 },
    { ...TO_TABLE, actions: [{ type: 'group', group: 3 }] },
  ],
  queues: [
    { type: 'multipart_request', kind: 'queue_stats', port: 77 },
    { type: 'multipart_request', kind: 'queue_stats', port: 1, queue: 4 },
  ],
  'TLV table': [
    tlv({}),
    tlv({ optionType: 2 }),
    tlv({ index: 1 }),
    { type: 'tlv_table_request' },
    { type: 'tlv_table_mod', command: 'clear', mappings: [] },
  ],
  'unbound tunnel option': [flowMod('tun_metadata5=1')],
  'unknown messages': [
    { type: 'experimenter', experimenter: 0x1234, subtype: 1, data: new Uint8Array() },
    { type: 'experimenter', experimenter: 0x2320, subtype: 999, data: new Uint8Array() },
    Uint8Array.of(4, 99, 0, 8, 0, 0, 0, 9),
    Uint8Array.of(4, 18, 0, 16, 0, 0, 0, 9, 0, 99, 0, 0, 0, 0, 0, 0),
    Uint8Array.of(4, 14, 0, 12, 0, 0, 0, 9, 0, 0, 0, 0),
  ],
  roles: [
    role('nochange', 0n),
    role('master', 5n),
    role('slave', 4n),
    role('slave', 6n),
    flowMod('ip'),
    role('equal', 0n),
  ],
};

/** Leaves out ages and quoted bytes, and the order of lists and of messages, in which switches may differ. */
function comparable(envelopes: Envelope[]): string[] {
  const text = (value: unknown): string =>
    JSON.stringify(value, (key, part) => {
      if (key === 'seconds' || key === 'nanoseconds') return undefined;
      if (key === 'field') return part.name;
      if (key === 'items') return part.map(text).sort();
      if (part?.type === 'error') return { ...part, data: undefined };
      return typeof part === 'bigint' ? String(part) : part;
    });
  return envelopes.map(text).sort();
}

async function play(channel: Channel, messages: (Message | Uint8Array)[], expected = 0): Promise<string[]> {
  const client = new Client(channel);
  await client.exchange({ type: 'set_config', fragments: 'normal', missSendLength: 128 });
  const answers = await client.exchange(...messages, ...DUMP);
  // Open vSwitch sends packet-ins and flow-removed messages from other threads, which a barrier does not wait for.
  await eventually(async () => answers.push(...(await client.exchange())) >= expected, 2000).catch(() => {});
  channel.close();
  return comparable(answers);
}

it.each(Object.entries(SCENARIOS))('answers as Open vSwitch does: %s', async (_, messages) => {
  const network = new SimulatedNetwork(leafSpine(1, 1, 3), systemClock);
  network.switch(dpidOf(1)).setTableLimit(9, 2);
  const channel = await new Promise<Channel>((resolve) => network.switch(dpidOf(1)).connect(resolve));
  const ours = await play(channel, messages);
  network.stop();
  expect(ours).toEqual(await play(await dialNewBridge(), messages, ours.length));
});
