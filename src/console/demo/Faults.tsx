import { Button, Group, Text } from '@mantine/core';
import { type ReactElement, useState } from 'react';
import type { DemoState } from '../../api/v1/contract/demo.ts';
import type { Call } from '../api/client.ts';
import { Choice, type Option, Section } from './parts.tsx';
import { useDemoAction } from './useDemo.ts';

interface Breakable extends Option {
  broken: boolean;
  /** The request that breaks or mends it. */
  set(broken: boolean): Call<'POST /demo/link' | 'POST /demo/switch'>['body'];
}

const WORDS = {
  link: { title: 'Links', choose: 'Link to cut', harm: 'Cut', mend: 'Restore', state: 'is cut' },
  switch: { title: 'Switches', choose: 'Switch to stop', harm: 'Stop', mend: 'Start', state: 'is stopped' },
} as const;

function FaultSection({ what, items }: { what: keyof typeof WORDS; items: Breakable[] }): ReactElement {
  const { title, choose, harm, mend, state } = WORDS[what];
  const action = useDemoAction(`POST /demo/${what}`);
  const [choice, setChoice] = useState<string | null>(null);
  const whole = items.filter(({ broken }) => !broken);
  const chosen = whole.find(({ value }) => value === choice);
  return (
    <Section title={title} error={action.error}>
      <Group gap="xs" wrap="nowrap">
        <Choice label={choose} options={whole} value={chosen?.value ?? null} onChange={setChoice} />
        <Button
          variant="default"
          disabled={!chosen}
          onClick={() => chosen && action.mutate({ body: chosen.set(true) })}
        >
          {harm}
        </Button>
      </Group>
      {items
        .filter(({ broken }) => broken)
        .map(({ value, label, set }) => (
          <Group key={value} gap="xs" wrap="nowrap">
            <Text size="sm" flex={1} style={{ overflowWrap: 'anywhere' }}>
              {label} {state}
            </Text>
            <Button
              variant="default"
              aria-label={`${mend} ${label}`}
              onClick={() => action.mutate({ body: set(false) })}
            >
              {mend}
            </Button>
          </Group>
        ))}
    </Section>
  );
}

export function Faults({ demo }: { demo: DemoState }): ReactElement {
  const names = new Map(demo.switches.map(({ dpid, name }) => [dpid, name]));
  const links = demo.links.map(({ a, b, portNames, cut }) => ({
    value: `${a.dpid}/${a.port}`,
    label: [a, b].map(({ dpid }, end) => `${names.get(dpid)} ${portNames[end]}`).join(' – '),
    broken: cut,
    set: (broken: boolean) => ({ ...a, cut: broken }),
  }));
  const switches = demo.switches.map(({ dpid, name, running }) => ({
    value: dpid,
    label: name,
    broken: !running,
    set: (broken: boolean) => ({ dpid, running: !broken }),
  }));
  return (
    <>
      <FaultSection what="link" items={links} />
      <FaultSection what="switch" items={switches} />
    </>
  );
}
