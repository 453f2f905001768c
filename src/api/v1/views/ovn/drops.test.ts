/** The ACL stages of releases after 23.03, which the end-to-end tests cannot run. */
import { expect, test } from 'vitest';
import { LogicalNetwork } from '../../../../controller/ovn/logical-network.ts';
import { rowsOf } from '../../../../controller/ovn/rows.testkit.ts';
import type { State } from '../../../state.ts';
import { dropOf } from './drops.ts';
import type { Leg } from './way.ts';

const acl = (name: string, action: string) => ({ name, action, direction: 'to-lport', priority: 1, match: 'tcp' });
const rows = rowsOf({
  Logical_Switch: { a: { name: 'db', acls: ['0000000a', '0000000b'] } },
  ACL: { '0000000a': acl('no-ssh', 'drop'), '0000000b': acl('refuse', 'reject'), '0000000c': acl('twin', 'drop') },
});

function wordsFor(judged: { priority: number; actions: string; hint?: number; match?: string }) {
  const datapath = new LogicalNetwork(rows).tenants[0]?.datapaths[0];
  const visits = [
    { stage: 'ls_out_acl_eval', match: '(tcp)', ...judged },
    { stage: 'ls_out_acl_sample', match: '1', priority: 0, actions: 'next;' },
    {
      stage: 'ls_out_acl_action',
      match: '1',
      priority: 0,
      actions: 'reg8[16] = 0; reg8[17] = 0; reg8[18] = 0; /* drop */',
    },
  ].map((logical) => ({ step: { type: 'table' }, datapath, stage: logical.stage, logical }));
  const leg = { stages: new Map([[0, []]]), path: visits.map(({ step }) => step), visits };
  return dropOf({ ovn: { rowsOf: () => rows } } as unknown as State, [leg as unknown as Leg])?.words;
}

test.each([
  [{ priority: 1001, actions: 'reg8[17] = 1; next;', hint: 0xa }, 'by ACL no-ssh of switch db'],
  // Another switch has an equal ACL, and the one logical flow has that one's hint.
  [{ priority: 1001, actions: 'reg8[17] = 1; next;', hint: 0xc }, 'by ACL no-ssh of switch db'],
  [
    { priority: 1001, actions: 'reg8[18] = 1; next;', hint: 0xb },
    'by ACL refuse of switch db, which rejects it with a TCP reset or an ICMP error',
  ],
  [{ priority: 0, actions: 'next;' }, 'by the default drop of switch db: no ACL allows it'],
  [
    { priority: 65532, actions: 'reg8[17] = 1; next;', match: 'ct.inv' },
    'by the ACLs of switch db: its connection is invalid, or an ACL has blocked it',
  ],
])('the verdict of %j is blamed for the drop in a later stage', (judged, words) =>
  expect(wordsFor(judged)).toBe(words),
);
