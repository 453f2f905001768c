/** Random pipelines that call on *probes*: tables without flows, which a test fills. */
import fc from 'fast-check';
import { text } from '../../pipelines.testkit.ts';

const TABLES = [0, 1, 2, 3];
export const PROBES = Array.from({ length: 12 }, (_, n) => 20 + n);
const PROBE = `{${PROBES.join('|')}}`;

const TERMS = [
  'reg0={0|1|1}/1',
  'reg0={0|2|2}/2',
  'reg1={0|1|2}',
  'metadata={0|1|2}',
  'in_port={1|2}',
  'dl_vlan={10|0xffff}',
  'dl_dst=02:00:00:00:00:0{1|2}',
  'ct_state={-trk|+trk+new|+trk+est}',
  '{tcp|udp|ip,nw_dst=10.0.1.1|ip,nw_dst=10.0.0.9|tcp,tp_dst=80}',
];

const WRITES = [
  'set_field:{0|1|2|3}->reg{0|1}',
  'load:{0|1}->NXM_NX_REG0[{0|1}]',
  'load:{1|2}->NXM_NX_XXREG0[{96..97|64..65}]',
  'set_field:{1|2}->metadata',
  'move:{reg1[0..1]->reg0[0..1]|reg0[0]->reg0[1]|metadata[0..1]->reg1[0..1]|eth_src[0..1]->reg0[0..1]}',
  '{mod_vlan_vid:10|set_field:02:00:00:00:00:01->eth_dst|set_field:10.0.0.9->ip_dst|load:2->in_port}',
];

function flowsOf(table: number): fc.Arbitrary<string[]> {
  const later = `{${TABLES.slice(table + 1).join('|') || 20}}`;
  const onward = [
    `resubmit(,${later})`,
    `resubmit(,${later})`,
    `clone(load:1->reg1,resubmit(,${later}))`,
    `{resubmit(1,|ct(table=}${later})`,
    `group:${table + 1}`,
    `push:reg0,load:3->reg0,resubmit(,${later}),pop:reg{0|1}`,
  ];
  const others = [`resubmit(,${PROBE})`, `resubmit(,${PROBE})`, '{dec_ttl|ct_clear|ct(commit)|output:3}'];
  const actions = fc.array(fc.oneof(text(...WRITES), text(...onward), text(...others)), { minLength: 2, maxLength: 6 });
  const match = text(...TERMS).map((term) => (/^(ip|tcp|udp)/.test(term) ? term : `ip,${term}`));
  return fc
    .array(fc.tuple(match, actions), { minLength: 2, maxLength: 5 })
    .map((flows) =>
      flows.map(([term, all], rank) => `table=${table},priority=${rank},${rank ? term : 'ip'},actions=${all}`),
    );
}

const groups = TABLES.map((table) => {
  const bucket = `bucket=actions=set_field:{1|2}->reg{0|1},resubmit(,{${table + 1}|20|21})`;
  return text(`group_id=${table + 1},type=all,${bucket},${bucket}`);
});

export const probedPipelines = fc.tuple(fc.tuple(...groups), ...TABLES.map(flowsOf)).map((parts) => parts.flat());
