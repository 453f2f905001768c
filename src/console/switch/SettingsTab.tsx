import { SimpleGrid, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { SwitchSettings } from '../../api/v1/contract/rules.ts';
import { ATTRIBUTES } from '../../config/schema.ts';
import { useCanEdit } from '../api/session.ts';
import { Facts, Panel } from '../ui/Page.tsx';
import { Loaded } from '../ui/states.tsx';
import { PacketOutForm } from './PacketOutForm.tsx';
import { type TabProps, useSwitchPart } from './queries.ts';
import { type Setting, SettingsForm } from './SettingsForm.tsx';
import { TlvMaps } from './TlvMaps.tsx';

function settingsOf({ fragments, role, supports }: SwitchSettings): Setting[] {
  const { shape } = ATTRIBUTES.switch;
  const hint = 'As a slave, Weft can read this switch but not change it.';
  return [
    { name: 'fragments', label: 'IP fragments', held: fragments, choices: supports.fragments },
    ...(role ? [{ name: 'role', label: "Weft's role", hint, held: role, choices: shape.role.unwrap().options }] : []),
  ];
}

export function SettingsTab({ device }: TabProps): ReactElement {
  const query = useSwitchPart('GET /switches/{dpid}/settings', { dpid: device.dpid });
  const canEdit = useCanEdit();
  const { description } = device;
  const facts = {
    'Datapath ID': <span className="weft-mono">{device.dpid}</span>,
    Address: device.address,
    OpenFlow: `${device.openflow}, ${device.bundles ? 'with' : 'without'} bundles`,
    Manufacturer: description.manufacturer,
    Hardware: description.hardware,
    Software: description.software,
    Serial: description.serial,
    Datapath: description.datapath,
  };
  return (
    <Loaded query={query} what="settings">
      {(settings) => (
        <SimpleGrid cols={{ base: 1, md: 2 }} spacing={10} maw={1400}>
          <Panel title="Identity" padded>
            <Facts facts={facts} />
          </Panel>
          <Panel title="Behaviour" padded>
            {canEdit ? (
              <SettingsForm
                path={`switch:${device.dpid}`}
                subject={device.name}
                schema={ATTRIBUTES.switch}
                settings={settingsOf(settings)}
              />
            ) : (
              <Facts facts={Object.fromEntries(settingsOf(settings).map(({ label, held }) => [label, held]))} />
            )}
          </Panel>
          <Panel title="Tunnel TLV maps" padded>
            {settings.tlvMaps ? (
              <TlvMaps device={device} maps={settings.tlvMaps} />
            ) : (
              <Text size="sm" c="dimmed">
                This switch has no TLV table, which is an extension of Open vSwitch.
              </Text>
            )}
          </Panel>
          {canEdit && (
            <Panel title="Packet-out" padded>
              <PacketOutForm device={device} />
            </Panel>
          )}
        </SimpleGrid>
      )}
    </Loaded>
  );
}
