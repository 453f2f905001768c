import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatFlow, parseFlow, readRulesOffline } from '../index.ts';
import { ACTION_SPELLINGS, FIELD_SPELLINGS } from '../spellings.testkit.ts';
import { dumped, rulesIn } from './paste.testkit.ts';

type Wrap = (rules: string[], bridge: string) => string[];

const KNOWN = [...ACTION_SPELLINGS, ...FIELD_SPELLINGS].map((line) => parseFlow(line));
/** Priorities tell them apart, so that none replaces another. */
const tables = fc
  .array(fc.constantFrom(...KNOWN), { minLength: 1, maxLength: 5 })
  .map((flows) => flows.map((flow, index) => formatFlow({ ...flow, priority: 100 + index })));

const dump = (rules: string[]): string[] =>
  rules.map((rule) => (/^(?:cookie|table)=/.test(rule) ? ` ${rule}` : dumped(rule)));
const escaped = (rule: string): string => rule.replace(/[^\w,=:.]/g, '\\$&');

/** Each names its bridge. */
const FORMS: Wrap[] = [
  (rules, bridge) => [
    `me@pc:~$ sudo ovs-ofctl dump-flows ${bridge}`,
    'NXST_FLOW reply (xid=0x4):',
    ...dump(rules),
    'me@pc:~$',
  ],
  (rules, bridge) => [`*** ${bridge} ${'-'.repeat(20)}`, ...dump(rules)],
  (rules, bridge) => [`Bridge ${bridge}:`, '```', ...rules, '```'],
  (rules, bridge) => [`=== ${bridge} ===`, ...rules.map((rule, index) => `${index + 1}. ${rule}`)],
  (rules, bridge) => [
    '$ ovs-vsctl show',
    `    Bridge ${bridge}`,
    '        Port p1',
    `$ ovs-appctl bridge/dump-flows ${bridge}`,
    'duration=1s, n_packets=0, n_bytes=0, priority=180003,arp,actions=NORMAL',
    ...dump(rules),
  ],
  (rules, bridge) => [
    'set -eu',
    `ovs-ofctl del-flows ${bridge} # all`,
    ...rules.map((rule) => `sudo ovs-ofctl add-flow ${bridge} '${rule}'`),
  ],
  (rules, bridge) => [
    `BR="${bridge}"`,
    ...rules.flatMap((rule) => [
      'ovs-ofctl -O OpenFlow15 add-flow $BR \\',
      `  "${rule.replace(' actions', ', \\\n  actions')}"; sleep 1`,
    ]),
  ],
  (rules, bridge) => rules.map((rule) => `mininet> sh ovs-ofctl add-flow ${bridge} ${escaped(rule)}`),
  (rules, bridge) => [`ovs-ofctl add-flows ${bridge} - <<EOF`, '# ours', ...rules, 'EOF'],
  (rules, bridge) => [
    "cat <<'END' > /tmp/rules",
    ...rules,
    'END',
    `ovs-ofctl --bundle replace-flows ${bridge} /tmp/rules`,
  ],
  (rules, bridge) =>
    rules.flatMap((rule, index) => [
      `2026-03-02T10:11:12.131Z|0000${index}|vconn|DBG|unix:/run/ovs/${bridge}.mgmt: sent (Success): OFPT_FLOW_MOD (OF1.5) (xid=0x${index}): ADD ${rule}`,
      '2026-03-02T10:11:12.132Z|00099|binding|INFO|Claiming lport vm1 for this chassis.',
    ]),
];

