import { type ReactElement, useState } from 'react';
import { ATTRIBUTES } from '../../config/schema.ts';
import { readObject } from '../../config/tree.ts';
import { useSession } from '../api/session.ts';
import { attributeEdits, given } from '../staging/edits.ts';
import { attributesOf, FieldRows, initialValues, type Rows } from '../staging/fieldRows.tsx';
import { StageDialog } from '../staging/StageDialog.tsx';
import { schemaErrors } from '../staging/schemaErrors.ts';
import { useForm } from '../staging/useForm.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';

const SETTINGS_PATH = 'settings:network';

const ROWS: Rows = [
  [
    {
      name: 'track_flows',
      label: "The FlowVisor API shows guests' flows, and calls back when they change",
      type: 'flag',
    },
  ],
  [{ name: 'stats_desc', label: 'Switches describe themselves to guests as slices', type: 'flag' }],
  [
    {
      name: 'flow_stats_cache',
      label: "Seconds that guests' flow counters may be old",
      type: 'number',
      placeholder: '0',
    },
  ],
];

const ADMIN_ROWS: Rows = [
  ...ROWS,
  [{ name: 'callback_hosts', label: 'Hosts that callbacks may go to', type: 'list', placeholder: 'HOST or HOST:PORT' }],
];

/** What applies to all slices. */
export function SettingsDialog({ onClose }: { onClose: () => void }): ReactElement {
  const rows = useSession().user?.role === 'admin' ? ADMIN_ROWS : ROWS;
  const [before] = useState(readObject(useStagedConfig(), '', 'settings', 'network') ?? {});
  const form = useForm(initialValues(rows, before), (values) =>
    schemaErrors(ATTRIBUTES.settings, given(attributesOf(rows, values, before))),
  );
  const edits = attributeEdits(SETTINGS_PATH, before, attributesOf(rows, form.values, before));
  return (
    <StageDialog
      title="Settings of all slices"
      form={form}
      staged={() => ({
        label: 'Edit the settings of all slices',
        edits,
        source: { form: 'slice settings', props: {}, values: form.values },
      })}
      onClose={onClose}
    >
      <FieldRows rows={rows} form={form} />
    </StageDialog>
  );
}
