import { Button, Group, Text, TextInput } from '@mantine/core';
import { type ReactElement, useState } from 'react';
import { parseCtState } from '../../pipeline/index.ts';
import { attempt } from '../flows/editor/attempt.ts';

const USUAL = { new: 'New', est: 'Established', 'est,rpl': 'Reply', rel: 'Related', inv: 'Invalid' };

interface Props {
  label?: string;
  state?: string;
  /** The state with blanks for what `nat` writes, such as `est,snat,nw_src=ADDRESS`. */
  example?: string;
  onChoose: (state: string) => void;
}

/** Asks for the state of a connection, at the `ct` action that needs it. */
export function CtChoice({ label = 'Connection state', state = '', example, onChoose }: Props): ReactElement {
  const [text, setText] = useState(state in USUAL ? '' : state);
  const [problem, setProblem] = useState<string>();
  const submit = (): void => {
    const { error } = attempt(() => parseCtState(text));
    setProblem(error?.reason);
    if (!error) onChoose(text);
  };
  return (
    <Group role="group" aria-label={label} gap="xs" my={4} align="start">
      <Text size="sm" lh="30px">
        The connection is
      </Text>
      <Button.Group style={{ flexWrap: 'wrap' }}>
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
        w={example ? 330 : 230}
        aria-label="Another state"
        placeholder={`or type one: ${example ?? 'est,ct_mark=1'}`}
        value={text}
        error={problem}
        onChange={({ currentTarget }) => setText(currentTarget.value)}
        onFocus={() => text === '' && example && setText(example.replace(/[A-Z].*/, ''))}
        onKeyDown={({ key }) => key === 'Enter' && submit()}
      />
    </Group>
  );
}
