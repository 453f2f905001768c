import { Button, Group, NativeSelect, Stack, Textarea, TextInput } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { type FormEvent, type ReactElement, useState } from 'react';
import type { PacketOut } from '../../api/v1/contract/rules.ts';
import { type Action, PORT } from '../../openflow/model.ts';
import { parseActions } from '../../openflow/text/index.ts';
import { ruleWarnings } from '../../openflow/warnings.ts';
import { packetOutAsRule } from '../../pipeline/packet-out.ts';
import { api } from '../api/client.ts';
import { attempt } from '../flows/editor/attempt.ts';
import { Refusal, Warnings } from '../jobs/notices.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { type TabProps, useNames } from './queries.ts';

const ETHERNET_HEADER_BYTES = 14;

function frameProblem(digits: string): string | undefined {
  const stray = /[^\da-f]/i.exec(digits)?.[0];
  if (stray) return `"${stray}" is not a hexadecimal digit`;
  if (digits.length % 2 === 1) return 'The last byte has only one digit';
  return digits.length < 2 * ETHERNET_HEADER_BYTES ? `A frame has at least ${ETHERNET_HEADER_BYTES} bytes` : undefined;
}

function warningsOf(inPort: string, actions: readonly Action[], digits: string): string[] {
  const data = Uint8Array.from(digits.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
  return ruleWarnings(packetOutAsRule({ inPort: inPort ? Number(inPort) : PORT.CONTROLLER, actions, data }));
}

export function PacketOutForm({ device }: TabProps): ReactElement {
  const names = useNames(device.dpid);
  const [typed, setTyped] = useState({ inPort: '', actions: '', packet: '' });
  const send = useMutation({
    mutationFn: (body: PacketOut) => api('POST /switches/{dpid}/packet-out', { dpid: device.dpid, body }),
  });
  const packet = typed.packet.replace(/0x|[\s:]/gi, '');
  const { value: actions, error } = attempt(() => parseActions(typed.actions, names));
  const actionsProblem = error?.message;
  const warnings = actions && !frameProblem(packet) ? warningsOf(typed.inPort, actions, packet) : [];
  const bind = (name: keyof typeof typed) => ({
    size: 'xs',
    value: typed[name],
    onChange: ({ currentTarget }: { currentTarget: { value: string } }): void => {
      setTyped({ ...typed, [name]: currentTarget.value });
      send.reset();
    },
  });
  const submit = (event: FormEvent): void => {
    event.preventDefault();
    send.mutate({ inPort: typed.inPort || undefined, actions: typed.actions, packet });
  };
  const ports = [...(names?.ports ?? [])].map(([number, label]) => ({ value: String(number), label }));
  return (
    <Stack component="form" gap="xs" onSubmit={submit}>
      <Group gap="xs" align="start">
        <NativeSelect
          label="As if from"
          data={[{ value: '', label: 'the controller' }, ...ports]}
          {...bind('inPort')}
        />
        <TextInput
          label="Actions"
          placeholder="output:1"
          flex={1}
          error={typed.actions && actionsProblem}
          {...bind('actions')}
        />
      </Group>
      <Textarea
        label="Frame"
        description="In hexadecimal, from the destination MAC address on"
        rows={4}
        classNames={{ input: 'weft-mono' }}
        error={packet && frameProblem(packet)}
        {...bind('packet')}
      />
      <Warnings warnings={warnings} />
      {send.error && <Refusal title="The packet was not sent">{send.error.message}</Refusal>}
      <Group gap="xs" fz="sm">
        <Button
          type="submit"
          loading={send.isPending}
          disabled={Boolean(!typed.actions || actionsProblem || frameProblem(packet))}
        >
          Send now
        </Button>
        <span role="status">
          {send.isSuccess && <StateBadge state="confirmed">The switch took the packet</StateBadge>}
        </span>
      </Group>
    </Stack>
  );
}
