import { expect, test } from 'vitest';
import { parseFlow } from '../../openflow/text/index.ts';
import { bindingFor, logicalFlowFor } from './cookies.ts';
import { rowsOf } from './rows.testkit.ts';
import { stagesOf } from './stages.ts';

const logical = (stage: string, table_id: number, more = {}) => ({
  pipeline: stage.includes('_in_') ? 'ingress' : 'egress',
  table_id,
  priority: 50,
  external_ids: { 'stage-name': stage },
  ...more,
});

const make = () =>
  rowsOf({
    Datapath_Binding: { d1: { tunnel_key: 1 }, d2: { tunnel_key: 2 }, d3: { tunnel_key: 3 } },
    Logical_DP_Group: { g: { datapaths: ['d2', 'd3'] } },
    Logical_Flow: {
      'f0000001-a': logical('ls_in_acl', 8, { logical_datapath: 'd1' }),
      'f0000001-b': logical('lr_in_nat', 8, { logical_dp_group: 'g' }),
      'f0000001-c': logical('lr_in_other', 9, { logical_datapath: 'd3' }),
      '00000002-a': logical('lr_in_nat', 8),
      '00000003-a': logical('ls_out_acl', 4),
    },
    MAC_Binding: { '00000004-a': { ip: '10.0.0.9', mac: '02:00:00:00:00:09', logical_port: 'r1-a' } },
  });

const flow = (text: string) => parseFlow(`${text},actions=drop`);

test('rows that share a cookie are told apart by datapath, or not at all', () => {
  const rows = make();
  const stageOn = (key: number) => logicalFlowFor(rows, flow(`cookie=0xf0000001,priority=50,metadata=${key}`))?.stage;
  expect([1, 2, 3].map(stageOn)).toEqual(['ls_in_acl', 'lr_in_nat', undefined]);
  rows.put('Logical_Flow', 'f0000001-b', undefined);
  expect(stageOn(3)).toBe('lr_in_other');
});

test.each(['cookie=2,priority=51,metadata=1', 'cookie=2,priority=50', 'cookie=0x100000002,priority=50,metadata=1'])(
  "someone else's flow is not taken for OVN's: %s",
  (text) => expect(stagesOf(make(), [{ flow: flow(text) }]).size).toBe(0),
);

test('tables are named wherever a release puts them', () => {
  const flows = [
    'cookie=2,table=20,metadata=2',
    'cookie=0xf0000001,table=20,metadata=1',
    'cookie=3,table=52,metadata=1',
  ];
  const stages = stagesOf(
    make(),
    flows.map((text) => ({ flow: flow(`${text},priority=50`) })),
  );
  expect([20, 47, 52].map((table) => stages.get(table))).toEqual([
    ['ls_in_acl', 'lr_in_nat'],
    ['check_loopback'],
    ['ls_out_acl'],
  ]);
});

test('a MAC binding is found by its cookie', () => {
  expect(bindingFor(make(), flow('cookie=4,table=66'))?.words).toBe(
    'MAC binding of 10.0.0.9 to 02:00:00:00:00:09 on r1-a',
  );
});
