import { Checkbox, Group, TagsInput, TextInput } from '@mantine/core';
import type { ReactElement } from 'react';
import { listObjects } from '../../../config/tree.ts';
import { PolicingField } from '../../policy/PolicingField.tsx';
import { addEdit, optionalNumber } from '../../staging/edits.ts';
import { ChoiceField, PortField, SwitchField } from '../../staging/fields.tsx';
import { describeHolds, mappingError, trunkHolds, whyNotFree } from '../../staging/freePorts.ts';
import { freeName } from '../../staging/names.ts';
import { type DialogProps, ObjectDialog } from '../../staging/ObjectDialog.tsx';
import { PortsLeftOut, type WhyNot } from '../../staging/PortsLeftOut.tsx';
import { useHolds } from '../../staging/useHolds.ts';
import { useStagedConfig } from '../../staging/useStagedConfig.ts';
import { namesIn, nodeNames, switchesAllowed, takenLinkNames, vlanError } from './portMaps.ts';

export function ExternalDialog(props: DialogProps<'vexternal'>): ReactElement {
  const config = useStagedConfig();
  const { parent, object } = props;
  const before = object?.attributes;
  const bridges = [...namesIn(config, parent, 'vbridge')];
  const trunks = [...listObjects(config, '', 'trunk').keys()];
  const holdsOn = useHolds(object?.path);
  const whyNotOn =
    (dpid: string): WhyNot =>
    ({ reference }) =>
      whyNotFree(holdsOn(dpid, reference), 'some');
  return (
    <ObjectDialog
      {...props}
      kind="vexternal"
      what="vExternal"
      taken={nodeNames(config, parent)}
      initial={{
        dpid: before?.switch ?? '',
        port: before?.port ?? '',
        trunk: before?.trunk ?? '',
        vlan: String(before?.vlan ?? ''),
        tagged: before?.tagged !== false,
        additional_info: before?.additional_info ?? [],
        policing: before?.policing ?? '',
        vbridge: (!object && bridges.length === 1 && bridges[0]) || '',
      }}
      attributes={({ dpid, port, trunk, vlan, tagged, policing, additional_info }) => ({
        switch: dpid,
        port,
        trunk,
        vlan: optionalNumber(vlan),
        tagged: vlan === '' ? undefined : tagged && (before?.tagged || undefined),
        policing,
        additional_info,
      })}
      validate={({ dpid, port, trunk, vlan, tagged }) => {
        const onWire = tagged ? Number(vlan) : 0;
        return {
          port: dpid ? (port ? mappingError(holdsOn(dpid, port), onWire, port) : 'Choose a port') : undefined,
          trunk: trunk ? mappingError(trunkHolds(config, trunk, object?.path), onWire, trunk) : undefined,
          vlan: vlanError(vlan),
        };
      }}
      edits={(own, { vbridge }, node) => {
        const link = `${parent},vlink:${freeName(node, takenLinkNames(config, parent, vbridge))}`;
        return vbridge ? [...own, addEdit(link, { vbridge, node })] : own;
      }}
    >
      {({ values: { dpid, vlan, tagged }, set, bind, text }) => (
        <>
          <Group grow align="flex-start">
            <SwitchField
              {...bind('dpid')}
              placeholder="None"
              among={switchesAllowed(config, parent)}
              onChange={(chosen) => set({ dpid: chosen, port: '', trunk: '' })}
            />
            <PortField
              {...bind('port')}
              dpid={dpid}
              whyNot={whyNotOn(dpid)}
              note={({ reference }) => describeHolds(holdsOn(dpid, reference))}
            />
          </Group>
          <PortsLeftOut dpid={dpid} whyNot={whyNotOn(dpid)} />
          {trunks.length > 0 && (
            <ChoiceField
              {...bind('trunk')}
              label="Or a trunk"
              placeholder="None"
              data={trunks}
              onChange={(trunk) => set({ trunk, dpid: '', port: '' })}
            />
          )}
          <Group grow align="flex-start">
            <TextInput label="VLAN" placeholder="None: untagged" inputMode="numeric" {...text('vlan')} />
            <Checkbox
              mt={32}
              label="Frames carry the tag"
              disabled={vlan === ''}
              checked={tagged && vlan !== ''}
              onChange={({ currentTarget }) => set({ tagged: currentTarget.checked })}
            />
          </Group>
          <PolicingField {...bind('policing')} />
          <TagsInput
            label="Additional information"
            placeholder="Optional notes; Enter ends each"
            splitChars={[]}
            {...bind('additional_info')}
          />
          {!object && <ChoiceField label="Link to vBridge" placeholder="None" data={bridges} {...bind('vbridge')} />}
        </>
      )}
    </ObjectDialog>
  );
}
