import { TextInput } from '@mantine/core';
import type { ReactElement } from 'react';

export const PACKET_EXAMPLE = 'in_port=1,tcp,nw_dst=10.0.0.2,nw_ttl=64,tp_dst=443';

export function PacketInput({ value, onChange }: { value: string; onChange: (text: string) => void }): ReactElement {
  return (
    <TextInput
      size="xs"
      flex={1}
      miw={260}
      aria-label="Packet"
      placeholder={`${PACKET_EXAMPLE}, or a frame in hex`}
      styles={{ input: { fontFamily: 'var(--mantine-font-family-monospace)' } }}
      spellCheck={false}
      autoComplete="off"
      value={value}
      onChange={({ currentTarget }) => onChange(currentTarget.value)}
    />
  );
}
