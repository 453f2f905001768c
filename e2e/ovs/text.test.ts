/** Our flow text against what ovs-ofctl makes of it. */

import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import type { Flow } from '../../src/openflow/model.ts';
import {
  decodeText,
  diffFlows,
  formatEntry,
  formatFlow,
  formatMeter,
  type Names,
  parseFlow,
  parseMeter,
  readRules,
  readRulesOffline,
  TextError,
} from '../../src/openflow/text/index.ts';
import { partsOf } from '../../src/openflow/text/paste/sorter.ts';
import { ACTION_SPELLINGS, ALTERED, FIELD_SPELLINGS, REFUSED } from '../../src/openflow/text/spellings.testkit.ts';
import { atOnce } from '../../src/runtime/steps.ts';
import { corpusPath, corpusTitle, hasCorpus } from '../support/corpus.ts';
import { Lab } from '../support/lab.ts';

const UNDECODABLE = '***decode error';

/** Each message that ovs-ofctl would send, or `undefined` if it refuses. One that no switch would take is in hex. */
function sent(version: string, command: string, argument: string, input?: string): string[] | undefined {
  const { status, stdout, error } = spawnSync('ovs-ofctl', ['-O', version, command, argument], {
    input,
    encoding: 'utf8',
  });
  if (error) throw error;
  return status === 0 ? stdout.split(/^\w+_MOD.*?\(xid=\w+\):/m).slice(1) : undefined;
}

/** Actions that do not fit their match exist only in OpenFlow 1.0. */
function meaning(line: string): string | undefined {
  if (line.startsWith('group_id')) return sent('OpenFlow15', 'parse-group', line)?.[0];
  return (sent('OpenFlow15', 'parse-flow', line) ?? sent('OpenFlow10', 'parse-flow', line))?.[0];
}

/** One run reads many flows, but stops at the first that it refuses. */
function meanings(lines: readonly string[]): (string | undefined)[] {
  if (lines.length <= 4) return lines.map(meaning);
  const half = lines.length >> 1;
  const together = sent('OpenFlow15', 'parse-flows', '-', lines.join('\n'));
  return together ?? [...meanings(lines.slice(0, half)), ...meanings(lines.slice(half))];
}

function isTaken(line: string): boolean {
  return meaning(line)?.includes(UNDECODABLE) === false;
}

function expectSameMeaning(theirs: readonly string[], ours: readonly string[]): void {
  const [before, after] = [meanings(theirs), meanings(ours)];
  expect(theirs.filter((_, index) => before[index] === undefined)).toEqual([]);
  expect(after).toEqual(before);
}

function flowsIn(text: string, names?: Names): Flow[] {
  const { entries, errors } = readRules(text, names);
  expect(errors).toEqual([]);
  return entries.flatMap((entry) => (entry.kind === 'flow' && entry.command === 'add' ? [entry.rule] : []));
}

describe('ovs-ofctl reads our text as it reads the original', () => {
  test.each([
    ['action', ACTION_SPELLINGS],
    ['field', FIELD_SPELLINGS],
  ])('every spelling of every %s', (_, lines) => {
    expectSameMeaning(
      lines,
      lines.map((line) => formatFlow(parseFlow(line))),
    );
  });

  test('what it refuses, we refuse', () => {
    expect(REFUSED.filter(isTaken)).toEqual([]);
  });

  test('what we refuse as altered, it takes without a word', () => {
    expect(ALTERED.filter((line) => !isTaken(line))).toEqual([]);
  });
});

