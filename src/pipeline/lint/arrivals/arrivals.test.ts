import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FIELDS, type FieldName } from '../../../openflow/fields.ts';
import { formatFieldValue, readRulesOffline } from '../../../openflow/text/index.ts';
import { CtTurns, parseCtState } from '../../ct-state.ts';
import { datapathOf } from '../../datapath.ts';
import { evaluate } from '../../evaluate.ts';
import { Packet } from '../../packet.ts';
import { frames } from '../../pipelines.testkit.ts';
import type { Step } from '../../trace.ts';
import { lintFile } from '../file.ts';
import { reportOf } from '../report.ts';
import { PROBES, probedPipelines } from './probed.testkit.ts';

async function findingsOf(lines: readonly string[], complete = true) {
  const file = readRulesOffline(lines.join('\n'));
  expect(file.errors).toEqual([]);
  return (await reportOf(lintFile(file, { isSubject: () => true, complete }))).findings;
}

const overlapsIn = async (lines: readonly string[], complete?: boolean): Promise<number> =>
  (await findingsOf(lines, complete)).filter(({ kind }) => kind === 'overlap').length;

const pair = (a: string, b: string): string[] => [`table=9,${a},actions=output:1`, `table=9,${b},actions=output:2`];
const BITS = pair('reg0=1/1', 'reg0=2/2');
const set = (value: number | string, field = 'reg0'): string => `set_field:${value}->${field}`;
const ON = 'resubmit(,9)';

/** Each `{a|b}` reads `a` where no packet meets both flows, and `b` where one does. */
test.each<[string, ...string[]]>([
  ['values', `tcp,actions=${set(1)},${ON}`, `udp,actions=${set('{2|3}')},goto_table:9`, ...BITS],
  [
    'bits that start as zero',
    `tcp,actions=${set('1/1')},resubmit(,1)`,
    'udp,actions=resubmit(,1)',
    `table=1,{udp|ip},actions=${set('2/2')},${ON}`,
    `table=1,priority=0,actions=${ON}`,
    ...BITS,
  ],
  ['a wide register', `actions=load:{1|3}->NXM_NX_XXREG0[96..97],${ON}`, ...BITS],
  ['metadata', 'in_port=1,actions=write_metadata:5,goto_table:9', ...pair('metadata=5', 'in_port={2|1}')],
  ['a tag', `in_port=1,actions=mod_vlan_vid:{5|6},${ON}`, ...pair('dl_vlan=6', 'tcp')],
  [
    'packets that a higher flow took',
    `priority=9,{|hard_timeout=5,}tcp,actions=${ON}`,
    `priority=5,ip,actions=${set(2)},${ON}`,
    ...pair('reg0=2', 'tcp'),
  ],
  [
    'a higher flow that settles it',
    `actions=${ON}`,
    'table=9,priority=40000,{tcp|udp},actions=drop',
    ...pair('in_port=1', 'tcp'),
  ],
  [
    'a table that is called first',
    `actions=resubmit(,1),${ON}`,
    `table=1,tcp,actions=${set(1)}`,
    `table=1,udp,actions=${set('{2|3}')}`,
    ...BITS,
  ],
  ['an expired TTL', `actions=resubmit(,1),${ON}`, `table=1,ip,actions=${set(3)},{|dec_ttl,}${set(1)}`, ...BITS],
  ['a clone', `actions={clone(${set(3)})|${set(3)}},${ON}`, ...BITS],
  ['a bucket', 'actions=group:1', `group_id=1,type=all,bucket=${set(1)},${ON},bucket=${set('{2|3}')},${ON}`, ...BITS],
  ['the tracker', `ip,actions=${set('{1|3}')},ct(table=9)`, ...BITS],
  ['untracked packets', `ip,actions={${ON}|ct(table=9)}`, ...pair('ct_state=+est', 'tcp')],
  ['nat', 'ip,nw_dst=192.0.2.1,actions=ct(table=9{|,nat})', ...pair('ip,nw_dst=192.0.2.2', 'tcp')],
  ['move', `actions=${set('{2|3}', 'reg5')},move:reg5[0..1]->reg0[0..1],${ON}`, ...BITS],
  [
    'the stack',
    `actions=${set(1)},push:reg0,resubmit(,1),pop:reg0,${ON}`,
    `table=1,actions=${set(3)}{|,push:reg0}`,
    ...BITS,
  ],
  ['a learned flow', `actions=learn(table=1,load:{2|3}->reg0),resubmit(,1),${ON}`, ...BITS],
  ['a hash', `actions=multipath(eth_src,0,hrw,4,0,reg{1|0}[0..1]),${ON}`, ...BITS],
  ['a controller that resumes', `actions=controller(userdata=01{|,pause}),${ON}`, ...BITS],
  ['another arrival port', 'in_port=1,actions=resubmit({|2},9)', ...pair('in_port=2', 'tcp')],
  [
    'a conjunction',
    'priority=5,tcp,actions=conjunction(1,1/2)',
    'priority=5,in_port=1,actions=conjunction(1,2/2)',
    `priority=5,conj_id=1,actions=${set(1)},${ON}`,
    `priority=1,actions=${set('{2|3}')},${ON}`,
    ...BITS,
  ],
  ['a loop', `actions=${set(1)},resubmit(,1)`, `table=1,actions=${ON},${set('2{|/2}')},resubmit(,1)`, ...BITS],
  ['a table that nothing leads to', `actions=${ON}`, `table=5,actions={drop|${ON}}`, ...BITS],
  ['an excerpt without table 0', `table={0|1},actions=${set(1)},${ON}`, ...BITS],
])('%s', async (_, ...lines) => {
  const read = (side: string): string[] => lines.map((line) => line.replace(/{(.*?)\|(.*?)}/g, side));
  expect([await overlapsIn(read('$1')), await overlapsIn(read('$2'))]).toEqual([0, 1]);
});

