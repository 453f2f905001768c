import { Checkbox, Group, Select, TextInput } from '@mantine/core';
import type { ReactElement } from 'react';
import { useLive } from '../../live/useLive.ts';
import { addEdit, saveEdits } from '../../staging/edits.ts';
import { freeName, nameError } from '../../staging/names.ts';
import { NameFields, StageDialog } from '../../staging/StageDialog.tsx';
import { useForm } from '../../staging/useForm.ts';
import { useStagedConfig } from '../../staging/useStagedConfig.ts';
import type { Staged } from '../../tray/useTray.ts';
import { switchOptions } from '../../ui/FilterSelect.tsx';
import type { Part } from '../parts.ts';
import { clashError, describeMaps, namesIn, type PortMap, portMapsOf, vlanError } from './portMaps.ts';
import { useHostPorts } from './useHostPorts.ts';

export function ExternalDialog({
  vtn,
  part,
  onClose,
}: {
  vtn: string;
  part?: Part<'vexternal'>;
  onClose: () => void;
}): ReactElement {
  const config = useStagedConfig();
  const before = part?.attributes;
  const bridges = [...namesIn(config, vtn, 'vbridge')];
  const mapsOn = portMapsOf(config);
  const othersOn = (dpid: string, port: string): PortMap[] =>
    mapsOn({ dpid, port }).filter((map) => map.vtn !== vtn || map.vexternal !== part?.name);
  const form = useForm(
    {
      name: part?.name ?? '',
      description: before?.description ?? '',
      dpid: before?.switch ?? '',
      port: before?.port ?? '',
      vlan: String(before?.vlan ?? ''),
      tagged: before?.tagged !== false,
      vbridge: (!part && bridges.length === 1 && bridges[0]) || '',
    },
    ({ name, dpid, port, vlan, tagged }) => ({
      name: part ? undefined : nameError(name, namesIn(config, vtn, 'vbridge', 'vexternal')),
      port: dpid && !port ? 'Choose a port' : clashError(othersOn(dpid, port), tagged ? Number(vlan) : 0),
      vlan: vlanError(vlan),
    }),
  );
  const { name, description, dpid, port, vlan, tagged, vbridge } = form.values;

  // What the vExternal has now stays on offer, even if Weft does not see it.
  const switches = switchOptions(useLive('switches'));
  if (dpid && !switches.some(({ value }) => value === dpid)) switches.push({ value: dpid, label: dpid });
  const ports = useHostPorts(dpid);
  const portNames = new Set([...(ports.data ?? []).map((each) => each.name), port].filter(Boolean));
  const portOptions = [...portNames].map((value) => {
    const users = describeMaps(othersOn(dpid, value));
    return { value, label: users ? `${value} (used by ${users})` : value };
  });

  const staged = (): Staged => {
    const tag = vlan === '' ? {} : { vlan: Number(vlan), tagged: tagged ? before?.tagged || undefined : false };
    const attributes = { description, switch: dpid, port, vlan: undefined, tagged: undefined, ...tag };
    const edits = saveEdits(`vtn:${vtn},vexternal:${name}`, before, attributes);
    if (vbridge)
      edits.push(addEdit(`vtn:${vtn},vlink:${freeName(name, namesIn(config, vtn, 'vlink'))}`, { vbridge, node: name }));
    return { label: `${part ? 'Edit' : 'Add'} vExternal ${name} in ${vtn}`, edits };
  };

  return (
    <StageDialog
      title={part ? `Edit vExternal ${name}` : 'New vExternal'}
      form={form}
      staged={staged}
      onClose={onClose}
    >
      <NameFields form={form} isNew={!part} />
      <Group grow align="flex-start">
        <Select
          label="Switch"
          data={switches}
          value={dpid || null}
          onChange={(value) => form.set({ dpid: value ?? '', port: '' })}
          searchable
          limit={100}
          nothingFoundMessage="No switch matches"
        />
        <Select
          label="Port"
          disabled={!dpid}
          data={portOptions}
          value={port || null}
          onChange={(value) => form.set({ port: value ?? '' })}
          error={ports.error?.message ?? form.error('port')}
          searchable
          limit={200}
          nothingFoundMessage={ports.isPending ? 'Loading…' : 'No port without a link'}
        />
      </Group>
      <Group grow align="flex-start">
        <TextInput label="VLAN" placeholder="None: untagged" inputMode="numeric" {...form.text('vlan')} />
        <Checkbox
          mt={32}
          label="Frames carry the tag"
          disabled={vlan === ''}
          checked={tagged && vlan !== ''}
          onChange={({ currentTarget }) => form.set({ tagged: currentTarget.checked })}
        />
      </Group>
      {!part && (
        <Select
          label="Link to vBridge"
          placeholder="None"
          data={bridges}
          value={vbridge || null}
          onChange={(value) => form.set({ vbridge: value ?? '' })}
          nothingFoundMessage="This tenant has no vBridge"
        />
      )}
    </StageDialog>
  );
}
