import { expect, test } from 'vitest';
import { formatFlow } from '../../openflow/text/index.ts';
import { readDump } from './read-dump.ts';

const read = (...lines: string[]) => readDump(lines.join('\n'), {});

test("a script's commands are carried out in their order", () => {
  const { flows, groups, meters, errors } = read(
    'ovs-ofctl add-flow br0 arp,actions=drop',
    'ovs-ofctl add-group br0 group_id=1,type=all',
    'ovs-ofctl add-meter br0 meter=1,kbps,band=type=drop,rate=10',
    'ovs-ofctl del-flows br0',
    'ovs-ofctl del-groups br0',
    'ovs-ofctl del-meters br0',
    'ovs-ofctl add-flow br0 ip,actions=drop',
    'ovs-ofctl mod-flows br0 ip,actions=output:3',
  );
  expect({ groups, meters, errors }).toEqual({ groups: [], meters: [], errors: [] });
  expect(flows.map(({ flow }) => formatFlow(flow))).toEqual(['ip actions=output:3']);
});

test('the later of two equal flows stays, with its own counters, and the earlier is reported', () => {
  const { flows, errors } = read('n_packets=1, ip actions=drop', 'n_packets=2, ip actions=output:1');
  expect(flows).toMatchObject([{ packets: 2n }]);
  expect(errors).toMatchObject([{ line: 1, reason: expect.stringContaining('line 2 replaces it') }]);
});

test('choices that were made for another text are void', () => {
  const dump = readDump('table=Only, ip actions=drop', { switch: 's9', firstTable: 'Other' });
  expect(dump).toMatchObject({ errors: [], needsChoice: false, flows: [{ flow: { table: 0 } }] });
});
