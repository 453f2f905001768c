/** The same rules go to one bridge through Weft's codec and to another through ovs-ofctl. */

import { readdirSync, readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import type { Message } from '../../src/openflow/messages.ts';
import type { Flow } from '../../src/openflow/model.ts';
import {
  formatEntry,
  formatFlow,
  parseHeldFlow,
  type RuleEntry,
  readRules,
  readRulesOffline,
} from '../../src/openflow/text/index.ts';
import { partsOf } from '../../src/openflow/text/paste/sorter.ts';
import { type Dialect, encode, sameFlow, sameGroup, sameMeter } from '../../src/openflow/wire/index.ts';
import { DIALECTS, dialectName } from '../../src/openflow/wire/messages.testkit.ts';
import { atOnce } from '../../src/runtime/steps.ts';
import { corpusPath, corpusTitle, hasCorpus } from '../support/corpus.ts';
import { Lab } from '../support/lab.ts';
import { WireClient } from './wire-client.testkit.ts';
import { FLOW_VARIETY, GROUP_VARIETY, METER_VARIETY } from './wire-variety.testkit.ts';

/** A rule, and its text for ovs-ofctl: as it was written, unless it names ports or tables. */
type Sample = RuleEntry & { readonly text: string };

function samplesOf(lines: readonly string[]): Sample[] {
  return [...new Set(lines)].flatMap((line) => {
    const [plain] = readRules(line).entries;
    if (plain) return [{ ...plain, text: line }];
    return readRulesOffline(line).entries.map((entry) => ({ ...entry, text: formatEntry(entry) }));
  });
}

function corpusLines(): string[] {
  const files = hasCorpus ? readdirSync(corpusPath('flows')).filter((name) => name.endsWith('.txt')) : [];
  const statements = files.flatMap((name) => atOnce(partsOf(readFileSync(corpusPath('flows', name), 'utf8'))).list);
  return statements.map(({ rule: { text } }) =>
    text.replace(/^\+|\b(duration|n_\w+|idle_age|hard_age)=[^, ]*,?/g, '').replace('table_id=', 'table='),
  );
}

/** Each flow gets a priority of its own, by which it is found again, and timeouts that outlast the test. */
function flowsOf(samples: readonly Sample[]): { flow: Flow; text: string }[] {
  return samples.flatMap((sample, priority) => {
    if (sample.kind !== 'flow' || sample.command !== 'add') return [];
    const [idleTimeout, hardTimeout] = [sample.rule.idleTimeout && 900, sample.rule.hardTimeout && 901];
    const settings = ` priority=${priority},idle_timeout=${idleTimeout},hard_timeout=${hardTimeout} $&`;
    return [
      {
        flow: { ...sample.rule, priority, idleTimeout, hardTimeout },
        text: sample.text.replace(/actions?=/, settings),
      },
    ];
  });
}

const add = (flow: Flow): Message => ({ type: 'flow_mod', command: 'add', flow });
const protocolOf = ({ version }: Dialect): string => `OpenFlow1${version - 1}`;

function expresses(dialect: Dialect, flow: Flow): boolean {
  try {
    return encode(dialect, 0, add(flow)).length > 0;
  } catch {
    return false;
  }
}

/** What ovs-ofctl leaves out or weakens without a word where a version lacks it. */
const ALTERED_BY_OFCTL =
  /^OpenFlow 1.. (has no (groups|meters|action set|importance|\w+ flag|bucket IDs|selection)|can push a VLAN|can match the VLAN priority)/;

/** Before OpenFlow 1.2, Open vSwitch sends a masked `set_field` without its mask. */
const GARBLED_BEFORE_12 = /set_field:[^,]*\/[^,]*->(eth|ip|tcp|udp|vlan)_/;

/** Where ovs-ofctl is no yardstick, by the versions concerned. Such flows are still installed and read back. */
const NOT_COMPARABLE: readonly (readonly [RegExp, readonly number[]])[] = [
  [GARBLED_BEFORE_12, [1]],
  // It refuses these, though the switch takes an exact translation.
  [/push_vlan|reset_counts/, [1]],
  [/set_field|load|reset_counts|vlan_tci|packet_type/, [2]],
  [/load:.*vlan_vid/i, [6]],
  [/tlv\(1,2/, [4, 5, 6]],
  // It writes all the bits of these narrow fields under a mask, and Weft without one.
  [/->(tun_flags|tun_erspan_dir|vlan_pcp\[|mpls_tc\[|nw_ecn\[)/, [1, 2, 3, 4, 5, 6]],
];

function comparable({ version }: Dialect, text: string): boolean {
  return !NOT_COMPARABLE.some(([pattern, versions]) => versions.includes(version) && pattern.test(text));
}

/** Whether a flow that was installed over one version shows faithfully over another. */
function carriesOver(written: Dialect, read: Dialect, text: string): boolean {
  // OpenFlow 1.0 installs these as other actions, which later versions tell apart from them.
  if (written.version === 1 && read.version > 1 && /goto_table|->vlan_tci/.test(text)) return false;
  // In OpenFlow 1.5 a load becomes a masked set_field.
  if (written.version === 6 && read.version < 3 && (GARBLED_BEFORE_12.test(text) || /load:/.test(text))) return false;
  // Open vSwitch misaligns this action's properties in a dump of plain OpenFlow 1.0.
  return read.version > 1 || read.nicira === true || !/userdata|pause|meter_id/.test(text);
}

let lab: Lab;
const clients = new Map<Dialect, WireClient>();
const clientFor = (dialect: Dialect): WireClient => clients.get(dialect) as WireClient;

function oracleAdds(dialect: Dialect, lines: readonly string[]): Promise<string> {
  const formats = dialect.nicira ? ['-F', 'NXM+table_id'] : [];
  return lab.run('ovs-ofctl', ['-O', protocolOf(dialect), ...formats, 'add-flows', 'theirs', '-'], lines.join('\n'));
}

const succeeds = (run: Promise<unknown>): Promise<boolean> =>
  run.then(
    () => true,
    () => false,
  );

async function onBoth(command: string, input?: string): Promise<void> {
  for (const bridge of ['ours', 'theirs']) {
    await lab.run('ovs-ofctl', ['-O', 'OpenFlow15', command, bridge, ...(input ? [input] : [])]);
  }
}

/** Empties both bridges, then adds the groups and meters that the samples refer to. */
async function prepare(samples: readonly Sample[]): Promise<void> {
  for (const command of ['del-flows', 'del-groups', 'del-meters']) await onBoth(command);
  const text = samples.map((sample) => formatEntry(sample)).join('\n');
  const ids = (pattern: RegExp): Set<string | undefined> => new Set([...text.matchAll(pattern)].map(([, id]) => id));
  for (const id of ids(/group:(\d+)/g)) await onBoth('add-group', `group_id=${id},type=all`);
  for (const id of ids(/meter(?::|_id=)(\d+)/g)) await onBoth('add-meter', `meter=${id},kbps,band=type=drop,rate=1`);
}

async function dumpByPriority(bridge: string, dialect: Dialect): Promise<Map<number, string>> {
  const lines = await lab.flows(bridge, protocolOf(dialect));
  // The two spellings of "untagged" are one match.
  const plain = lines.map((line) => line.replace('vlan_tci=0x0000/0x1fff', 'vlan_tci=0x0000'));
  return new Map(plain.map((line) => [Number(/priority=(\d+)/.exec(line)?.[1]), line]));
}

beforeAll(async () => {
  lab = await Lab.start();
  await lab.addBridge('ours', { dpid: 1, ports: 4 });
  await lab.addBridge('theirs', { dpid: 2, ports: 4 });
  await onBoth('add-tlv-map', [0, 1].map((index) => `{class=0xffff,type=${index},len=4}->tun_metadata${index}`).join());
  for (const dialect of DIALECTS) clients.set(dialect, await WireClient.open(lab, 'ours', dialect));
});

afterAll(async () => {
  for (const client of clients.values()) client.close();
  await lab?.stop();
});

const SOURCES = [
  { title: 'every field and action', skip: false, lines: [...FLOW_VARIETY, ...GROUP_VARIETY, ...METER_VARIETY] },
  { title: corpusTitle('posted rules'), skip: !hasCorpus, lines: corpusLines() },
];

for (const { title, skip, lines } of SOURCES) {
  const samples = samplesOf(lines);
  const rules = flowsOf(samples);

  describe.skipIf(skip).each(DIALECTS.map((dialect) => [dialectName(dialect), dialect] as const))(
    `${title}, over OpenFlow %s`,
    (_, dialect) => {
      let installed: typeof rules;
      let refused: ((typeof rules)[number] & { reason: string })[];

      beforeAll(async () => {
        await prepare(samples);
        const reasons = await clientFor(dialect).refusals(rules.map(({ flow }) => add(flow)));
        installed = rules.filter((_, index) => !reasons.has(index));
        refused = [...reasons].flatMap(([index, reason]) => (rules[index] ? [{ ...rules[index], reason }] : []));
      });

      test('flows land as they do through ovs-ofctl', async () => {
        const compared = installed.filter(({ text }) => comparable(dialect, text));
        await oracleAdds(
          dialect,
          compared.map(({ text }) => text),
        );
        const [ours, theirs] = [await dumpByPriority('ours', dialect), await dumpByPriority('theirs', dialect)];
        const priorities = compared.map(({ flow }) => flow.priority);
        expect(priorities.map((priority) => ours.get(priority))).toEqual(
          priorities.map((priority) => theirs.get(priority) ?? 'missing'),
        );
        expect(priorities.length).toBeGreaterThan(100);
      });

      test('flows read back as the same flows over every version that can express them', async () => {
        const drifted: string[] = [];
        for (const reading of DIALECTS) {
          const dump = await clientFor(reading).list('flows', { filter: { match: [] } });
          const held = new Map(dump.map(({ flow }) => [flow.priority, flow]));
          for (const { flow, text } of installed.filter((rule) => expresses(reading, rule.flow))) {
            if (!carriesOver(dialect, reading, text)) continue;
            const found = held.get(flow.priority);
            const same =
              found &&
              sameFlow(reading, flow, found) &&
              (reading !== dialect || sameFlow(reading, flow, parseHeldFlow(formatFlow(found))));
            if (!same) drifted.push(`${dialectName(reading)}: ${text}  <>  ${found && formatFlow(found)}`);
          }
        }
        expect(drifted).toEqual([]);
      });

      if (dialect.version > 2 || dialect.nicira)
        test('a flow is refused only if ovs-ofctl refuses or alters it', async () => {
          const wrongly: string[] = [];
          for (const { text, reason } of refused.filter((rule) => !ALTERED_BY_OFCTL.test(rule.reason))) {
            if (await succeeds(oracleAdds(dialect, [text]))) wrongly.push(`${reason}: ${text}`);
          }
          expect(wrongly).toEqual([]);
        });

      if (dialect.version > 1)
        test('groups and meters land as they do through ovs-ofctl, and read back the same', async () => {
          const client = clientFor(dialect);
          const options = ['-O', protocolOf(dialect)];
          const dump = async (command: string, bridge: string): Promise<string[]> =>
            (await lab.ofctl(...options, command, bridge))
              .split(/\n(?= group_id|meter)/)
              .slice(1)
              .map((rule) => rule.trim())
              .sort();
          const kinds = new Set<string>();
          for (const [index, sample] of samples.entries()) {
            if (sample.kind === 'flow' || sample.command !== 'add') continue;
            if (!comparable(dialect, sample.text)) continue;
            const id = 1000 + index;
            const text = sample.text.replace(/(group_id|meter)=\w+/, `$1=${id}`);
            const message: Message =
              sample.kind === 'group'
                ? { type: 'group_mod', command: 'add', group: { ...sample.rule, id } }
                : { type: 'meter_mod', command: 'add', meter: { ...sample.rule, id } };
            const reason = (await client.refusals([message])).get(0);
            if (reason && ALTERED_BY_OFCTL.test(reason)) continue;
            const taken = await succeeds(lab.ofctl(...options, `add-${sample.kind}`, 'theirs', text));
            expect.soft(reason === undefined, `${reason}: ${text}`).toBe(taken);
            if (reason) continue;
            kinds.add(sample.kind);
            const same =
              message.type === 'group_mod'
                ? (await client.list('groups', {})).some((held) => sameGroup(dialect, message.group, held))
                : (await client.list('meters', {})).some((held) => sameMeter(message.meter, held));
            expect.soft(same, text).toBe(true);
          }
          expect(kinds.size).toBe(dialect.version >= 4 ? 2 : 1);
          for (const kind of kinds)
            expect(await dump(`dump-${kind}s`, 'ours')).toEqual(await dump(`dump-${kind}s`, 'theirs'));
        });
    },
  );
}

test('the text reader takes the whole variety', () => {
  expect(
    SOURCES[0]?.lines.flatMap((line) => readRules(line).errors.map((error) => `${error.reason}: ${line}`)),
  ).toEqual([]);
});