test('a file that brings no packet of a logical network is taken for an excerpt', async () => {
  const lines = [`actions=${set(1, 'metadata')},${ON}`, ...pair('metadata=2,reg0=1/1', 'metadata=2,reg0=2/2')];
  expect([await overlapsIn(lines, false), await overlapsIn(lines, true)]).toEqual([1, 0]);
});

test('named tables may be an excerpt, and lines that cannot be read may lead anywhere', async () => {
  const named = ['table=Mark,actions=resubmit(,Act)', ...BITS.map((line) => line.replace('9', 'Act'))];
  expect([await overlapsIn(named, false), await overlapsIn(named, true)]).toEqual([1, 0]);
  const file = readRulesOffline([`tcp,actions=${ON}`, `udp,actions=frobnicate,${ON}`, ...BITS].join('\n'));
  const { findings } = await reportOf(lintFile(file, { isSubject: () => true }));
  expect(findings.map(({ kind }) => kind)).toEqual(['overlap', 'unchecked']);
});

test('a group that is not listed keeps the overlap, and is named', async () => {
  const findings = await findingsOf([`tcp,actions=${ON}`, 'udp,actions=group:4', ...BITS], false);
  expect(findings.map(({ message }) => message)).toEqual(
    expect.arrayContaining([
      expect.stringMatching(/^overlaps line 3/),
      expect.stringMatching(/^not checked whether a packet can meet this overlap: group 4 is not listed/),
    ]),
  );
});

test('an overlap that is too hard to rule out is kept, with a note', async () => {
  const tables = Array.from({ length: 30 }, (_, n) => n + 10);
  const choices = tables.flatMap((table) =>
    [0, 1].map(
      (bit) =>
        `table=${table},pkt_mark=${bit << (table - 10)}/${1 << (table - 10)},actions=resubmit(,${table < 39 ? table + 1 : 9})`,
    ),
  );
  const findings = await findingsOf(['udp,actions=resubmit(,10)', ...choices, ...pair('in_port=3', 'tcp')]);
  expect(findings.map(({ kind }) => kind)).toEqual(['overlap', 'unchecked']);
});

function* lookups(steps: readonly Step[]): Iterable<Extract<Step, { type: 'table' }>> {
  for (const step of steps) {
    if (step.type === 'table') yield step;
    if ('steps' in step) yield* lookups(step.steps);
  }
}

/** Two flows that overlap in just this packet, as far as the pipelines look. */
function probeFor(table: number, packet: Packet): string[] {
  const terms = (...names: FieldName[]): string => names.map((name) => `${name}=${packet.read(FIELDS[name])}`).join();
  const address = formatFieldValue(FIELDS.ip_dst, packet.read(FIELDS.ip_dst));
  const mac = formatFieldValue(FIELDS.eth_dst, packet.read(FIELDS.eth_dst));
  return [
    `table=${table},${terms('reg0', 'reg1', 'metadata', 'ct_state')},actions=output:8`,
    `table=${table},ip,nw_dst=${address},dl_dst=${mac},${terms('in_port', 'vlan_tci', 'nw_proto')},actions=output:9`,
  ];
}

test('an overlap that a packet meets in the evaluator is always reported', async () => {
  const seed = Number(process.env.WEFT_SEED ?? 13);
  const packets = fc.sample(frames, { seed, numRuns: 30 }).map((frame, n) => Packet.arriving(frame, 1 + (n % 2)));
  const states = Array.from({ length: 40 }, (_, turn) => parseCtState(turn % 3 ? 'new' : 'est'));
  const pipelines = fc.sample(probedPipelines, { seed, numRuns: Number(process.env.WEFT_ROUNDS ?? 60) });
  let [met, dismissed] = [0, 0];
  for (const [round, lines] of pipelines.entries()) {
    const { entries } = readRulesOffline(lines.join('\n'));
    const datapath = datapathOf(
      entries.flatMap((entry) => (entry.kind === 'flow' && 'rule' in entry ? [entry.rule] : [])),
      entries.flatMap((entry) => (entry.kind === 'group' && 'rule' in entry ? [entry.rule] : [])),
    );
    const seen = packets.flatMap((packet) => [
      ...lookups(evaluate(datapath, packet, undefined, new CtTurns(states)).steps),
    ]);
    const witnesses = PROBES.flatMap((probe) => {
      const all = seen.filter(({ table }) => table === probe);
      return all[round % all.length] ?? [];
    });
    const real = witnesses.flatMap(({ table, packet }) => probeFor(table, packet));
    expect(await overlapsIn([...lines, ...real]), [...lines, ...real].join('\n')).toBe(witnesses.length);
    met += witnesses.length;
    // With a bit that no rule sets, the same flows must not overlap: else the above would prove nothing.
    const unreal = witnesses.flatMap(({ table, packet }) => probeFor(table, packet.with(FIELDS.reg0, 4n, 4n)));
    dismissed += witnesses.length - (await overlapsIn([...lines, ...unreal]));
  }
  expect(met).toBeGreaterThan(pipelines.length);
  expect(dismissed).toBeGreaterThan(met / 2);
});

test.each(['metadata=5', 'ct_state=+trk,ip', 'reg0=3'])(
  'a table behind %s, which no packet has, is not clean',
  async (match) => {
    expect(await overlapsIn([`${match},actions=${ON}`, ...BITS], false)).toBe(1);
  },
);