describe('on a bridge', () => {
  let lab: Lab;
  const names: Names = { ports: new Map([1, 2].map((port) => [port, `br-0p${port}`])) };
  const table = [
    'cookie=0x4000000000000005,priority=40000,tcp,in_port=1,dl_vlan=500,nw_dst=10.0.0.0/8,tp_dst=0x400/0xfc00,actions=2',
    'priority=2,udp,actions=mod_dl_src:02:00:00:00:00:01,mod_nw_dst:10.0.0.1,mod_tp_dst:53,mod_nw_tos:8,dec_ttl,output:2',
    'priority=3,in_port=2,actions=mod_vlan_vid:7,mod_vlan_pcp:1,output:1,strip_vlan,set_tunnel:5,CONTROLLER:128',
    'table=1,idle_timeout=600,priority=4,vlan_tci=0/0x1fff,actions=set_field:5/0xf0f->reg0,load:1->xxreg1[97],resubmit(,2)',
    'priority=5,ip,ct_state=+trk+new,actions=ct(commit,exec(set_field:0x10000000000000001->ct_label)),load:0->in_port',
    'priority=6,icmp6,icmp_type=135,actions=set_field:2001:db8::1->nd_target,mod_nw_ttl:9,set_field:1->metadata,normal',
    'priority=7,mpls,actions=set_mpls_label:5,set_mpls_ttl:3,set_mpls_tc:1,learn(table=3,eth_dst=eth_src,output:in_port)',
  ];
  const dump = (...options: string[]): Promise<string> => lab.ofctl(...options, 'dump-flows', 'br-0');

  beforeAll(async () => {
    lab = await Lab.start();
    await lab.addBridge('br-0', { dpid: 1, ports: 2 });
    const text = table.map((line) => formatFlow(parseFlow(line), names)).join('\n');
    await lab.run('ovs-ofctl', ['-O', 'OpenFlow13', 'add-flows', 'br-0', '-'], text);
  });
  afterAll(() => lab?.stop());

  test.each(['10', '11', '12', '13', '14', '15'])(
    'a dump over OpenFlow%s is the table that went in',
    async (version) => {
      const dumped = flowsIn(await dump('-O', `OpenFlow${version}`, '--names'), names);
      expect(
        diffFlows(
          table.map((line) => parseFlow(line)),
          dumped,
        ),
      ).toEqual({ added: [], removed: [], changed: [] });
    },
  );

  test.each(['10', '13', '15'])('we print a dump over OpenFlow%s as ovs-ofctl does', async (version) => {
    const text = await dump('-O', `OpenFlow${version}`, '--names', '--no-stats');
    const theirs = text
      .trim()
      .split('\n')
      .map((line) => line.trim().replace('strip_vlan', 'pop_vlan'));
    expect(flowsIn(text, names).map((flow) => formatFlow(flow, names))).toEqual(theirs);
  });

  test('a meter goes in and comes back', async () => {
    const meter = parseMeter('meter=7,kbps,burst,stats,band=type=drop,rate=1000,burst_size=50');
    await lab.ofctl('-O', 'OpenFlow13', 'add-meter', 'br-0', formatMeter(meter));
    const { entries, errors } = readRules(await lab.ofctl('-O', 'OpenFlow13', 'dump-meters', 'br-0'));
    expect({ entries, errors }).toMatchObject({ entries: [{ kind: 'meter', rule: meter }], errors: [] });
  });

  test('a bundle file does the same after formatting', async () => {
    const file = [
      'flow delete',
      'group add group_id=1 type=select bucket=weight=2,output:1',
      'group insert_bucket group_id=1,command_bucket_id=last,bucket=bucket_id=9,actions=2',
      'flow add priority=1 ip actions=group:1',
      'flow add cookie=5 priority=2 arp actions=1',
      'flow modify cookie=5/-1 actions=2',
      'packet-out in_port=controller packet=ffffffffffff02000000000108060001 actions=1',
    ].join('\n');
    const outcome = async (text: string): Promise<string[]> => {
      await lab.ofctl('-O', 'OpenFlow15', 'del-groups', 'br-0');
      await lab.run('ovs-ofctl', ['-O', 'OpenFlow15', 'bundle', 'br-0', '-'], text);
      return [...(await lab.flows('br-0')), await lab.ofctl('-O', 'OpenFlow15', 'dump-groups', 'br-0')];
    };
    const ours = readRules(file).entries.map((entry) => formatEntry(entry));
    expect(ours).toHaveLength(7);
    expect(await outcome(ours.join('\n'))).toEqual(await outcome(file));
  });
});

function rowsOf(file: string): string[][] {
  if (!hasCorpus) return [];
  const [, ...rows] = readFileSync(corpusPath('flows', file), 'utf8').trim().split('\n');
  return rows.map((row) => row.split('\t'));
}

/** The line as ovs-ofctl can take it with no switch: names as numbers, and nothing that only other tools print. */
function numbered(line: string, names: Names): string {
  const numbers = new Map([...(names.ports ?? []), ...(names.tables ?? [])].map(([number, name]) => [name, number]));
  return line
    .replace(/^\+|n_offload_\w+=\d+,/g, '')
    .replace('table_id=', 'table=')
    .replace(/(?<=[=:,])(?:"([^"]*)"|[\w-]+(?:\(\w+\))?)/g, (word, bare) => String(numbers.get(bare ?? word) ?? word));
}

describe.skipIf(!hasCorpus)(corpusTitle('flow text as people posted it'), () => {
  const sources = rowsOf('SOURCES.tsv').map((row) => ({
    file: row[0] ?? '',
    total: Number(row[7]),
    taken: Number(row[10]),
  }));
  const read = (file: string): string => decodeText(readFileSync(corpusPath('flows', file)));

  test.each(sources.filter(({ taken }) => taken >= 0))('$file means the same after fmt', ({ file, total, taken }) => {
    const text = read(file);
    const { entries, errors, names } = readRulesOffline(text, {}, { allSwitches: true, withInternal: true });
    const altered = errors.filter(({ reason }) => reason.endsWith('in the match'));
    expect(entries.length + errors.length).toBe(total);
    expect(entries.length + altered.length).toBe(taken);

    const { list } = atOnce(partsOf(text));
    const lines = new Map(list.map(({ rule }) => [rule.line, numbered(rule.text, names)]));
    expectSameMeaning(
      entries.map(({ line }) => lines.get(line) ?? ''),
      entries.map((entry) => formatEntry(entry)),
    );

    const printed = entries.map((entry) => formatEntry(entry, names));
    const again = readRulesOffline(printed.join('\n'));
    expect(again.entries.map((entry) => formatEntry(entry, again.names))).toEqual(printed);
  });

  test('every line that ovs-ofctl refuses is refused, whatever its names stand for', () => {
    const rows = rowsOf('REJECTED.tsv');
    expect(rows.length).toBeGreaterThan(0);
    for (const [, , line = ''] of rows) {
      expect(readRulesOffline(line), line).toMatchObject({ entries: [], errors: [expect.any(TextError)] });
    }
  });

  test('meter dumps give their meters, and their statistics give none', () => {
    const text = read('ovs-testsuite-meters.txt');
    const { entries, errors } = readRules(text);
    expect(errors).toEqual([]);
    expect(entries).toHaveLength(text.match(/^meter=/gm)?.length ?? -1);
  });

  test('one bridge dumped over OpenFlow 1.1 and 1.3 does not differ', () => {
    const [a = [], b = []] = ['11', '13'].map((version) => flowsIn(read(`hotsos-neutron-br-int-of${version}.txt`)));
    expect(diffFlows(a, b)).toEqual({ added: [], removed: [], changed: [] });
  });
});
