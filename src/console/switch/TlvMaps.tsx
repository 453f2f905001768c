import { Button, Group, Table, Text, TextInput } from '@mantine/core';
import { type FormEvent, type ReactElement, useState } from 'react';
import type { SwitchSettings } from '../../api/v1/contract/rules.ts';
import { KINDS, tlvMap } from '../../config/schema.ts';
import { useCanEdit } from '../api/session.ts';
import { schemaErrors } from '../staging/schemaErrors.ts';
import { useTray } from '../tray/useTray.ts';
import type { TabProps } from './queries.ts';

type Props = TabProps & { maps: NonNullable<SwitchSettings['tlvMaps']> };

const BLANK = { index: '', class: '', type: '', length: '' };
const INPUTS = [
  ['index', 'Field number', '0'],
  ['class', 'Class', '0xffff'],
  ['type', 'Type', '0x80'],
  ['length', 'Length', '4'],
] as const;

function NewMap({ device, maps }: Props): ReactElement {
  const { stage } = useTray();
  const [typed, setTyped] = useState(BLANK);
  const value = { class: Number(typed.class), type: Number(typed.type), length: Number(typed.length) };
  const errors = schemaErrors(tlvMap, value);
  if (!KINDS.tlv.name.safeParse(typed.index).success) errors.index = 'From 0 to 63';
  if (maps.some(({ index }) => String(index) === typed.index)) errors.index = 'Already mapped';
  const submit = (event: FormEvent): void => {
    event.preventDefault();
    const path = `switch:${device.dpid},tlv:${typed.index}`;
    stage({
      label: `Map tun_metadata${typed.index} on ${device.name}`,
      edits: [{ method: 'add', params: { path, value } }],
    });
    setTyped(BLANK);
  };
  return (
    <Group component="form" aria-label="New TLV map" gap="xs" align="start" onSubmit={submit}>
      {INPUTS.map(([name, label, placeholder]) => (
        <TextInput
          key={name}
          size="xs"
          flex="1 1 90px"
          label={label}
          placeholder={placeholder}
          value={typed[name]}
          error={typed[name] && errors[name]}
          onChange={({ currentTarget }) => setTyped({ ...typed, [name]: currentTarget.value.trim() })}
        />
      ))}
      <Button type="submit" mt={20} disabled={Object.keys(errors).length > 0 || Object.values(typed).includes('')}>
        Stage
      </Button>
    </Group>
  );
}

export function TlvMaps({ device, maps }: Props): ReactElement {
  const { stage } = useTray();
  const canEdit = useCanEdit();
  const unmap = (index: number): void =>
    stage({
      label: `Unmap tun_metadata${index} on ${device.name}`,
      edits: [{ method: 'delete', params: { path: `switch:${device.dpid},tlv:${index}` } }],
    });
  const body = maps.map(({ index, class: optionClass, type, length }) => [
    `tun_metadata${index}`,
    `0x${optionClass.toString(16)}`,
    `0x${type.toString(16)}`,
    `${length} bytes`,
    canEdit && (
      <Button
        key="unmap"
        variant="default"
        size="compact-xs"
        aria-label={`Unmap tun_metadata${index}`}
        onClick={() => unmap(index)}
      >
        Unmap
      </Button>
    ),
  ]);
  return (
    <>
      {maps.length === 0 ? (
        <Text size="sm" c="dimmed">
          No Geneve option is bound to a tun_metadata field.
        </Text>
      ) : (
        <Table
          fz="sm"
          verticalSpacing={4}
          data={{ head: ['Field', 'Class', 'Type', 'Length', ...(canEdit ? ['Action'] : [])], body }}
        />
      )}
      {canEdit && <NewMap device={device} maps={maps} />}
    </>
  );
}
