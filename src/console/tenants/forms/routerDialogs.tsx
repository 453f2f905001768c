import { Checkbox, Group, MultiSelect, TagsInput, TextInput } from '@mantine/core';
import type { ReactElement } from 'react';
import { originOf } from '../../../config/origins.ts';
import { listObjects } from '../../../config/tree.ts';
import { monitorField } from '../../policy/ruleDialogs.tsx';
import { FieldsDialog } from '../../staging/FieldsDialog.tsx';
import { type DialogProps, ObjectDialog } from '../../staging/ObjectDialog.tsx';
import { useStagedConfig } from '../../staging/useStagedConfig.ts';
import { automaticMac } from '../parts.ts';
import { nodeNames } from './portMaps.ts';

export function RouterDialog(props: DialogProps<'vrouter'>): ReactElement {
  const config = useStagedConfig();
  const { object, parent } = props;
  const { dhcp_relay = false, dhcp_interfaces = [], dhcp_servers = [] } = object?.attributes ?? {};
  const interfaces = object ? [...listObjects(config, object.path, 'interface').keys()] : [];
  return (
    <ObjectDialog
      {...props}
      kind="vrouter"
      what="vRouter"
      taken={nodeNames(config, parent)}
      initial={{ dhcp_relay, dhcp_interfaces, dhcp_servers }}
    >
      {(form) =>
        object && (
          <>
            <Checkbox
              label="Relay DHCP"
              checked={form.values.dhcp_relay}
              onChange={({ currentTarget }) => form.set({ dhcp_relay: currentTarget.checked })}
            />
            <TagsInput
              label="DHCP servers"
              description="IPv4 addresses, with a comma after each"
              splitChars={[',', ' ']}
              {...form.bind('dhcp_servers')}
            />
            <MultiSelect
              label="Interfaces with DHCP clients"
              data={interfaces}
              searchable
              hidePickedOptions
              {...form.bind('dhcp_interfaces')}
            />
          </>
        )
      }
    </ObjectDialog>
  );
}

export function InterfaceDialog(props: DialogProps<'interface'>): ReactElement {
  const { object } = props;
  const config = useStagedConfig();
  const { address = '', mac = '' } = object?.attributes ?? {};
  return (
    <ObjectDialog {...props} kind="interface" what="interface" initial={{ address, mac }}>
      {(form) => (
        <Group grow align="flex-start">
          <TextInput label="Address" placeholder="10.0.0.1/24" {...form.text('address')} />
          <TextInput
            label="MAC"
            placeholder={object ? automaticMac(originOf(config, object.path)) : 'Automatic'}
            {...form.text('mac')}
          />
        </Group>
      )}
    </ObjectDialog>
  );
}

export function RouteDialog(props: DialogProps<'route'>): ReactElement {
  const metric = {
    label: 'Metric',
    placeholder: 'None: the last choice',
    description: 'Of the routes to one destination, the lowest wins.',
  };
  return (
    <FieldsDialog
      {...props}
      kind="route"
      what="route"
      suggestName={(values) => `to_${values.destination}`}
      rows={[
        [
          { name: 'destination', label: 'Destination', placeholder: '0.0.0.0/0' },
          { name: 'via', label: 'Next hop', placeholder: '10.0.0.254' },
        ],
        [monitorField(useStagedConfig(), props.parent), { ...metric, name: 'metric', type: 'number' }],
      ]}
    />
  );
}
