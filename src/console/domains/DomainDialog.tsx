import { MultiSelect } from '@mantine/core';
import type { ReactElement } from 'react';
import { listObjects } from '../../config/tree.ts';
import { useLive, useLiveIndex } from '../live/useLive.ts';
import { nameError } from '../staging/names.ts';
import { NameFields, StageDialog } from '../staging/StageDialog.tsx';
import type { StagedObject } from '../staging/stagedConfig.ts';
import { useForm } from '../staging/useForm.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { switchOptions } from '../ui/FilterSelect.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import { type DomainValues, domainEdits, homesOf } from './domainEdits.ts';

export function DomainDialog({
  domain,
  onClose,
}: {
  domain?: StagedObject<'domain'>;
  onClose: () => void;
}): ReactElement {
  const config = useStagedConfig();
  const [, select] = useUrlState('select');
  const { description = '', switches = [] } = domain?.attributes ?? {};
  const form = useForm<DomainValues>({ name: domain?.name ?? '', description, switches }, ({ name }) => ({
    name: domain ? undefined : nameError(name, listObjects(config, '', 'domain').keys()),
  }));
  const { name } = form.values;
  const homes = homesOf(config);
  const known = useLiveIndex('switches');
  const unseen = switches.filter((dpid) => !known.has(dpid)).map((dpid) => ({ dpid, name: dpid }));
  const options = switchOptions([...useLive('switches'), ...unseen]).map(({ value, label }) => {
    const home = homes.get(value);
    return { value, label: home && home !== domain?.name ? `${label} (from ${home})` : label };
  });
  return (
    <StageDialog
      title={domain ? `Edit domain ${name}` : 'New domain'}
      form={form}
      staged={() => ({ label: `${domain ? 'Edit' : 'Add'} domain ${name}`, edits: domainEdits(config, form.values) })}
      onStaged={() => select(`domain:${name}`)}
      onClose={onClose}
    >
      <NameFields form={form} isNew={!domain} />
      <MultiSelect
        label="Switches"
        description="A switch is in one domain at most. One that you take from another domain leaves it."
        data={options}
        value={form.values.switches}
        onChange={(chosen) => form.set({ switches: chosen })}
        searchable
        hidePickedOptions
        limit={100}
        nothingFoundMessage="No other switch matches"
      />
    </StageDialog>
  );
}
