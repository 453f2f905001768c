import { Button, CloseButton, Fieldset, Group, NativeSelect, SimpleGrid, Stack } from '@mantine/core';
import { IconPlus } from '@tabler/icons-react';
import { type ReactElement, type ReactNode, use } from 'react';
import { type Draft, type Section, settingOf } from './draft.ts';
import { ACTIONS, MATCH, OTHER, portOptions, tableOptions } from './offers.ts';
import { FormContext, type NamedSetting, PartRows, partsNamed, SettingInputs } from './parts.tsx';

export interface FormProps {
  draft: Draft;
  onChange: (draft: Draft) => void;
}

interface SectionProps {
  section: Section;
  onChange: (section: Section) => void;
}

function settingsOf({ section, onChange }: SectionProps) {
  return { parts: section.settings, onChange: (settings: Section['settings']) => onChange({ ...section, settings }) };
}

function headOf({ draft, onChange }: FormProps): SectionProps {
  return { section: draft.head, onChange: (head) => onChange({ ...draft, head }) };
}

function ActionRows({ section, onChange }: SectionProps): ReactElement {
  return (
    <PartRows
      ordered
      vocabulary={ACTIONS}
      parts={section.actions}
      onChange={(actions) => onChange({ ...section, actions })}
    />
  );
}

/** The named settings, and rows for any others that the text has. */
function Settings({ settings, ...props }: SectionProps & { settings: readonly NamedSetting[] }): ReactElement {
  return (
    <>
      <SettingInputs settings={settings} {...settingsOf(props)} />
      <PartRows vocabulary={OTHER} except={partsNamed(props.section.settings, settings)} {...settingsOf(props)} />
    </>
  );
}

export function FlowForm(props: FormProps): ReactElement {
  const head = headOf(props);
  const settings: NamedSetting[] = [
    { name: 'table', label: 'Table', placeholder: '0', options: tableOptions(use(FormContext).names) },
    { name: 'priority', label: 'Priority', placeholder: '32768' },
    { name: 'cookie', label: 'Cookie', placeholder: '0', grow: 2 },
    { name: 'idle_timeout', label: 'Idle timeout, s', placeholder: 'none' },
    { name: 'hard_timeout', label: 'Hard timeout, s', placeholder: 'none' },
  ];
  return (
    <>
      <SettingInputs settings={settings} {...settingsOf(head)} />
      <SimpleGrid cols={2} spacing="xs">
        <Fieldset legend="Match" p="xs">
          <PartRows vocabulary={MATCH} except={partsNamed(head.section.settings, settings)} {...settingsOf(head)} />
        </Fieldset>
        <Fieldset legend="Actions, in order" p="xs">
          <ActionRows {...head} />
        </Fieldset>
      </SimpleGrid>
    </>
  );
}

interface MembersProps extends FormProps {
  noun: string;
  blank: Section;
  children: (member: SectionProps) => ReactNode;
}

function Members({ draft, onChange, noun, blank, children }: MembersProps): ReactElement {
  const { members } = draft;
  const set = (changed: Section[]): void => onChange({ ...draft, members: changed });
  return (
    <>
      {[...members.entries()].map(([place, section]) => (
        <Fieldset key={place} legend={`${noun} ${place}`} p="xs" pt={2}>
          <Group gap="xs" align="start" wrap="nowrap">
            <div style={{ flex: 1 }}>
              {children({ section, onChange: (changed) => set(members.with(place, changed)) })}
            </div>
            <CloseButton
              size="sm"
              aria-label={`Remove ${noun.toLowerCase()} ${place}`}
              onClick={() => set(members.toSpliced(place, 1))}
            />
          </Group>
        </Fieldset>
      ))}
      <div>
        <Button
          variant="default"
          leftSection={<IconPlus size={14} aria-hidden />}
          onClick={() => set([...members, blank])}
        >
          Add {noun.toLowerCase()}
        </Button>
      </div>
    </>
  );
}

const GROUP_SETTINGS: readonly NamedSetting[] = [
  { name: 'group_id', label: 'Group ID' },
  { name: 'type', label: 'Type', kind: 'choice', options: ['all', 'select', 'indirect', 'ff'] },
];

/** Which settings a bucket has follows from the type of its group. */
export function BucketsForm({ type, ...props }: FormProps & { type: string | undefined }): ReactElement {
  const { names, groups } = use(FormContext);
  const weight = { name: 'weight', label: 'Weight', placeholder: '1' };
  const watches = [
    { name: 'watch_port', label: 'Watch port', options: portOptions(names), grow: 1.5 },
    { name: 'watch_group', label: 'Watch group', options: groups.map(String) },
  ];
  const settings: NamedSetting[] = [
    { name: 'bucket_id', label: 'Bucket ID', placeholder: 'auto' },
    ...(type === 'select' ? [weight] : []),
    ...(type === 'all' || type === 'indirect' ? [] : watches),
  ];
  return (
    <Members noun="Bucket" blank={{ settings: [], actions: [] }} {...props}>
      {(member) => (
        <SimpleGrid cols={2} spacing="md">
          <Stack gap={4}>
            <Settings settings={settings} {...member} />
          </Stack>
          <div style={{ marginTop: 22 }}>
            <ActionRows {...member} />
          </div>
        </SimpleGrid>
      )}
    </Members>
  );
}

export function GroupForm(props: FormProps): ReactElement {
  return (
    <>
      <Settings settings={GROUP_SETTINGS} {...headOf(props)} />
      <BucketsForm type={settingOf(props.draft.head.settings, 'type')?.value} {...props} />
    </>
  );
}

const UNITS = { kbps: 'kilobits a second', pktps: 'packets a second' };

const METER_SETTINGS: readonly NamedSetting[] = [
  { name: 'meter', label: 'Meter ID' },
  { name: 'burst', label: 'Bands have a burst size', kind: 'flag' },
  { name: 'stats', label: 'Keep statistics', kind: 'flag' },
];

const BAND_SETTINGS: readonly NamedSetting[] = [
  { name: 'type', label: 'Over the rate', kind: 'choice', options: ['drop', 'dscp_remark'] },
  { name: 'rate', label: 'Rate' },
  { name: 'burst_size', label: 'Burst size' },
  { name: 'prec_level', label: 'Precedence to add', placeholder: 'for dscp_remark' },
];

export function MeterForm(props: FormProps): ReactElement {
  const { parts, onChange } = settingsOf(headOf(props));
  const unit = parts.find(({ name }) => Object.hasOwn(UNITS, name));
  const units = Object.entries(UNITS).map(([value, label]) => ({ value, label }));
  return (
    <>
      <SimpleGrid cols={2} spacing="xs" style={{ gridTemplateColumns: '3fr 1fr' }}>
        <SettingInputs settings={METER_SETTINGS} parts={parts} onChange={onChange} />
        <NativeSelect
          size="xs"
          label="Unit"
          data={unit ? units : ['', ...units]}
          value={unit?.name ?? ''}
          onChange={({ currentTarget }) =>
            onChange([...parts.filter((part) => part !== unit), { name: currentTarget.value, value: '' }])
          }
        />
      </SimpleGrid>
      <PartRows
        vocabulary={OTHER}
        except={[...partsNamed(parts, METER_SETTINGS), ...(unit ? [unit] : [])]}
        parts={parts}
        onChange={onChange}
      />
      <Members noun="Band" blank={{ settings: [{ name: 'type', value: 'drop' }], actions: [] }} {...props}>
        {(member) => <Settings settings={BAND_SETTINGS} {...member} />}
      </Members>
    </>
  );
}
