import { Code } from '@mantine/core';
import type { ReactElement } from 'react';
import { Panel } from '../ui/Page.tsx';
import { Empty } from '../ui/states.tsx';

const WAYS = {
  'Point a new Open vSwitch bridge at Weft. Its first controller erases its flows.':
    'ovs-vsctl set-controller br0 tcp:127.0.0.1:6653',
  'For a bridge in service, let Weft dial it. Its flows stay, and Weft adds none.':
    'weft serve --connect unix:/var/run/openvswitch/br0.mgmt --discovery off',
  'Or start a Mininet network.':
    'sudo mn --topo tree,2 --switch ovs,datapath=user --link tcu --controller remote,ip=127.0.0.1,port=6653 --wait',
};

export function NoSwitches(): ReactElement {
  return (
    <Panel flex={1} padded>
      <Empty title="No switch has connected yet">
        Weft listens for OpenFlow on 127.0.0.1:6653, unless it was started with another{' '}
        <Code style={{ whiteSpace: 'nowrap' }}>--openflow</Code> address. A switch appears here as soon as it connects.
        {Object.entries(WAYS).map(([way, command]) => (
          <div key={command} style={{ marginTop: 14, textAlign: 'left' }}>
            {way}
            <Code block mt={4} c="var(--mantine-color-text)" style={{ whiteSpace: 'pre-wrap' }}>
              {command}
            </Code>
          </div>
        ))}
      </Empty>
    </Panel>
  );
}
