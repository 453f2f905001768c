import { expect, it } from 'vitest';
import { parseFlow } from '../openflow/text/index.ts';
import { type DumpAccount, datapathOf, parseCtState, parsePacket, traceDump } from './index.ts';

const REQUEST = 'in_port=1,tcp,nw_src=10.0.0.5,nw_dst=198.51.100.1,tp_src=5000,tp_dst=80';
const REPLY = 'in_port=1,tcp,nw_src=198.51.100.1,nw_dst=203.0.113.4,tp_src=80,tp_dst=5000';

function traced(nat: string, rule: string, packet: string, state: string): DumpAccount {
  const flows = [`${packet.includes('ipv6') ? 'ipv6' : 'ip'},actions=ct(commit,table=1,${nat})`, `table=1,${rule}`];
  return traceDump(datapathOf(flows.map((line) => parseFlow(line))), {}, parsePacket(packet), [parseCtState(state)]);
}

it.each([
  ['nat(src=203.0.113.4)', 'est', 'ct_state=+snat-dnat,ip,nw_src=203.0.113.4', ['have begun through']],
  ['nat(src=203.0.113.4)', 'est,snat', 'ip,nw_src=203.0.113.4', []],
  ['nat(dst=10.9.9.9:8080)', 'est', 'ct_state=+dnat-snat,tcp,nw_dst=10.9.9.9,tp_dst=8080', ['have begun through']],
  ['nat(src=203.0.113.4:1024-2047)', 'new', 'ip,nw_src=203.0.113.4', ['picks tp_src from 1024 to 2047']],
  ['nat(src=203.0.113.4-203.0.113.9)', 'new', 'ip,nw_src=203.0.113.0/24', ['picks nw_src']],
  ['nat(src=203.0.113.4-203.0.113.9)', 'est,nw_src=203.0.113.8', 'ct_state=+snat,ip,nw_src=203.0.113.8', []],
  ['nat', 'est', 'ct_state=-snat-dnat,ip,nw_src=10.0.0.5', ['nat has not translated']],
  ['nat', 'est,nw_src=203.0.113.4', 'ct_state=+snat,ip,nw_src=203.0.113.4', []],
  ['nat(src=203.0.113.4)', 'est,rpl', 'ip,nw_src=10.0.0.5', ['est,rpl,dnat,nw_dst=ADDRESS']],
  ['nat(src=203.0.113.4)', 'inv', 'ip,nw_src=10.0.0.5', []],
])('%s on %s meets %s, and says what it assumes', (nat, state, match, notes) => {
  expect(traced(nat, `${match},actions=2`, REQUEST, state)).toMatchObject({
    outcome: 'leaves',
    notes: notes.map((note) => expect.stringContaining(note)),
  });
});

it('translates IPv6', () => {
  const { copies } = traced('nat(src=fd00::7)', 'actions=2', 'in_port=1,ipv6,ipv6_src=fd00::1', 'est');
  expect(copies).toMatchObject([{ packet: 'ipv6,ipv6_src=fd00::7' }]);
});

it.each([
  ['nat(src=203.0.113.4)', 'actions=2', REPLY, 'est,rpl', 'est,rpl,dnat,nw_dst=ADDRESS'],
  ['nat(dst=198.51.100.1:80)', 'actions=2', REPLY, 'est,rpl', 'est,rpl,snat,nw_src=ADDRESS,tp_src=PORT'],
  ['nat', 'actions=2', REQUEST, 'est,snat', 'est,snat,nw_src=ADDRESS'],
  ['nat(src=203.0.113.4-203.0.113.9)', 'ip,nw_src=203.0.113.7,actions=2', REQUEST, 'new', 'new,snat,nw_src=ADDRESS'],
  ['nat(src=203.0.113.4-203.0.113.9)', 'ip,nw_src=203.0.113.4,actions=2', REQUEST, 'est', 'est,snat,nw_src=ADDRESS'],
  ['nat(dst=10.0.0.1-10.0.0.2)', 'ip,actions=move:ip_dst->reg0,2', REQUEST, 'new', 'new,dnat,nw_dst=ADDRESS'],
  ['nat(src=203.0.113.4,random)', 'tcp,tp_src=5000,actions=2', REQUEST, 'new', 'new,snat,tp_src=PORT'],
])('%s before %s asks for what only the switch knows', (nat, rule, packet, state, example) => {
  expect(traced(nat, rule, packet, state)).toMatchObject({
    copies: [],
    needs: 'translation',
    summary: expect.stringContaining(`as in ${example}.`),
  });
});

it.each(['ip,nw_src=203.0.113.10', 'udp,nw_src=203.0.113.7'])('knows that no address of a range meets %s', (match) => {
  expect(traced('nat(src=203.0.113.4-203.0.113.9)', `${match},actions=2`, REQUEST, 'new').outcome).toBe('lost');
});
