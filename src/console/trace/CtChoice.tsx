import { Button, Group, Text, TextInput } from '@mantine/core';
import { type ReactElement, useState } from 'react';
import { parseCtState } from '../../pipeline/index.ts';
import { attempt } from '../flows/editor/attempt.ts';

const USUAL = { new: 'New', est: 'Established', 'est,rpl': 'Reply', rel: 'Related', inv: 'Invalid' };

/** Asks for the state of a connection, at the `ct` action that needs it. */
export function CtChoice({
  state = '',
  onChoose,
}: {
  state?: string;
  onChoose: (state: string) => void;
}): ReactElement {
  const [text, setText] = useState(state in USUAL ? '' : state);
  const [problem, setProblem] = useState<string>();
  const submit = (): void => {
    const { error } = attempt(() => parseCtState(text));
    setProblem(error?.reason);
    if (!error) onChoose(text);
  };
  return (
    <Group role="group" aria-label="Connection state" gap="xs" my={4} align="start">
      <Text size="sm" lh="30px">
        The connection is
      </Text>
      <Button.Group>
        {Object.entries(USUAL).map(([value, label]) => (
          <Button
            key={value}
            variant={value === state ? 'filled' : 'default'}
            aria-pressed={value === state}
            onClick={() => onChoose(value)}
          >
            {label}
          </Button>
        ))}
      </Button.Group>
      <TextInput
        size="xs"
        w={230}
        aria-label="Another state"
        placeholder="or type one: est,ct_mark=1"
        value={text}
        error={problem}
        onChange={({ currentTarget }) => setText(currentTarget.value)}
        onKeyDown={({ key }) => key === 'Enter' && submit()}
      />
    </Group>
  );
}
