import { ActionIcon, Code, Popover, Table, TextInput } from '@mantine/core';
import { useDebouncedCallback, useHotkeys } from '@mantine/hooks';
import { IconFilter, IconHelp } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { useUrlInput } from '../ui/useUrlInput.ts';
import { useUrlState } from '../ui/useUrlState.ts';
import { MONO_INPUT } from './editor/mono.ts';

const EXAMPLES = {
  'table=3 priority>=100': 'All terms must hold',
  'nw_dst=10.0.0.0/8': 'The match lies within this; any field',
  'tcp or udp': 'Either side',
  '!arp owner!=weft': 'The opposite',
  'packets>0 rate>1k age<60': 'Also bytes and the timeouts',
  'cookie=0x5/0xff': 'With a mask',
  'out_port=2': 'Also group, meter and to_table',
  'slice=lab': "The rules of a slice's guest",
  'actions~resubmit': 'Contains; also match and purpose',
  'stage=ls_out_acl': 'From this stage of OVN; logical~ searches its logical flow',
  undecoded: 'Has parts that are kept as bytes',
  '"NXM_NX_REG0"': 'Any other word is searched for',
};

function FilterHelp(): ReactElement {
  const body = Object.entries(EXAMPLES).map(([example, meaning]) => [<Code key={example}>{example}</Code>, meaning]);
  return (
    <Popover shadow="md" position="bottom-end">
      <Popover.Target>
        <ActionIcon variant="subtle" color="gray" size="sm" aria-label="How to filter">
          <IconHelp size={16} aria-hidden />
        </ActionIcon>
      </Popover.Target>
      <Popover.Dropdown p={6}>
        <Table fz="sm" verticalSpacing={3} withRowBorders={false} data={{ body }} />
      </Popover.Dropdown>
    </Popover>
  );
}

/** Edits the query parameter `filter`. The `/` key goes to it. */
export function FilterInput({ invalid }: { invalid: boolean }): ReactElement {
  const [inUrl, setInUrl] = useUrlState('filter');
  const input = useUrlInput(inUrl, useDebouncedCallback(setInUrl, 40));
  useHotkeys([['/', () => input.ref.current?.focus()]]);
  return (
    <TextInput
      {...input}
      size="xs"
      flex="1 1 300px"
      aria-label="Filter"
      placeholder="table=3 nw_dst=10.0.0.0/8 packets>0"
      spellCheck={false}
      autoComplete="off"
      styles={MONO_INPUT}
      leftSection={<IconFilter size={14} aria-hidden />}
      rightSection={<FilterHelp />}
      error={invalid}
    />
  );
}
