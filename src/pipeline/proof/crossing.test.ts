import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FIELDS } from '../../openflow/fields.ts';
import { PORT_STATE } from '../../openflow/messages.ts';
import { parseFlow, parseGroup, parseMatch } from '../../openflow/text/index.ts';
import { atOnce } from '../../runtime/steps.ts';
import { HEADER_FIELDS } from '../headers.ts';
import { type Datapath, datapathOf, evaluate, formatPacket, Packet } from '../index.ts';
import { frames, PORTS, pipelines } from '../pipelines.testkit.ts';
import {
  Crossing,
  describeSet,
  Effort,
  NONE,
  type PacketSet,
  Packets,
  packetOf,
  type Sample,
  Space,
  sampleOf,
  TooHard,
} from './index.ts';

const ports = new Map(PORTS.map((port) => [port, { config: 0, state: PORT_STATE.live }]));

function switchWith(flows: string[], groups: string[] = []): Datapath {
  const rules = datapathOf(
    flows.map((line) => parseFlow(line)),
    groups.map((line) => parseGroup(line)),
  );
  return { ...rules, ports };
}

function cross(datapath: Datapath, match = '', limit = 1e6) {
  const space = new Space(new Effort(limit));
  const sent = Packets.arriving(space, 1, parseMatch(match));
  const { outputs, findings } = atOnce(new Crossing(space, '1', datapath).run({ packets: sent, set: space.frames }));
  const leaving = (port: number): PacketSet => space.anyOf(outputs.get(port)?.map(({ set }) => set) ?? []);
  return { space, sent, findings, outputs, leaving };
}

/** The copies of one packet, as the set's walk has them and as its own walk has. */
function bothWays(datapath: Datapath, { space, sent, outputs }: ReturnType<typeof cross>, sample: Sample) {
  const asSet = [...outputs].flatMap(([port, flocks]) =>
    flocks.filter(({ set }) => space.has(set, sample)).map(({ packets }) => [port, packetOf(packets, sample)] as const),
  );
  const alone = evaluate(datapath, packetOf(sent, sample)).outputs.flatMap((output) =>
    output.type === 'output' ? [[output.port, output.packet] as const] : [],
  );
  const shown = (copies: typeof alone) =>
    [...new Set(copies.map(([port, packet]) => `${port} ${packet.layout.tags} ${formatPacket(packet)}`))].sort();
  return [shown(asSet), shown(alone)];
}

test('all packets at once leave as each does alone', () => {
  let copies = 0;
  for (const [seed, { flows, groups }] of fc.sample(pipelines, { seed: 15, numRuns: 25 }).entries()) {
    // Whether a solicitation has the option that this writes is not a field.
    const datapath = switchWith(
      flows.filter((flow) => !flow.includes('nd_sll')),
      groups,
    );
    const crossed = cross(datapath);
    const { space, sent, outputs, findings } = crossed;
    const given = fc.sample(frames, { seed, numRuns: 20 }).map((bytes) => {
      const packet = Packet.arriving(bytes, 1);
      const named = HEADER_FIELDS.filter((field) => packet.read(field) || field === FIELDS.vlan_tci);
      return space.allOf(space.frames, ...named.map((field) => sent.where(field, packet.read(field))));
    });
    const found = [...outputs.values()].flatMap((flocks) => flocks.slice(0, 10).map(({ set }) => set));
    expect(findings.doubts).toEqual([]);
    for (const set of [...given, ...found]) {
      const [asSet, alone] = bothWays(datapath, crossed, sampleOf(space, set));
      expect(asSet, flows.join('\n')).toEqual(alone);
      copies += alone?.length ?? 0;
    }
  }
  expect(copies).toBeGreaterThan(500);
});

const LARGE = 'actions=check_pkt_larger(1400)->NXM_NX_REG0[0],goto_table:1';

