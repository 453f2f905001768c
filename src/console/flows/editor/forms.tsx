import { Box, Button, CloseButton, Fieldset, Group, NativeSelect, SimpleGrid, Stack } from '@mantine/core';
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
      <SimpleGrid cols={{ base: 1, sm: 2 }} spacing="xs">
        <Fieldset legend="Match" p="xs" miw={0}>
          <PartRows vocabulary={MATCH} except={partsNamed(head.section.settings, settings)} {...settingsOf(head)} />
        </Fieldset>
        <Fieldset legend="Actions, in order" p="xs" miw={0}>
          <ActionRows {...head} />
        </Fieldset>
      </SimpleGrid>
    </>
  );
}

interface MembersProps extends FormProps {
  noun: string;
  blank: Section;
  most?: number;
  children: (member: SectionProps) => ReactNode;
}

function Members({ draft, onChange, noun, blank, most = Infinity, children }: MembersProps): ReactElement {
  const { members } = draft;
  const set = (changed: Section[]): void => onChange({ ...draft, members: changed });
  return (
    <>
      {[...members.entries()].map(([place, section]) => (
        <Fieldset key={place} legend={`${noun} ${place}`} p="xs" pt={2} miw={0}>
          <Group gap="xs" align="start" wrap="nowrap">
            <div style={{ flex: 1, minWidth: 0 }}>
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
          disabled={members.length >= most}
          onClick={() => set([...members, blank])}
        >
          Add {noun.toLowerCase()}
        </Button>
      </div>
    </>
  );
}

/** Which settings a bucket has follows from the type of its group. */
export function BucketsForm({ type, ...props }: FormProps & { type: string | undefined }): ReactElement {
  const { names, groups, support } = use(FormContext);
  const weight = { name: 'weight', label: 'Weight', placeholder: '1' };
  const watches = [
    { name: 'watch_port', label: 'Watch port', options: portOptions(names), grow: 1.5 },
    { name: 'watch_group', label: 'Watch group', options: groups.map(String) },
  ];
  const settings: NamedSetting[] = [
    ...((support?.version ?? 6) === 6 ? [{ name: 'bucket_id', label: 'Bucket ID', placeholder: 'auto' }] : []),
    ...(type === 'select' && support?.bucketWeights !== false ? [weight] : []),
    ...(type === 'all' || type === 'indirect' ? [] : watches),
  ];
  return (
    <Members noun="Bucket" blank={{ settings: [], actions: [] }} most={type === 'indirect' ? 1 : undefined} {...props}>
      {(member) => (
        <SimpleGrid cols={{ base: 1, sm: 2 }} spacing="xs">
          <Stack gap={4}>
            <Settings settings={settings} {...member} />
          </Stack>
          <Box mt={{ sm: settings.length > 0 ? 22 : 0 }}>
            <ActionRows {...member} />
          </Box>
        </SimpleGrid>
      )}
    </Members>
  );
}

export function GroupForm(props: FormProps): ReactElement {
  const types = use(FormContext).support?.groupTypes ?? ['all', 'select', 'indirect', 'ff'];
  const settings: NamedSetting[] = [
    { name: 'group_id', label: 'Group ID' },
    { name: 'type', label: 'Type', kind: 'choice', options: types },
  ];
  return (
    <>
      <Settings settings={settings} {...headOf(props)} />
      <BucketsForm type={settingOf(props.draft.head.settings, 'type')?.value} {...props} />
    </>
  );
}

const UNITS = { kbps: 'kilobits a second', pktps: 'packets a second' };

const METER_FLAGS: readonly NamedSetting[] = [
  { name: 'burst', label: 'Bands have a burst size', kind: 'flag' },
  { name: 'stats', label: 'Keep statistics', kind: 'flag' },
];

/** A burst size goes with the meter's flag, and a precedence with the band's type. */
function bandSettings({ settings }: Section, types: readonly string[], bursts: boolean): NamedSetting[] {
  const wants = (name: string, applies: boolean): boolean => applies || settingOf(settings, name) !== undefined;
  const remarks = settingOf(settings, 'type')?.value === 'dscp_remark';
  return [
    { name: 'type', label: 'Over the rate', kind: 'choice', options: types },
    { name: 'rate', label: 'Rate' },
    ...(wants('burst_size', bursts) ? [{ name: 'burst_size', label: 'Burst size' }] : []),
    ...(wants('prec_level', remarks) ? [{ name: 'prec_level', label: 'Precedence to add' }] : []),
  ];
}

export function MeterForm(props: FormProps): ReactElement {
  const { meterFlags, meterBands = ['drop', 'dscp_remark'], mostBands } = use(FormContext).support ?? {};
  const { parts, onChange } = settingsOf(headOf(props));
  const isOffered = (name: string): boolean => meterFlags?.includes(name) !== false || Boolean(settingOf(parts, name));
  const settings = [{ name: 'meter', label: 'Meter ID' }, ...METER_FLAGS.filter(({ name }) => isOffered(name))];
  const unit = parts.find(({ name }) => Object.hasOwn(UNITS, name));
  const units = Object.entries(UNITS).flatMap(([value, label]) => (isOffered(value) ? { value, label } : []));
  const bursts = settingOf(parts, 'burst') !== undefined;
  const blank = { settings: [{ name: 'type', value: meterBands[0] ?? 'drop' }], actions: [] };
  return (
    <>
      <Group gap="xs" align="start">
        <Box flex="3 1 300px">
          <SettingInputs settings={settings} parts={parts} onChange={onChange} />
        </Box>
        <NativeSelect
          size="xs"
          flex="1 1 160px"
          label="Unit"
          data={unit ? units : ['', ...units]}
          value={unit?.name ?? ''}
          onChange={({ currentTarget }) =>
            onChange([...parts.filter((part) => part !== unit), { name: currentTarget.value, value: '' }])
          }
        />
      </Group>
      <PartRows
        vocabulary={OTHER}
        except={[...partsNamed(parts, settings), ...(unit ? [unit] : [])]}
        parts={parts}
        onChange={onChange}
      />
      <Members noun="Band" blank={blank} most={mostBands} {...props}>
        {(member) => <Settings settings={bandSettings(member.section, meterBands, bursts)} {...member} />}
      </Members>
    </>
  );
}
