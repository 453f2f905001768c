import { Checkbox, Group, TagsInput, TextInput } from '@mantine/core';
import type { ReactElement } from 'react';
import { listObjects } from '../../../config/tree.ts';
import { PolicingField } from '../../policy/PolicingField.tsx';
import { addEdit, optionalNumber } from '../../staging/edits.ts';
import { ChoiceField, PortField, SwitchField } from '../../staging/fields.tsx';
import { freeName } from '../../staging/names.ts';
import { type DialogProps, ObjectDialog } from '../../staging/ObjectDialog.tsx';
import { useStagedConfig } from '../../staging/useStagedConfig.ts';
import {
  clashError,
  describeMaps,
  namesIn,
  nodeNames,
  type Outlet,
  type PortMap,
  portMapsOf,
  switchesAllowed,
  trunkError,
  vlanError,
} from './portMaps.ts';

export function ExternalDialog(props: DialogProps<'vexternal'>): ReactElement {
  const config = useStagedConfig();
  const { parent, object } = props;
  const before = object?.attributes;
  const bridges = [...namesIn(config, parent, 'vbridge')];
  const trunks = [...listObjects(config, '', 'trunk').keys()];
  const mapsOn = portMapsOf(config);
  const othersOn = (at: Outlet): PortMap[] =>
    mapsOn(at).filter((map) => `vtn:${map.vtn}` !== parent || map.vexternal !== object?.name);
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
        const clash = (at: Outlet): string | undefined => clashError(othersOn(at), tagged ? Number(vlan) : 0);
        return {
          port: dpid && (port ? (trunkError(config, { dpid, port }) ?? clash({ dpid, port })) : 'Choose a port'),
          trunk: trunk && clash({ trunk }),
          vlan: vlanError(vlan),
        };
      }}
      edits={(own, { vbridge }, node) => {
        const link = `${parent},vlink:${freeName(node, namesIn(config, parent, 'vlink'))}`;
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
              note={({ reference, trunk }) => {
                const users = describeMaps(othersOn({ dpid, port: reference }));
                return trunk ? `in trunk ${trunk}` : users && `used by ${users}`;
              }}
            />
          </Group>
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
