import { expect, test } from 'vitest';
import { add, flowsOf } from '../../src/config/request.testkit.ts';
import { land, startLab, startWeft } from '../support/stage.ts';

const FLOWS = [
  'cookie=0x5,priority=9,in_port=1,ip,actions=output:2,goto_table:3',
  'priority=8,in_port=LOCAL,ip,actions=ct(table=3),resubmit(2,3),output(port=3,max_len=100)',
  'table=3,priority=7,actions=clone(output:1),bundle(eth_src,0,hrw,ofport,members:1,2),set_field:2->in_port',
  'table=3,priority=6,hard_timeout=900,actions=learn(table=3,in_port=1,output:in_port)',
];

test('a text export loads on a bridge whose ports and tables have other names', async () => {
  const lab = await startLab();
  for (const [index, name] of ['a', 'b', 'c'].entries()) await lab.addBridge(name, { dpid: index + 1, ports: 3 });
  await lab.vsctl(
    '--',
    '--id=@t',
    'create',
    'Flow_Table',
    'name=Egress',
    '--',
    'set',
    'bridge',
    'a',
    'flow_tables:3=@t',
  );
  const load = (bridge: string, text: string) =>
    lab.run('ovs-ofctl', ['-O', 'OpenFlow13', 'add-flows', bridge, '-'], text);
  await load('a', FLOWS.join('\n'));
  const weft = await startWeft(lab, ['a', 'b'], '--discovery', 'off');
  const exported = async (query = '') => (await weft.fetch(`/api/v1/switches/1/flows/export${query}`)).text();

  await weft.get('/api/v1/switches/1/tables');
  const named = await exported('?names=true');
  expect(named).toContain('in_port=ap1 actions=output:ap2,goto_table:Egress');
  await load('a', named);
  await expect(load('c', named)).rejects.toThrow();

  const text = await exported();
  await load('c', text);
  await land(weft, add(flowsOf(2), text));
  const held = await lab.flows('a');
  expect(held).toHaveLength(FLOWS.length);
  expect([await lab.flows('b'), await lab.flows('c')]).toEqual([held, held]);
});