test.each<[words: string[], ...flows: string[]]>([
  [['tcp 6000-6063'], ...['6000/0xfff0', '6016/0xffe0', '6048/0xfff0'].map((ports) => `tcp,tp_dst=${ports},actions=2`)],
  [['ping', 'tcp', 'udp', 'other icmp', 'other protocols'], 'ip,actions=2'],
  [['udp fragments'], 'udp,ip_frag=yes,actions=2'],
  [['udp later fragments'], 'udp,ip_frag=later,actions=2'],
  [['tcp 443 dscp 46'], 'tcp,tp_dst=443,ip_dscp=46,actions=2'],
  [['tcp 22,80', 'proto 50'], 'tcp,tp_dst=22,actions=2', 'tcp,tp_dst=80,actions=2', 'ip,nw_proto=50,actions=2'],
  [['udp 0x1/0x1'], 'udp,tp_dst=1/1,actions=2'],
  [['udp ttl 3-255'], 'udp,actions=dec_ttl,dec_ttl,2'],
  [['udp ttl 6'], 'udp,actions=dec_ttl,goto_table:1', 'table=1,udp,nw_ttl=5,actions=2'],
  [['udp ecn 3 of 1401-65535 bytes'], `vlan_tci=0,udp,nw_ecn=3,${LARGE}`, 'table=1,reg0=1,actions=2'],
  [['udp 53'], 'udp,actions=move:NXM_OF_UDP_DST[]->NXM_NX_REG1[8..23],goto_table:1', 'table=1,reg1=0x3500,actions=2'],
  [['udp dscp 8'], 'udp,actions=push_mpls:0x8847,pop_mpls:0x800,resubmit(,1)', 'table=1,ip,ip_dscp=8,actions=2'],
  [
    ['tcp 22-23'],
    ...[22, 23].map((port) => `tcp,tp_dst=${port},actions=conjunction(1,1/2)`),
    'ip,actions=conjunction(1,2/2)',
    'conj_id=1,ip,actions=2',
  ],
])('it tells %j', (words, ...flows) => {
  const { space, leaving } = cross(switchWith(flows), 'ip,vlan_tci=0');
  expect(describeSet(space, leaving(2), space.frames, 4)).toEqual(words);
});

test('a rule sees no ports in a fragment, unless the switch is set to show those of the first', () => {
  const flows = ['priority=9,udp,tp_dst=53,actions=drop', 'priority=1,udp,actions=2'];
  const passing = (fragments: Datapath['fragments']) => {
    const { space, leaving } = cross({ ...switchWith(flows), fragments }, 'ip');
    return describeSet(space, space.and(leaving(2), space.where('tcp_dst', 53)), space.frames, 4);
  };
  expect(passing('normal')).toEqual(['udp 53 fragments']);
  expect(passing('nx-match')).toEqual(['udp 53 later fragments']);
  expect(passing('drop')).toEqual([]);
});

test.each([
  ['a select group', ['ip,actions=group:1'], ['group_id=1,type=select,bucket=output:2,bucket=output:3']],
  ['a tie', ['ip,actions=2', 'in_port=1,actions=3'], []],
])('%s may go either way, and goes one', (_, flows, groups) => {
  const { space, leaving } = cross(switchWith(flows, groups), 'ip');
  expect([2, 3].map((port) => space.possibly(leaving(port)))).toEqual([space.frames, space.frames]);
  expect([2, 3].map((port) => space.surely(leaving(port)))).toEqual([NONE, NONE]);
  expect(space.surely(space.or(leaving(2), leaving(3)))).toBe(space.frames);
});

test.each(['NORMAL', 'ct(table=1)', 'ct(commit,nat(src=10.0.0.1)),2', 'learn(table=1,output:NXM_OF_IN_PORT[])'])(
  'just the packets that come to %s are in doubt',
  (action) => {
    const { space, findings } = cross(switchWith([`priority=9,udp,actions=${action}`, 'priority=1,actions=2']), 'ip');
    expect(describeSet(space, space.anyOf(findings.doubts.map(({ set }) => set)), space.frames, 4)).toEqual(['udp']);
  },
);

test('it gives up when its effort is spent', () => {
  expect(() => cross(switchWith(['actions=output:NXM_OF_ETH_SRC[0..15]']), '', 5000)).toThrow(TooHard);
});
