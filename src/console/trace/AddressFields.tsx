import { Button, Group, Popover, Stack, Text, TextInput } from '@mantine/core';
import { type ReactElement, useState } from 'react';
import { parseMac } from '../../openflow/addresses.ts';
import { plainHost } from '../../pipeline/index.ts';
import { ADDRESSES, type Addresses } from './useQuestion.ts';

const FIELDS = {
  fromAddress: { label: "The sender's IP address", read: plainHost, error: 'Expected an IP address' },
  toAddress: { label: "The receiver's IP address", read: plainHost, error: 'Expected an IP address' },
  nextHop: { label: "The next hop's MAC address", read: parseMac, error: 'Expected a MAC address' },
} as const;

interface Props {
  addresses: Addresses;
  onChange: (addresses: Addresses) => void;
}

/** For stations whose addresses Weft does not know, or that have several. */
export function AddressFields({ addresses, onChange }: Props): ReactElement {
  const [isOpen, setOpen] = useState(false);
  const [texts, setTexts] = useState(addresses);
  const [wrong, setWrong] = useState<readonly string[]>([]);
  const submit = (): void => {
    const typed = ADDRESSES.map((key) => [key, texts[key]?.trim() || undefined] as const);
    const unreadable = typed.flatMap(([key, text]) => (text && FIELDS[key].read(text) === undefined ? key : []));
    setWrong(unreadable);
    if (unreadable.length > 0) return;
    onChange(Object.fromEntries(typed));
    setOpen(false);
  };
  const count = Object.keys(addresses).length;
  return (
    <Popover opened={isOpen} onChange={setOpen} trapFocus returnFocus shadow="md" width={290}>
      <Popover.Target>
        <Button variant="default" onClick={() => setOpen(!isOpen)}>
          Addresses{count > 0 && ` (${count})`}
        </Button>
      </Popover.Target>
      <Popover.Dropdown>
        <Stack gap="xs">
          <Text size="sm" c="dimmed">
            Leave a field empty to use what Weft knows.
          </Text>
          {ADDRESSES.map((key) => (
            <TextInput
              key={key}
              size="xs"
              label={FIELDS[key].label}
              value={texts[key] ?? ''}
              error={wrong.includes(key) && FIELDS[key].error}
              onChange={({ currentTarget }) => setTexts({ ...texts, [key]: currentTarget.value })}
              onKeyDown={(event) => event.key === 'Enter' && submit()}
            />
          ))}
          <Group justify="end">
            <Button onClick={submit}>Use them</Button>
          </Group>
        </Stack>
      </Popover.Dropdown>
    </Popover>
  );
}
