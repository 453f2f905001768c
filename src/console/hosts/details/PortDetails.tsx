import { Text } from '@mantine/core';
import type { ReactElement } from 'react';
import { widenPort } from '../../../openflow/match.ts';
import { CaptureButton } from '../../captures/CaptureButton.tsx';
import { formatBitRate, formatBytes, formatCount, plural } from '../../ui/format.ts';
import { StateBadge } from '../../ui/StateBadge.tsx';
import { type Database, textAt } from '../database.ts';
import { newMember } from '../forms/newRows.ts';
import {
  BFD,
  BOND,
  CFM,
  interfaceForm,
  PATCH,
  POLICING,
  PORT_RSTP,
  PORT_STP,
  QOS,
  QUEUE,
  SHARED_QOS,
  TUNNEL,
  VLANS,
} from '../forms/portForms.ts';
import { rowOptions } from '../forms/settings.ts';
import { RemoveButton, TaskButton } from '../forms/TaskButton.tsx';
import { type BridgeView, isTunnel, type Member, type PortView } from '../ports.ts';
import { RowPanel } from './RowPanel.tsx';
import { HeldSettings, isEditable, NumberedSettings, Section, Settings, type State } from './Section.tsx';

const INTERFACE_STATE: State = {
  'OpenFlow port': ['ofport', (text) => (text === '-1' ? 'none' : text === '65534' ? 'LOCAL' : text)],
  'MAC address': 'mac_in_use',
  MTU: 'mtu',
  Speed: ['link_speed', (text) => formatBitRate(Number(text))],
  'LACP partner': ['lacp_current', (text) => (text === 'true' ? 'heard' : 'not heard')],
  Received: ['statistics,rx_bytes', formatBytes],
  Sent: ['statistics,tx_bytes', formatBytes],
  'Receive errors': ['statistics,rx_errors', formatCount],
  'Send errors': ['statistics,tx_errors', formatCount],
};
const TUNNEL_STATE: State = {
  'Leaves by': 'status,tunnel_egress_iface',
  Carrier: 'status,tunnel_egress_iface_carrier',
};
const BFD_STATE: State = {
  State: 'bfd_status,state',
  'Remote state': 'bfd_status,remote_state',
  Forwarding: 'bfd_status,forwarding',
  Diagnostic: 'bfd_status,diagnostic',
};
const CFM_STATE: State = {
  Fault: 'cfm_fault',
  Cause: 'cfm_fault_status',
  'Remote endpoints': 'cfm_remote_mpids',
  'Health (%)': 'cfm_health',
};

const TREES = [
  { flag: 'stp_enable', title: 'STP', form: PORT_STP, state: { State: 'status,stp_state', Role: 'status,stp_role' } },
  {
    flag: 'rstp_enable',
    title: 'RSTP',
    form: PORT_RSTP,
    state: { State: 'rstp_status,rstp_port_state', Role: 'rstp_status,rstp_port_role' },
  },
];

function InterfaceDetails({
  database,
  member,
  inBond,
}: {
  database: Database;
  member: Member;
  inBond: boolean;
}): ReactElement {
  const { row, name, state, error } = member;
  const about = { database, row, of: name };
  return (
    <Section
      title={`Interface ${name}`}
      actions={
        <>
          <StateBadge state={error ? 'fault' : state}>{state}</StateBadge>
          {inBond && isEditable(row) && <RemoveButton label={`Delete interface ${name}`} paths={[row.path]} />}
        </>
      }
    >
      {error && (
        <Text size="sm" c="red">
          {error}
        </Text>
      )}
      {isTunnel(row) && <Settings {...about} title="Tunnel" form={TUNNEL} state={TUNNEL_STATE} />}
      {textAt(row, 'type') === 'patch' && <Settings {...about} title="Patch" form={PATCH} />}
      <Settings {...about} title="Device" form={interfaceForm(database)} state={INTERFACE_STATE} />
      <Settings {...about} title="Ingress policing" form={POLICING} />
      <Settings {...about} title="BFD" form={BFD} state={BFD_STATE} />
      <Settings {...about} title="CFM" form={CFM} state={CFM_STATE} />
    </Section>
  );
}

function Qos({ database, port: { row, name } }: { database: Database; port: PortView }): ReactElement {
  const [qos] = database.referred(row, 'qos');
  const sharers = qos ? database.referring('Port', 'qos', qos).length - 1 : 0;
  const title = `Give ${name} an existing QoS`;
  const offer = rowOptions(database, database.rows('QoS')).length > 0 && (
    <TaskButton database={database} label={title} look="edit" task={() => ({ title, form: SHARED_QOS, row })} />
  );
  return (
    <HeldSettings database={database} of={name} holder={row} column="qos" title="QoS" form={QOS} offer={offer}>
      {sharers > 0 && <StateBadge state="warning">Shared with {plural(sharers, 'other port')}</StateBadge>}
      {qos && (
        <NumberedSettings database={database} of={name} holder={qos} column="queues" title="Queue" form={QUEUE} />
      )}
    </HeldSettings>
  );
}

/** A patch port goes with its other end, which would be left leading nowhere. */
function removalOf(database: Database, { row, name, peer, members }: PortView): { label: string; paths: string[] } {
  const far = peer ? database.named('Interface', peer) : undefined;
  const [farPort] =
    far && textAt(far, 'options,peer') === members[0]?.name ? database.referring('Port', 'interfaces', far) : [];
  return farPort && farPort.uuid !== row.uuid && isEditable(farPort)
    ? { label: `Delete patch ports ${name} and ${database.nameOf(farPort)}`, paths: [row.path, farPort.path] }
    : { label: `Delete port ${name}`, paths: [row.path] };
}

export function PortDetails({
  database,
  bridge,
  port,
}: {
  database: Database;
  bridge: BridgeView;
  port: PortView;
}): ReactElement {
  const { row, name, kind, members } = port;
  const about = { database, row, of: name };
  const [dpid, number] = [textAt(bridge.row, 'datapath_id'), Number(textAt(members[0]?.row, 'ofport'))];
  const isLocal = name === bridge.name;
  const takesMembers = (kind === 'bond' || kind === 'device') && isEditable(row);
  return (
    <RowPanel title={`Port ${name}`} row={row} removal={isLocal ? undefined : removalOf(database, port)}>
      {dpid && number > 0 && (
        <div>
          <CaptureButton of={{ dpid, port: widenPort(number) }} />
        </div>
      )}
      <Settings {...about} title="VLANs" form={VLANS} />
      {(kind === 'bond' || kind === 'device') && (
        <Settings {...about} title="Bond and LACP" form={BOND} state={{ 'Active member': 'bond_active_slave' }}>
          {takesMembers && (
            <div>
              <TaskButton
                database={database}
                label="Add an interface"
                look="button"
                task={() => newMember(database, row)}
              />
            </div>
          )}
        </Settings>
      )}
      {TREES.filter(({ flag }) => textAt(bridge.row, flag) === 'true').map(({ flag, ...tree }) => (
        <Settings key={flag} {...about} {...tree} />
      ))}
      <Qos database={database} port={port} />
      {members.map((member) => (
        <InterfaceDetails key={member.row.uuid} database={database} member={member} inBond={kind === 'bond'} />
      ))}
    </RowPanel>
  );
}
