import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readRulesOffline } from '../../src/openflow/text/index.ts';
import { lintFile } from '../../src/pipeline/lint/file.ts';
import { reportOf } from '../../src/pipeline/lint/report.ts';
import { corpusPath, corpusTitle, hasCorpus } from '../support/corpus.ts';
import { startLab } from '../support/stage.ts';
import { WEFT_COMMAND } from '../support/weft.ts';

const findingsIn = async (text: string) =>
  (await reportOf(lintFile(readRulesOffline(text), { isSubject: () => true }))).findings;

const run = (input: string, ...args: string[]) =>
  spawnSync(process.execPath, [...WEFT_COMMAND, 'flows', 'lint', '-', ...args], { input, encoding: 'utf8' });

const match = fc
  .tuple(
    fc.constantFrom('', 'in_port=1', 'in_port=2'),
    fc.constantFrom('', 'dl_vlan=5', 'dl_vlan=0xffff', 'vlan_tci=0x1000/0x1000', 'dl_vlan_pcp=3'),
    fc.constantFrom(
      '',
      'arp',
      'ip,nw_dst=10.0.0.0/8',
      'tcp,nw_dst=10.1.0.0/16',
      'tcp,tp_dst=0x400/0xfc00',
      'tcp,tp_dst=80',
      'udp,tp_dst=80',
      'ipv6,ipv6_dst=2001:db8::/33',
    ),
    fc.constantFrom('', 'reg1=1/1', 'xreg0=2/3'),
  )
  .map((terms) => terms.filter(Boolean).join());

test('two flows overlap just when check_overlap refuses the second', async () => {
  const lab = await startLab();
  await lab.addBridge('s1', { dpid: 1 });
  const pairs = fc.sample(fc.tuple(match, match), { seed: 6, numRuns: 80 }).filter(([a, b]) => a !== b);
  const verdicts = new Set<boolean>();
  for (const [index, [a, b]] of pairs.entries()) {
    const [one, other] = [`priority=${index},${a} actions=output:8`, `priority=${index},${b} actions=output:9`];
    const added = lab.run('ovs-ofctl', ['add-flows', 's1', '-'], `${one}\ncheck_overlap,${other}\n`);
    const refused = await added
      .then(() => false)
      .catch((error) => String(error).includes('OVERLAP') || Promise.reject(error));
    expect(
      (await findingsIn(`${one}\n${other}`)).some(({ kind }) => kind === 'overlap'),
      `${a} and ${b}`,
    ).toBe(refused);
    verdicts.add(refused);
  }
  expect(verdicts.size).toBe(2);
});

test('the command prints places, and its exit code tells clean, bad input and findings apart', () => {
  expect(run('ip,actions=drop')).toMatchObject({ status: 0, stdout: '' });
  expect(run('\nnw_dst=192.0.2.9,actions=drop')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^<stdin>:2:1: /),
  });
  const hidden = 'ip,actions=drop\npriority=1,tcp,actions=1';
  expect(run(hidden)).toMatchObject({
    status: 2,
    stdout: expect.stringMatching(/^<stdin>:2: warning: hidden by line 1/),
  });
  expect(JSON.parse(run(hidden, '--json').stdout).findings).toMatchObject([{ kind: 'hidden', others: [{ line: 1 }] }]);
});

test('the command folds a cause, and a muted kind is counted but sets no exit code', () => {
  const rules = ['ip,actions=drop', ...[1, 2, 3].map((port) => `priority=1,tcp,tp_dst=${port},actions=1`)].join('\n');
  expect(run(rules).stdout).toMatch(/^<stdin>:2: warning: .*\n {2}and 2 more with the same cause .* lines 3 and 4\n/);
  expect(run(rules, '--all').stdout.match(/: warning: /g)).toHaveLength(3);
  expect(run(rules, '--mute', 'overlap,hidden')).toMatchObject({ status: 0, stdout: '<stdin>: muted: 3 hidden\n' });
  expect(run(rules, '--mute', 'hiden')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('hidden, redundant'),
  });
});

test('the command judges each switch of a text apart, and can go on without bad lines', () => {
  const script = [
    'ovs-ofctl add-flow s1 ip,actions=drop',
    'ovs-ofctl add-flow s2 priority=1,tcp,actions=1',
    'ovs-ofctl add-flow s1 priority=1,udp,actions=1',
  ].join('\n');
  expect(run(script).stdout).toMatch(/^<stdin>:3: warning: on s1: hidden by line 1.*\n$/);
  expect(run(script, '--switch', 's2')).toMatchObject({ status: 0, stdout: '' });
  expect(run('ip,actions=drop\nudp,actions=frobnicate', '--skip-errors')).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/^Left out: <stdin>:2:/),
  });
});

test('an ethertype draws a warning just when a frame with one tag of that type does not match it', async () => {
  const lab = await startLab();
  await lab.addBridge('s1', { dpid: 1 });
  for (const ethertype of ['8100', '88a8', '9100']) {
    const rule = `priority=77,dl_type=0x${ethertype},actions=drop`;
    await lab.ofctl('add-flow', 's1', rule);
    const frame = `020000000001020000000002${ethertype}40050806${'00'.repeat(40)}`;
    const trace = await lab.run('ovs-appctl', ['ofproto/trace', 's1', 'in_port=LOCAL', frame]);
    expect((await findingsIn(rule)).map(({ kind }) => kind)).toEqual(trace.includes('priority 77') ? [] : ['match']);
  }
});

describe.skipIf(!hasCorpus)(corpusTitle('real dumps'), () => {
  const read = (name: string): string => readFileSync(corpusPath('flows', name), 'utf8');

  test('none is said to lack a group unless it lists groups', async () => {
    for (const name of readdirSync(corpusPath('flows')).filter((one) => one.endsWith('.txt'))) {
      const missing = (await findingsIn(read(name))).filter(({ message }) => /^group \d+ is missing/.test(message));
      if (!read(name).includes('group_id')) expect(missing, name).toEqual([]);
    }
  });

  test.each(['of10', 'of11', 'of13'])("Neutron's br-int has the same warnings as dumped by %s", async (version) => {
    const warnings = (await findingsIn(read(`hotsos-neutron-br-int-${version}.txt`))).filter(
      ({ severity }) => severity !== 'note',
    );
    expect(warnings.map(({ kind }) => kind).sort()).toEqual(['hidden', 'unreachable', 'unreachable', 'unreachable']);
  });
});
