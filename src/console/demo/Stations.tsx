import { Button, Group, NumberInput, Text } from '@mantine/core';
import { type ReactElement, useState } from 'react';
import type { DemoState } from '../../api/v1/contract/demo.ts';
import { Ping } from './Ping.tsx';
import { Choice, type Option, Section } from './parts.tsx';
import { useDemoAction } from './useDemo.ts';

function stationOptions({ hosts }: DemoState): Option[] {
  return hosts.map(({ name, address }) => ({ value: name, label: `${name} (${address})` }));
}

export function MoveSection({ demo }: { demo: DemoState }): ReactElement {
  const move = useDemoAction('POST /demo/host');
  const [name, setName] = useState<string | null>(null);
  const [dpid, setDpid] = useState<string | null>(null);
  const [port, setPort] = useState<number | string>('');
  const host = demo.hosts.find((each) => each.name === name);
  const switches = demo.switches.map((each) => ({ value: each.dpid, label: each.name }));
  return (
    <Section title="Move a host" error={move.error}>
      <Group>
        <Choice label="Host to move" options={stationOptions(demo)} value={name} onChange={setName} />
      </Group>
      <Group gap="xs" wrap="nowrap">
        <Choice label="To switch" options={switches} value={dpid} onChange={setDpid} />
        <NumberInput
          aria-label="To port"
          placeholder="Free port"
          w={90}
          min={1}
          allowDecimal={false}
          hideControls
          value={port}
          onChange={setPort}
        />
        <Button
          variant="default"
          disabled={!name || !dpid}
          onClick={() =>
            name && dpid && move.mutate({ body: { name, dpid, port: port === '' ? undefined : Number(port) } })
          }
        >
          Move
        </Button>
      </Group>
      <Text size="xs" c="dimmed" role="status">
        {host && `${host.name} is on ${switches.find(({ value }) => value === host.dpid)?.label} ${host.portName}. `}A
        host keeps its tenant only where a port map or a VLAN map takes it in.
      </Text>
    </Section>
  );
}

export function PingSection({ demo }: { demo: DemoState }): ReactElement {
  const options = stationOptions(demo);
  const [from, setFrom] = useState(options[0]?.value ?? null);
  const [to, setTo] = useState(options[1]?.value ?? null);
  return (
    <Section title="Ping">
      <Group gap="xs" wrap="nowrap">
        <Choice label="Ping from" options={options} value={from} onChange={setFrom} />
        <Text size="sm">to</Text>
        <Choice label="Ping to" options={options} value={to} onChange={setTo} />
      </Group>
      <Ping from={from} to={to} />
    </Section>
  );
}
