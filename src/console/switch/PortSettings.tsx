import type { ReactElement } from 'react';
import type { Port } from '../../api/v1/contract/network.ts';
import { ATTRIBUTES } from '../../config/schema.ts';
import { useThresholdSettings } from '../alarms/thresholds.ts';
import { useConfigValue } from '../live/useLive.ts';
import type { TabProps } from './queries.ts';
import { type Setting, SettingsForm } from './SettingsForm.tsx';
import { useSupport } from './useSupport.ts';

const FLAGS = {
  down: 'Shut down',
  avoid: 'Drain: use it as a last resort',
  no_flood: 'Leave out of floods',
  no_receive: 'Drop what it receives',
  no_forward: 'Drop what is sent to it',
  no_packet_in: 'Send no packet-ins',
  edge: 'Faces stations: no discovery',
};

/** Weft keeps these itself, so every switch of its own has them. */
const OWN_FLAGS = ['avoid', 'edge'];

export function PortSettings({ device, port }: TabProps & { port: Port }): ReactElement {
  const path = `switch:${device.dpid},port:${port.number}`;
  const description = String(useConfigValue(`${path},description`) ?? '');
  const edge = useConfigValue(`${path},edge`) === true;
  const offered = [...(device.observed ? [] : OWN_FLAGS), ...(useSupport(device.dpid).data?.portSettings ?? [])];
  const flags = Object.entries(FLAGS).map(([name, words]) => ({
    name,
    label: `${words} (${name})`,
    held: port.settings.includes(name) || (name === 'edge' && edge),
  }));
  const settings: Setting[] = [
    ...flags.filter(({ name, held }) => held || offered.includes(name)),
    { name: 'description', label: 'Description', held: description },
    ...useThresholdSettings(path),
  ];
  const subject = `port ${port.name} of ${device.name}`;
  return <SettingsForm path={path} subject={subject} schema={ATTRIBUTES.port} settings={settings} />;
}
