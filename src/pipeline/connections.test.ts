import { expect, test } from 'vitest';
import { parseFlow } from '../openflow/text/index.ts';
import { Connections, datapathOf, formatPacket, parseCtState, parsePacket, travel } from './index.ts';

/** One host with these flows. Each packet finds what those before it have committed. */
function host(...flows: string[]) {
  const [datapath, connections] = [datapathOf(flows.map((flow) => parseFlow(flow))), new Connections()];
  return (packet: string, ...states: string[]) =>
    travel({ datapath: () => datapath, peer: () => undefined }, '1', parsePacket(packet, {}), {
      states: states.map(parseCtState),
      connectionsAt: () => connections,
    }).exits.map(({ port, packet }) => `${port} ${formatPacket(packet)}`);
}

const BY_STATE = ['+new', '+est-rpl', '+est+rpl', '+inv'].map(
  (state, index) => `table=1,ip,ct_state=${state},actions=output:${index + 11}`,
);
const [THERE, BACK] = ['nw_src=10.0.0.1,nw_dst=10.0.0.2', 'nw_src=10.0.0.2,nw_dst=10.0.0.1'];

test.each([
  ['tcp,tp_src=5,tp_dst=80,tcp_flags=syn', 'tcp,tp_src=80,tp_dst=5,tcp_flags=syn|ack', 14],
  ['icmp,icmp_type=8', 'icmp,icmp_type=0', 14],
  ['udp,tp_src=5,tp_dst=53', 'udp,tp_src=53,tp_dst=5', 11],
])('the reply to %s is one only in the zone that committed it', (there, back, stray) => {
  const send = host(
    'in_port=1,ip,actions=ct(commit,zone=1,table=1)',
    'in_port=2,ip,actions=ct(zone=1,table=1)',
    'in_port=3,ip,actions=ct(zone=2,table=1)',
    ...BY_STATE,
  );
  const portOf = (packet: string) => Number.parseInt(send(packet)[0] ?? '', 10);
  expect(portOf(`in_port=2,${back},${BACK}`)).toBe(stray);
  expect(portOf(`in_port=1,${there},${THERE}`)).toBe(11);
  expect(portOf(`in_port=3,${back},${BACK}`)).toBe(stray);
  expect(portOf(`in_port=2,${back},${BACK}`)).toBe(13);
  expect(portOf(`in_port=1,${there},${THERE}`)).toBe(12);
});

test('a nat without a table shows in the frame that leaves, and its reply gets the mark and the reverse', () => {
  const send = host(
    'in_port=1,ip,actions=ct(commit,nat(src=192.0.2.1),exec(set_field:7->ct_mark)),output:2',
    'in_port=2,ip,actions=ct(nat,table=1)',
    'table=1,ip,ct_state=+rpl+dnat,ct_mark=7,ct_nw_src=10.0.0.1,actions=output:1',
  );
  expect(send(`in_port=1,udp,${THERE}`)).toEqual([expect.stringMatching(/^2 .*nw_src=192.0.2.1,/)]);
  for (const states of [[], ['est,rpl']])
    expect(send('in_port=2,udp,nw_src=10.0.0.2,nw_dst=192.0.2.1', ...states)).toEqual([expect.stringContaining(BACK)]);
});

test('the last state that is given holds for later zones', () => {
  const send = host('ip,actions=ct(zone=1,table=2)', 'table=2,ip,actions=ct(zone=2,table=1)', ...BY_STATE);
  expect(send(`in_port=1,udp,${THERE}`, 'est')).toEqual([expect.stringMatching(/^12 /)]);
});
