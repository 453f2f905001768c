import type { ReactElement } from 'react';
import { listObjects } from '../../../config/tree.ts';
import { ChoiceField } from '../../staging/fields.tsx';
import { type DialogProps, ObjectDialog } from '../../staging/ObjectDialog.tsx';
import { useStagedConfig } from '../../staging/useStagedConfig.ts';

export function TenantDialog(props: DialogProps<'vtn'>): ReactElement {
  const domains = [...listObjects(useStagedConfig(), '', 'domain').keys()];
  return (
    <ObjectDialog {...props} kind="vtn" what="tenant" initial={{ domain: props.object?.attributes.domain ?? '' }}>
      {(form) => (
        <ChoiceField
          label="Domain"
          description="A tenant that is bound to a domain keeps its ports and its traffic inside it."
          placeholder="None: the whole network"
          data={domains}
          {...form.bind('domain')}
        />
      )}
    </ObjectDialog>
  );
}
