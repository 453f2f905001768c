import { Group, Select } from '@mantine/core';
import type { ReactElement } from 'react';
import { listObjects } from '../../../config/tree.ts';
import { saveEdits } from '../../staging/edits.ts';
import { nameError } from '../../staging/names.ts';
import { NameFields, StageDialog } from '../../staging/StageDialog.tsx';
import { useForm } from '../../staging/useForm.ts';
import { useStagedConfig } from '../../staging/useStagedConfig.ts';
import type { Staged } from '../../tray/useTray.ts';
import type { Part } from '../parts.ts';
import { namesIn } from './portMaps.ts';

export function LinkDialog({
  vtn,
  part,
  onClose,
}: {
  vtn: string;
  part?: Part<'vlink'>;
  onClose: () => void;
}): ReactElement {
  const config = useStagedConfig();
  const before = part?.attributes;
  const links = listObjects(config, `vtn:${vtn}`, 'vlink');
  const linked = new Set([...links].filter(([name]) => name !== part?.name).map(([, link]) => link.node));
  const free = [...namesIn(config, vtn, 'vexternal')].filter((name) => !linked.has(name));
  const form = useForm(
    {
      name: part?.name ?? '',
      description: before?.description ?? '',
      vbridge: before?.vbridge ?? '',
      node: before?.node ?? '',
    },
    ({ name, vbridge, node }) => ({
      name: part ? undefined : nameError(name, links.keys()),
      vbridge: vbridge ? undefined : 'Choose a vBridge',
      node: node ? undefined : 'Choose a vExternal',
    }),
  );
  const { name, ...after } = form.values;

  const staged = (): Staged => {
    // An end that moves gives up its interface, and the job makes one at the new end.
    const moved = {
      ...(before?.vbridge !== after.vbridge && { interface: undefined }),
      ...(before?.node !== after.node && { node_interface: undefined }),
    };
    return {
      label: `${part ? 'Edit' : 'Add'} vLink ${name} in ${vtn}`,
      edits: saveEdits(`vtn:${vtn},vlink:${name}`, before, { ...after, ...moved }),
    };
  };
  const end = (field: 'vbridge' | 'node', label: string, data: string[], none: string): ReactElement => (
    <Select
      label={label}
      data={data}
      value={after[field] || null}
      onChange={(value) => form.set({ [field]: value ?? '' })}
      error={form.error(field)}
      searchable
      limit={100}
      nothingFoundMessage={none}
    />
  );

  return (
    <StageDialog title={part ? `Edit vLink ${name}` : 'New vLink'} form={form} staged={staged} onClose={onClose}>
      <NameFields form={form} isNew={!part} />
      <Group grow align="flex-start">
        {end('vbridge', 'vBridge', [...namesIn(config, vtn, 'vbridge')], 'No vBridge')}
        {end('node', 'vExternal', free, 'No vExternal without a vLink')}
      </Group>
    </StageDialog>
  );
}
