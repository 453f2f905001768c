import { Checkbox, Group, TextInput } from '@mantine/core';
import type { ReactElement } from 'react';
import { objectsOfKind } from '../../../config/references.ts';
import { PolicingField } from '../../policy/PolicingField.tsx';
import { optionalNumber } from '../../staging/edits.ts';
import { ChoiceField, SwitchField } from '../../staging/fields.tsx';
import { type DialogProps, ObjectDialog } from '../../staging/ObjectDialog.tsx';
import { useStagedConfig } from '../../staging/useStagedConfig.ts';
import { nodeNames, vlanError } from './portMaps.ts';

export function BridgeDialog(props: DialogProps<'vbridge'>): ReactElement {
  const taken = nodeNames(useStagedConfig(), props.parent);
  const { address = '', policing = '' } = props.object?.attributes ?? {};
  return (
    <ObjectDialog {...props} kind="vbridge" what="vBridge" taken={taken} initial={{ address, policing }}>
      {(form) => (
        <>
          <TextInput
            label="Host address"
            description="The vBridge itself answers ARP and ping at it. It does not route."
            placeholder="Optional, such as 10.0.0.250/24"
            {...form.text('address')}
          />
          <PolicingField {...form.bind('policing')} />
        </>
      )}
    </ObjectDialog>
  );
}

const SCOPES = [
  { value: 'all', label: 'Everywhere' },
  { value: 'subdomain', label: 'In a subdomain' },
  { value: 'switch', label: 'On a switch' },
];

export function VlanMapDialog(props: DialogProps<'vlanmap'>): ReactElement {
  const subdomains = Array.from(objectsOfKind(useStagedConfig(), 'subdomain'), ({ name }) => name);
  const { vlan, switch: dpid = '', subdomain = '', free_ports_only = false } = props.object?.attributes ?? {};
  const scope: string = dpid ? 'switch' : subdomain ? 'subdomain' : 'all';
  return (
    <ObjectDialog
      {...props}
      kind="vlanmap"
      what="VLAN map"
      initial={{ vlan: String(vlan ?? ''), scope, switch: dpid, subdomain, free_ports_only }}
      suggestName={(values) => (values.vlan ? `vlan${values.vlan}` : 'untagged')}
      attributes={(values) => ({
        vlan: optionalNumber(values.vlan),
        switch: values.scope === 'switch' ? values.switch : undefined,
        subdomain: values.scope === 'subdomain' ? values.subdomain : undefined,
        free_ports_only: values.free_ports_only || undefined,
      })}
      validate={(values) => ({
        vlan: vlanError(values.vlan),
        switch: values.scope === 'switch' && !values.switch ? 'Choose a switch' : undefined,
        subdomain: values.scope === 'subdomain' && !values.subdomain ? 'Choose a subdomain' : undefined,
      })}
    >
      {(form) => (
        <>
          <TextInput
            label="VLAN"
            description="Its frames join the vBridge from every host port, unless a narrower map takes them."
            placeholder="None: untagged"
            inputMode="numeric"
            {...form.text('vlan')}
          />
          <Group grow align="flex-start">
            <ChoiceField label="Where" data={SCOPES} {...form.bind('scope')} />
            {form.values.scope === 'switch' && <SwitchField {...form.bind('switch')} />}
            {form.values.scope === 'subdomain' && (
              <ChoiceField label="Subdomain" data={subdomains} {...form.bind('subdomain')} />
            )}
          </Group>
          <Checkbox
            label="Only ports that no slice or other tenant has"
            checked={form.values.free_ports_only}
            onChange={({ currentTarget }) => form.set({ free_ports_only: currentTarget.checked })}
          />
        </>
      )}
    </ObjectDialog>
  );
}
