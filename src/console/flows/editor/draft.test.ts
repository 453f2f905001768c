import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { corpusPath, corpusTitle, hasCorpus } from '../../../../e2e/support/corpus.ts';
import type { RuleList } from '../../../config/schema.ts';
import { formatEntry, type Names, readRules, readRulesOffline } from '../../../openflow/text/index.ts';
import { partAt, readDraft, writeDraft } from './draft.ts';

const throughForm = (list: RuleList, text: string): string => writeDraft(list, readDraft(list, text)).text;

function meaningOf(text: string, names?: Names): unknown {
  const { entries, errors } = readRules(text, names);
  return { errors, rules: entries.map((entry) => formatEntry(entry)) };
}

test.each<[RuleList, string]>([
  ['flows', 'cookie=4611686018427387909, priority=5,ip,in_port="a, (b" actions=ct(commit,exec(load:1->ct_mark[])),2'],
  ['flows', 'packet_type=(1,0x800),reg0[0..3]=5,actions=check_pkt_larger(100)->reg1[0],resubmit(,3)'],
  [
    'groups',
    'group_id=1,type=select,selection_method=hash,fields(ip_src,ip_dst),bucket=weight:2,output:1,bucket=actions=drop',
  ],
  [
    'meters',
    'meter=1 kbps burst bands=type=drop rate=5 burst_size=9 type=dscp_remark rate=7 burst_size=1 prec_level=1',
  ],
])('the form keeps the meaning of %s: %s', (list, text) => {
  const names = { ports: new Map([[1, 'a, (b']]) };
  expect(meaningOf(text, names)).toMatchObject({ errors: [] });
  expect(meaningOf(throughForm(list, text), names)).toEqual(meaningOf(text, names));
});

test('the form keeps what it does not understand', () => {
  const text = 'ipv4_dts=1.2.3.4,what(is,this,actions=fly:away';
  expect(throughForm('flows', 'ipv4_dts=1.2.3.4,actions=fly:away')).toBe('ipv4_dts=1.2.3.4,actions=fly:away');
  expect(throughForm('flows', text)).toContain(text);
});

test('a column leads to its part, in typed and in written text', () => {
  const typed = 'ip  nw_dst=bad actions=output:9';
  for (const { text, draft } of [
    { text: typed, draft: readDraft('flows', typed) },
    writeDraft('flows', readDraft('flows', typed)),
  ]) {
    expect(partAt(draft, text.indexOf('bad'))?.name).toBe('nw_dst');
    expect(partAt(draft, text.indexOf('9'))?.name).toBe('output');
  }
});

describe.skipIf(!hasCorpus)(corpusTitle('real rules'), () => {
  test('mean the same after a pass through the form', () => {
    let count = 0;
    for (const file of readdirSync(corpusPath('flows')).filter((name) => name.endsWith('.txt'))) {
      const { entries, names } = readRulesOffline(readFileSync(corpusPath('flows', file), 'utf8'));
      for (const entry of entries) {
        if (entry.command !== 'add') continue;
        const text = formatEntry({ ...entry, bundled: false }, names);
        expect(meaningOf(throughForm(`${entry.kind}s`, text), names), text).toEqual(meaningOf(text, names));
        count++;
      }
    }
    expect(count).toBeGreaterThan(1000);
  });
});
