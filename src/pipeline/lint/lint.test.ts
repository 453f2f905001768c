import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readRulesOffline } from '../../openflow/text/index.ts';
import { lintFile } from './file.ts';
import type { FindingKind } from './findings.ts';
import { type LintReport, reportOf } from './report.ts';

function lintOf(
  lines: readonly string[],
  options: { complete?: boolean; limit?: number; mute?: FindingKind[] } = {},
): Promise<LintReport> {
  const file = readRulesOffline(lines.join('\n'));
  expect(file.errors).toEqual([]);
  const isSubject = (rule: { list: string; flow?: { cookie: bigint } }): boolean => rule.flow?.cookie !== 7n;
  return reportOf(lintFile(file, { isSubject, ...options }), options);
}

test.each<[string, string[], string[]]>([
  ['one hider', ['priority=9,ip,actions=drop', 'priority=5,tcp,actions=1'], ['2 hidden 1']],
  ['the same actions', ['priority=9,ip,actions=1', 'priority=5,tcp,actions=output:1'], ['2 redundant 1']],
  [
    'two halves',
    [
      'priority=9,ip,nw_dst=10.0.0.0/9,actions=1',
      'priority=8,ip,nw_dst=10.128.0.0/9,actions=2',
      'priority=5,ip,nw_dst=10.0.0.0/8,actions=1',
    ],
    ['3 hidden 1,2'],
  ],
  ['a generated victim', ['priority=9,actions=drop', 'cookie=7,priority=5,tcp,actions=1'], ['1 hides 2']],
  ['an overlap', ['ip,actions=1', 'in_port=3,actions=2', 'arp,in_port=4,actions=2'], ['2 overlap 1']],
  ['states that exclude each other', ['ct_state=+inv+trk,actions=drop', 'ct_state=+est,actions=1'], []],
  ['other packet types', ['packet_type=(1,0x800),actions=1', 'dl_src=00:00:00:00:00:01,actions=2'], []],
  [
    'a conjunction',
    [
      'priority=9,ip,actions=conjunction(1,1/2)',
      'priority=9,tcp,actions=conjunction(1,2/2)',
      'priority=9,conj_id=1,actions=1',
      'priority=9,ip,in_port=1,actions=2',
      'priority=1,tcp,actions=drop',
    ],
    [],
  ],
  [
    'tables that lead only to each other',
    ['actions=drop', 'table=1,actions=resubmit(,2)', 'table=2,actions=resubmit(,1)'],
    ['2 unreachable', '3 unreachable'],
  ],
  [
    'every kind of jump',
    [
      'ip,actions=clone(resubmit(,1)),ct(table=2),learn(table=3),group:1',
      'group_id=1,type=all,bucket=actions=resubmit(,4)',
      ...[1, 2, 3, 4].map((table) => `table=${table},actions=drop`),
    ],
    [],
  ],
  [
    'a jump that is hidden',
    ['priority=9,actions=drop', 'priority=5,actions=goto_table:1', 'table=1,actions=drop'],
    ['2 hidden 1', '3 unreachable'],
  ],
  ['groups that are not listed', ['actions=group:1', 'table=1,actions=drop'], ['1 unchecked', '2 unchecked']],
  [
    'a missing group and meter',
    ['group_id=2,type=all', 'meter=2,kbps,band=type=drop,rate=1', 'actions=meter:1,group:1'],
    ['3 missing', '3 missing'],
  ],
  ['one identity twice', ['ip,nw_dst=10.0.0.1/32,actions=1', 'ip,nw_dst=10.0.0.1,actions=2'], ['2 duplicate 1']],
  ['a hider that is deleted', ['priority=9,ip,actions=drop', 'delete ip', 'priority=5,tcp,actions=1'], []],
  [
    'actions without effect',
    ['in_port=2,actions=output:2', 'in_port=3,actions=output:1,mod_vlan_vid:7'],
    ['1 action', '2 action'],
  ],
  ['a rewrite that the caller sends', ['actions=resubmit(,1),output:1', 'table=1,actions=mod_vlan_vid:7'], []],
  ['a rewrite that nobody sends', ['actions=goto_table:1', 'table=1,actions=mod_vlan_vid:7'], ['2 action']],
  ["a tag's ethertype", ['dl_type=0x88a8,actions=1'], ['1 match']],
  [
    'a bucket without the tag bit',
    ['group_id=1,type=all,bucket=push_vlan:0x8100,set_field:9->vlan_vid,1'],
    ['1 action'],
  ],
  ['named tables, either of which may be the first', ['table=A,actions=drop', 'table=B,actions=1'], ['2 unchecked']],
  ['an empty table', ['actions=goto_table:1'], ['1 dead-end']],
])('%s', async (_, lines, expected) => {
  const { findings } = await lintOf(lines);
  expect(
    findings.map(({ rule, kind, others }) => `${rule.line} ${kind} ${others.map(({ line }) => line)}`.trim()),
  ).toEqual(expected);
});