const PREFIXES: ((line: number) => string)[] = [
  () => '',
  () => '    ',
  () => '> ',
  () => '2026-03-02T10:11:12.123456789Z ',
  () => '2026-03-02T10:11:12.123456789+01:00 stdout F ',
  () => '[2026-03-02 10:11:12] ',
  () => 'Mar 02 10:11:12 pc show-flows[812]: ',
];
const DUMP_PREFIXES: ((line: number) => string)[] = [
  ...PREFIXES,
  (line) => `${line}:`,
  (line) => `${String(line).padStart(6)}\t`,
  (line) => `sos/ovs-ofctl_dump-flows_br-int:${line}:`,
  () => '10:11:12.131 ',
  () => 'hv-1: ',
  () => 'ovs_1  | ',
  () => '[pod/ovs-x7/openvswitch] ',
  () => '[  812.131313] ',
  () => '2026-03-02 10:11:12.131 812 DEBUG agent.flows [req-1 - -] ',
  () => 'I0302 10:11:12.131313     812 flows.go:12] ',
  () => 'Mar  2 10:11:12 hv1 ovs-vswitchd[812]: ovs|00007|bridge|INFO|',
];

function expectAllAccountedFor(lines: string[]): void {
  const { entries, errors, notes } = readRulesOffline(lines.join('\n'), {}, { allSwitches: true });
  const known = new Set([...entries.map(({ line }) => line), ...notes.flatMap((note) => note.lines)]);
  const lost = lines.filter((line, index) => line.includes('priority=') && !known.has(index + 1));
  expect([errors, lost]).toEqual([[], []]);
}

test('rules come back from any surroundings, each to its own switch', () => {
  const parts = fc.array(fc.tuple(tables, fc.constantFrom(...FORMS)), { minLength: 1, maxLength: 3 });
  const property = fc.property(parts, fc.constantFrom('\n', '\r\n'), (all, newline) => {
    const lines = all.flatMap(([rules, form], index) => form(rules, `br${index}`)).flatMap((line) => line.split('\n'));
    for (const [index, [rules]] of all.entries())
      expect(rulesIn(lines.join(newline), { switch: `br${index}` })).toEqual(rules);
    expectAllAccountedFor(lines);
  });
  fc.assert(property, { seed: 11, numRuns: 400 });
});

test('and from behind any prefix', () => {
  const session = fc.tuple(fc.constantFrom(...FORMS.slice(0, 5)), fc.constantFrom(...PREFIXES));
  const plain = fc.tuple(fc.constant(dump), fc.constantFrom(...DUMP_PREFIXES));
  const property = fc.property(tables, fc.oneof(session, plain), (rules, [form, prefix]) => {
    const lines = form(rules, 'br0').map((line, index) => prefix(index + 1) + line);
    expect(rulesIn(lines)).toEqual(rules);
    expectAllAccountedFor(lines);
  });
  fc.assert(property, { seed: 12, numRuns: 600 });
});

test('and from a terminal of any width', () => {
  const property = fc.property(tables, fc.integer({ min: 60, max: 200 }), (rules, width) => {
    const flows = rules.filter((rule) => !/^(?:cookie|table)=/.test(rule));
    const lines = dump([...flows, 'priority=0 actions=drop']).flatMap(
      (line) => line.match(new RegExp(`.{1,${width}}`, 'g')) ?? [],
    );
    expect(rulesIn(['$ ovs-ofctl dump-flows br0', ...lines, '$'])).toEqual([...flows, 'priority=0 actions=drop']);
  });
  fc.assert(property, { seed: 13, numRuns: 600 });
});

test('scraps of all these never throw, and never pass for an empty list', () => {
  const scraps = FORMS.flatMap((form) => form(['priority=1 actions=drop'], 'br0')).filter(
    (line) => !/^(?:NXST|\*|#|me@|dur)/.test(line),
  );
  const damaged = fc.tuple(fc.constantFrom(...scraps), fc.nat(60), fc.constantFrom(...'"\'\\$`(){}<>|&;x '));
  const property = fc.property(fc.array(damaged, { minLength: 1, maxLength: 5 }), (all) => {
    const lines = all.map(([line, at, character]) => line.slice(0, at) + character + line.slice(at));
    expect(rulesIn(lines, { allSwitches: true })).not.toEqual([]);
  });
  fc.assert(property, { seed: 14, numRuns: 3000 });
});
