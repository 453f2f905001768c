import { Group, NativeSelect } from '@mantine/core';
import type { ReactElement } from 'react';
import { SwitchChooser } from '../flows/SwitchChooser.tsx';
import type { Dump } from './read-dump.ts';
import type { DumpChoice } from './useDumpChoice.ts';

interface Props {
  dump: Dump;
  choose: (choice: DumpChoice) => void;
}

/** Names say nothing of the tables' order, so every named table is offered, the likely ones first. */
export function DumpChoosers({ dump, choose }: Props): ReactElement | null {
  const { switches, chosen, names, firstTables, needsFirstTable } = dump;
  const tables = [...new Set([...firstTables, ...[...(names.tables?.values() ?? [])].toSorted()])];
  const isOrderOpen = firstTables.length > 0 && tables.length > 1;
  if (switches.length < 2 && !isOrderOpen) return null;
  const asking = needsFirstTable ? [{ value: '', label: 'Choose one', disabled: true }] : [];
  return (
    <Group gap="xs">
      <SwitchChooser switches={switches} chosen={chosen} onChoose={(one) => choose({ switch: one })} />
      {isOrderOpen && (
        <NativeSelect
          size="xs"
          w={280}
          maw="100%"
          label="Packets start in table"
          data={[...asking, ...tables]}
          value={needsFirstTable ? '' : names.tables?.get(0)}
          onChange={({ currentTarget }) => choose({ firstTable: currentTarget.value })}
        />
      )}
    </Group>
  );
}