test('a complete file lacks the groups that it does not list', async () => {
  expect((await lintOf(['actions=group:1'], { complete: true })).findings).toMatchObject([
    { message: 'group 1 is missing' },
  ]);
});

test('the limit keeps every kind, and the counts are whole', async () => {
  const hidden = Array.from({ length: 50 }, (_, n) => `priority=${n},actions=1`);
  const { counts, findings } = await lintOf([...hidden, 'table=1,actions=drop'], { limit: 3 });
  expect([counts.warning, findings.map(({ kind }) => kind)]).toEqual([50, ['redundant', 'redundant', 'unreachable']]);
});

const TANGLE = [
  'priority=9,tcp,actions=drop',
  ...[1, 2, 3, 4].map((port) => `priority=${port},tcp,tp_dst=${port},actions=1`),
  'priority=8,udp,actions=drop',
  'priority=1,udp,tp_dst=1,actions=1',
  'table=2,actions=drop',
  'table=5,actions=resubmit(,2)',
  'table=7,actions=drop',
];

test('findings are counted by cause, and a chain of unreachable tables is blamed on its head', async () => {
  expect((await lintOf(TANGLE)).causes.map(({ count, cause }) => `${count}: ${cause}`)).toEqual([
    '4: flows at priority 9 in table 0 hide lower ones',
    '1: flows at priority 8 in table 0 hide lower ones',
    '2: nothing leads to table 5',
    '1: nothing leads to table 7',
  ]);
});

test('the limit keeps every cause', async () => {
  expect((await lintOf(TANGLE, { limit: 4 })).causes.map(({ count }) => count).sort()).toEqual([1, 1, 2, 4]);
});

test('a muted kind is counted apart', async () => {
  const { counts, muted, findings } = await lintOf(TANGLE, { mute: ['hidden', 'overlap'] });
  expect([counts.warning, muted, findings.length]).toEqual([3, { hidden: 5, overlap: 0 }, 3]);
});

const BITS = 9;
const bits = fc.nat(2 ** BITS - 1);
const flows = fc.uniqueArray(
  fc
    .record({ priority: fc.nat(2), port: fc.integer({ min: 1, max: 2 }), value: bits, masks: fc.tuple(bits, bits) })
    .map(({ masks: [a, b], value, ...rest }) => {
      const mask = a | (b & (b >> 1));
      return { ...rest, mask, value: value & mask };
    }),
  { maxLength: 900, size: 'max', selector: ({ priority, mask, value }) => `${priority} ${mask} ${value}` },
);

/** Over the top of one field and across the two words of another. */
const spread = (nine: number): [bigint, bigint] => [BigInt(nine & 7) << 29n, BigInt(nine >> 3) << 29n];

test('hidden and overlapping flows are those that trying every packet finds', async () => {
  const packets = Array.from({ length: 2 ** BITS }, (_, packet) => packet);
  const property = fc.asyncProperty(flows, async (table) => {
    const lines = table.map(({ priority, port, value, mask }) => {
      const [[reg, metadata], [regMask, metadataMask]] = [spread(value), spread(mask)];
      return `priority=${priority},reg0=${reg}/${regMask},metadata=${metadata}/${metadataMask},actions=output:${port}`;
    });
    const takers = packets.map((packet) => table.filter(({ value, mask }) => (packet & mask) === value));
    const linesWhere = (holds: (flow: (typeof table)[number], among: (typeof table)[]) => boolean): number[] =>
      table.flatMap((flow, index) =>
        holds(
          flow,
          takers.filter((all) => all.includes(flow)),
        )
          ? index + 1
          : [],
      );
    const { findings } = await lintOf(lines, { limit: 10_000 });
    const reported = (...kinds: string[]) =>
      findings.filter(({ kind }) => kinds.includes(kind)).map(({ rule }) => rule.line);
    expect(reported('hidden', 'redundant')).toEqual(
      linesWhere((flow, among) => among.every((all) => all.some(({ priority }) => priority > flow.priority))),
    );
    expect(reported('overlap')).toEqual(
      linesWhere((flow, among) =>
        among.some((all) =>
          all
            .slice(0, all.indexOf(flow))
            .some(({ priority, port }) => priority === flow.priority && port !== flow.port),
        ),
      ),
    );
  });
  await fc.assert(property, { seed: 6, numRuns: 12, endOnFailure: true });
});
