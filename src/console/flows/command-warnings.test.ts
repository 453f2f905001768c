import { expect, test } from 'vitest';
import { readRules } from '../../openflow/text/index.ts';
import { commandWarnings } from './command-warnings.ts';

test.each([
  ['del-flows br0 table=3,ip', "deletes every flow that matches table=3,ip, foreign ones too, but not Weft's own"],
  ['del-groups br0', "deletes every group with the flows that use it, foreign ones too, but not Weft's own"],
  ['del-meter br0 meter=4', 'deletes meter 4 with the flows that use it'],
  [
    'mod-flows br0 ip,actions=drop',
    'modifies flows in table 0 alone, and adds none where none matches, unlike OpenFlow 1.0',
  ],
  ['-O OpenFlow13 mod-flows br0 ip,actions=drop', undefined],
])('ovs-ofctl %s', (command, effect) => {
  const { entries } = readRules(`ovs-ofctl ${command}\novs-ofctl add-flow br0 arp,actions=drop`);
  expect(commandWarnings(entries, {})).toEqual(effect ? [`Line 1 ${effect}.`] : []);
});
