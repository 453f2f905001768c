import { Code } from '@mantine/core';
import type { ReactElement } from 'react';
import { useSession } from '../api/session.ts';
import { Flag } from '../ui/Flag.tsx';
import { Panel } from '../ui/Page.tsx';
import { Empty } from '../ui/states.tsx';

const LOOKING = {
  'To look at a host that OVN or another controller runs, name its database. Weft changes nothing there.':
    'weft serve --read-only --ovs hv1=unix:/var/run/openvswitch/db.sock',
};

const CONTROLLING = {
  'Point a new Open vSwitch bridge at Weft. Its first controller erases its flows.':
    'ovs-vsctl set-controller br0 tcp:127.0.0.1:6653',
};

const DIALLING = {
  'For a bridge in service, let Weft dial it. Its flows stay, and Weft adds none.':
    'weft serve --connect unix:/var/run/openvswitch/br0.mgmt --discovery off',
};

const MININET = {
  'Or start a Mininet network.':
    'sudo mn --topo tree,2 --switch ovs,datapath=user --link tcu --controller remote,ip=127.0.0.1,port=6653 --wait',
};

export function NoSwitches(): ReactElement {
  const ways = useSession().readOnly
    ? { ...LOOKING, ...DIALLING }
    : { ...CONTROLLING, ...DIALLING, ...LOOKING, ...MININET };
  return (
    <Panel flex={1} padded>
      <Empty title="No switch has connected yet">
        Weft listens for OpenFlow on 127.0.0.1:6653, unless it was started with another <Flag>--openflow</Flag> address.
        A switch appears here as soon as it connects.
        {Object.entries(ways).map(([way, command]) => (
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
