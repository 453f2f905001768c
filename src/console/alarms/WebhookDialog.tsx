import { Checkbox, NativeSelect, TextInput } from '@mantine/core';
import { type ReactElement, useState } from 'react';
import type { Webhook } from '../../api/v1/contract/alarms.ts';
import { type WebhookFormat, webhookUrl } from '../../config/alarms.ts';
import { readObject } from '../../config/tree.ts';
import { objectName } from '../../config/values.ts';
import { saveEdits } from '../staging/edits.ts';
import { StageDialog } from '../staging/StageDialog.tsx';
import { useForm } from '../staging/useForm.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { HeaderFields, headerErrors, headersOf, rowsOf } from './HeaderFields.tsx';
import { FORMATS } from './webhooks.ts';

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
  const { description = '', format = 'weft', headers = {}, min_severity = 'warning', disabled = false } = before ?? {};
  const held = { url: '', description, format, min_severity: String(min_severity), disabled };
  // A header goes only to the URL that it was given for.
  const keptWith = (url: string): Record<string, string> => (url ? {} : headers);
  const form = useForm({ name: webhook?.name ?? '', ...held, rows: rowsOf(headers) }, ({ name, url, rows }) => ({
    name: taken.includes(name)
      ? 'There is a webhook of this name'
      : objectName.safeParse(name).error?.issues[0]?.message,
    url: webhook && !url ? undefined : webhookUrl.safeParse(url).error?.issues[0]?.message,
    rows: headerErrors(rows, keptWith(url)).flatMap(({ name, value }) => name ?? value ?? [])[0],
  }));
  const { name, rows, ...attributes } = form.values;
  const kept = keptWith(attributes.url);
  return (
    <StageDialog
      title={webhook ? `Webhook ${name}` : 'New webhook'}
      form={form}
      onClose={onClose}
      staged={() => ({
        label: `${webhook ? 'Change' : 'Add'} webhook ${name}`,
        edits: saveEdits(`webhook:${name}`, webhook && { ...held, headers: before?.headers }, {
          ...attributes,
          headers: headersOf(rows, kept),
        }),
        source: { form: 'webhook form', props: { webhook, taken }, values: form.values },
      })}
    >
      {!webhook && <TextInput label="Name" data-autofocus {...form.text('name')} />}
      <NativeSelect
        label="Format"
        description={FORMATS[attributes.format].hint}
        data={Object.entries(FORMATS).map(([value, { label }]) => ({ value, label }))}
        value={attributes.format}
        onChange={({ currentTarget }) => form.set({ format: currentTarget.value as WebhookFormat })}
      />
      <TextInput
        label="URL"
        description={
          webhook ? `Leave it empty to keep the one at ${webhook.origin}.` : 'Its path and query are never shown again.'
        }
        placeholder={webhook ? undefined : FORMATS[attributes.format].example}
        autoComplete="off"
        {...form.text('url')}
      />
      <HeaderFields {...form.bind('rows')} kept={kept} />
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
