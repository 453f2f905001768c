import { TextInput } from '@mantine/core';
import type { ClipboardEvent, ReactElement } from 'react';
import { shortenedTrace } from '../../pipeline/index.ts';
import { attempt } from '../flows/editor/attempt.ts';

export const PACKET_EXAMPLE = 'in_port=1,tcp,nw_dst=10.0.0.2,nw_ttl=64,tp_dst=443';

export function PacketInput({ value, onChange }: { value: string; onChange: (text: string) => void }): ReactElement {
  const paste = (event: ClipboardEvent): void => {
    const short = attempt(() => shortenedTrace(event.clipboardData.getData('text'))).value;
    if (!short) return;
    event.preventDefault();
    onChange(short);
  };
  return (
    <TextInput
      size="xs"
      flex={1}
      miw={260}
      aria-label="Packet"
      placeholder={`${PACKET_EXAMPLE}, a datapath flow, or a frame in hex`}
      styles={{ input: { fontFamily: 'var(--mantine-font-family-monospace)' } }}
      spellCheck={false}
      autoComplete="off"
      value={value}
      onPaste={paste}
      onChange={({ currentTarget }) => onChange(currentTarget.value)}
    />
  );
}
