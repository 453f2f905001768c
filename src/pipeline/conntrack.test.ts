import { expect, it } from 'vitest';
import { parseFlow } from '../openflow/text/index.ts';
import { formatCtState } from './ct-state.ts';
import { type DumpAccount, datapathOf, parseCtState, parsePacket, traceDump } from './index.ts';

function traced(flows: string[], ...states: string[]): DumpAccount {
  const packet = parsePacket('in_port=1,udp,nw_src=10.0.0.1,nw_dst=10.0.0.2,tp_src=7,tp_dst=53');
  return traceDump(datapathOf(flows.map((line) => parseFlow(line))), {}, packet, states.map(parseCtState));
}

it('stops the tracked copy without a state, and lets the packet itself go on', () => {
  expect(traced(['ip,actions=ct(table=1),output:2'])).toMatchObject({ copies: [{ port: 2 }], needs: 'state' });
});

it('finds the mark that an earlier ct stored in the same zone only', () => {
  const store = 'ip,actions=ct(commit,zone=1,exec(load:5->ct_mark)),ct(table=1,zone=2),ct(table=1,zone=1)';
  const { copies } = traced([store, 'table=1,ct_mark=5,actions=2', 'table=1,ct_mark=0,actions=3'], 'est', 'est');
  expect(copies.map(({ port }) => port)).toEqual([3, 2]);
});

it('turns the first tuple round for a reply', () => {
  const reply = 'table=1,ct_state=+trk+est,udp,ct_nw_src=10.0.0.2,ct_nw_proto=17,ct_tp_src=53,actions=2';
  expect(['est', 'est,rpl'].map((state) => traced(['ip,actions=ct(table=1)', reply], state).outcome)).toEqual([
    'lost',
    'leaves',
  ]);
});

it.each([
  ['nat(dst=10.9.9.9:5353)', 'new', 'nw_dst=10.9.9.9,tp_src=7,tp_dst=5353'],
  ['nat', 'est', 'nw_dst=10.0.0.2,tp_src=7,tp_dst=53'],
  ['nat', 'est,dnat,nw_dst=10.8.8.8,tp_dst=54', 'nw_dst=10.8.8.8,tp_src=7,tp_dst=54'],
  ['nat', 'est,dnat', undefined],
  ['nat(dst=10.9.9.9)', 'est', 'nw_dst=10.9.9.9,tp_src=7,tp_dst=53'],
  ['nat(src=10.9.9.9)', 'est,dnat', undefined],
])('translates with %s as %s only if that is sure', (nat, state, leaving) => {
  const account = traced([`ip,actions=ct(commit,table=1,${nat})`, 'table=1,actions=2'], state);
  const sure = { copies: [{ packet: `udp,nw_src=10.0.0.1,${leaving}` }] };
  expect(account).toMatchObject(leaving ? sure : { copies: [], needs: 'translation' });
});

it('knows the port after a nat without a table, but not the frame', () => {
  const account = traced(['ip,actions=ct(commit,nat(src=10.9.9.9)),output:2']);
  expect(account).toMatchObject({ outcome: 'unknown', copies: [{ port: 2, packet: undefined }] });
});

it('does not judge a table that the packet has just taught', () => {
  expect(traced(['ip,actions=learn(table=1),ct(table=1)'], 'new').unjudged).toMatch(/learn/);
});

it.each([
  ['+trk+est-new', 'est'],
  ['trk|est rpl,ct_mark=1,tp_dst=80', 'est,rpl,ct_mark=0x1,tp_dst=80'],
  ['trk', 'trk'],
])('reads the state %s', (text, printed) => {
  expect(formatCtState(parseCtState(text))).toBe(printed);
});

it.each(['', 'established', '-trk', 'inv,est', 'est,reg0=1', 'est,nw_dst=10.0.0.0/8'])(
  'refuses the state %j',
  (text) => {
    expect(() => parseCtState(text)).toThrow(/^column/);
  },
);
