import { Code, Divider, Stack, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { Fragment, type ReactElement } from 'react';
import type { Capture, PacketDetail } from '../../api/v1/contract/captures.ts';
import { api } from '../api/client.ts';
import { LinkButton, SidePanel } from '../topology/details/parts.tsx';
import { formatCount, formatTime } from '../ui/format.ts';
import { Facts } from '../ui/Page.tsx';
import { Loaded } from '../ui/states.tsx';
import { urlOf } from '../ui/urls.ts';
import { wayOf } from './PacketList.tsx';

const BYTES_A_LINE = 8;

function hexDump(hex: string): string {
  const lines = (hex.match(new RegExp(`(..){1,${BYTES_A_LINE}}`, 'g')) ?? []).map((line, index) => {
    const bytes = line.match(/../g) ?? [];
    const text = String.fromCharCode(...bytes.map((pair) => Number.parseInt(pair, 16))).replace(/[^ -~]/g, '.');
    return `${(index * BYTES_A_LINE).toString(16).padStart(4, '0')} ${bytes.join(' ').padEnd(3 * BYTES_A_LINE)}${text}`;
  });
  return lines.join('\n');
}

function Details({ capture, packet }: { capture: Capture; packet: PacketDetail }): ReactElement {
  const { at, length, summary, layers, hex, trace, traceNote } = packet;
  const kept = hex.length / 2;
  // Without a known sender, the trace's form asks for the port.
  const question = trace ?? { switch: capture.at.dpid, packet: `in_port= ${hex.slice(0, 512)}` };
  return (
    <Stack gap="xs" fz="sm">
      <Text fw={500}>{summary}</Text>
      <Facts
        facts={{
          Time: formatTime(at),
          Way: wayOf(capture, packet),
          Bytes: formatCount(length) + (kept < length ? `, of which ${formatCount(kept)} are kept` : ''),
        }}
      />
      <LinkButton to={urlOf.packetTrace(question.switch, question.packet)}>
        {trace ? 'Trace this packet' : 'Trace it from a port of your choice'}
      </LinkButton>
      <Text size="xs" c="dimmed">
        {traceNote}
      </Text>
      {layers.map(({ name, fields }, index) => (
        // biome-ignore lint/suspicious/noArrayIndexKey: two tags have the same name, and the order never changes
        <Fragment key={index}>
          <Divider label={name} labelPosition="left" />
          <Facts facts={fields} />
        </Fragment>
      ))}
      <Divider label="Bytes" labelPosition="left" />
      <Code block fz={11} p={4}>
        {hexDump(hex)}
      </Code>
    </Stack>
  );
}

export function PacketDetails({ capture, number }: { capture: Capture; number: string }): ReactElement {
  const { id } = capture;
  const query = useQuery({
    queryKey: ['captures', id, 'packet', number],
    queryFn: ({ signal }) => api('GET /captures/{id}/packets/{number}', { id, number }, signal),
  });
  return (
    <SidePanel title={`Packet ${number}`} closable>
      <Loaded query={query}>{(packet) => <Details capture={capture} packet={packet} />}</Loaded>
    </SidePanel>
  );
}
