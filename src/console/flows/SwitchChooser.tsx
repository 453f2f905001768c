import { NativeSelect } from '@mantine/core';
import type { ReactElement } from 'react';

interface Props {
  /** Those that a text names. */
  switches: readonly string[];
  chosen: string | undefined;
  description?: string;
  onChoose: (name: string) => void;
}

/** There is nothing to choose in the text of one switch. */
export function SwitchChooser({ switches, chosen, description, onChoose }: Props): ReactElement | null {
  if (switches.length < 2) return null;
  const asking = { value: '', label: `Choose one of ${switches.length}`, disabled: true };
  return (
    <NativeSelect
      size="xs"
      w={280}
      maw="100%"
      label="Switch in the text"
      description={description}
      inputWrapperOrder={['label', 'input', 'description']}
      data={[...(chosen ? [] : [asking]), ...switches]}
      value={chosen ?? ''}
      onChange={({ currentTarget }) => onChoose(currentTarget.value)}
    />
  );
}
