import { Checkbox, NativeSelect, TextInput } from '@mantine/core';
import { type ReactElement, useState } from 'react';
import type { Webhook } from '../../api/v1/contract/alarms.ts';
import { webhookUrl } from '../../config/alarms.ts';
import { readObject } from '../../config/tree.ts';
import { objectName } from '../../config/values.ts';
import { saveEdits } from '../staging/edits.ts';
import { StageDialog } from '../staging/StageDialog.tsx';
import { useForm } from '../staging/useForm.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';

const SEVERITIES = [
  { value: 'warning', label: 'All alarms' },
  { value: 'critical', label: 'Critical alarms only' },
];

interface Props {
  /** None for a new one. */
  webhook?: Webhook;
  taken?: readonly string[];
  onClose: () => void;
}

export function WebhookDialog({ webhook, taken = [], onClose }: Props): ReactElement {
  // As the form opened: against a newer state, the fields that the user leaves alone would undo another's change.
  const [before] = useState(readObject(useStagedConfig(), '', 'webhook', webhook?.name ?? ''));
  const { description = '', min_severity = 'warning', disabled = false } = before ?? {};
  const held = { url: '', description, min_severity: String(min_severity), disabled };
  const form = useForm({ name: webhook?.name ?? '', ...held }, ({ name, url }) => ({
    name: taken.includes(name)
      ? 'There is a webhook of this name'
      : objectName.safeParse(name).error?.issues[0]?.message,
    url: webhook && !url ? undefined : webhookUrl.safeParse(url).error?.issues[0]?.message,
  }));
  const { name, ...attributes } = form.values;
  return (
    <StageDialog
      title={webhook ? `Webhook ${name}` : 'New webhook'}
      form={form}
      onClose={onClose}
      staged={() => ({
        label: `${webhook ? 'Change' : 'Add'} webhook ${name}`,
        edits: saveEdits(`webhook:${name}`, webhook && held, attributes),
        source: { form: 'webhook form', props: { webhook, taken }, values: form.values },
      })}
    >
      {!webhook && <TextInput label="Name" data-autofocus {...form.text('name')} />}
      <TextInput
        label="URL"
        description={
          webhook ? `Leave it empty to keep the one at ${webhook.origin}.` : 'Its path and query are never shown again.'
        }
        autoComplete="off"
        {...form.text('url')}
      />
      <NativeSelect
        label="Send"
        data={SEVERITIES}
        value={attributes.min_severity}
        onChange={({ currentTarget }) => form.set({ min_severity: currentTarget.value })}
      />
      <TextInput label="Description" maxLength={500} {...form.text('description')} />
      <Checkbox
        label="Disabled: send nothing, and drop what waits"
        checked={attributes.disabled}
        onChange={({ currentTarget }) => form.set({ disabled: currentTarget.checked })}
      />
    </StageDialog>
  );
}
