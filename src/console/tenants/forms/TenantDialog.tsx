import { Checkbox } from '@mantine/core';
import type { ReactElement } from 'react';
import { listObjects } from '../../../config/tree.ts';
import { PolicingField } from '../../policy/PolicingField.tsx';
import { ChoiceField } from '../../staging/fields.tsx';
import { type DialogProps, ObjectDialog } from '../../staging/ObjectDialog.tsx';
import { useStagedConfig } from '../../staging/useStagedConfig.ts';

export function TenantDialog(props: DialogProps<'vtn'>): ReactElement {
  const domains = [...listObjects(useStagedConfig(), '', 'domain').keys()];
  const { domain = '', policing = '', enforce_services = false } = props.object?.attributes ?? {};
  return (
    <ObjectDialog
      {...props}
      kind="vtn"
      what="tenant"
      initial={{ domain, policing, enforce_services }}
      attributes={(values) => ({ ...values, enforce_services: values.enforce_services || undefined })}
    >
      {(form) => (
        <>
          <ChoiceField
            label="Domain"
            description="A tenant that is bound to a domain keeps its ports and its traffic inside it."
            placeholder="None: the whole network"
            data={domains}
            {...form.bind('domain')}
          />
          <PolicingField {...form.bind('policing')} />
          <Checkbox
            label="Enforce services"
            description="Its routed traffic then passes only where a service permits it."
            checked={form.values.enforce_services}
            onChange={({ currentTarget }) => form.set({ enforce_services: currentTarget.checked })}
          />
        </>
      )}
    </ObjectDialog>
  );
}
