import { Select } from '@mantine/core';
import type { ReactElement } from 'react';
import { compareText } from './format.ts';
import { useUrlState } from './useUrlState.ts';

export interface Option {
  value: string;
  label: string;
}

/** By name. A name that several switches share is followed by the datapath ID. */
export function switchOptions(switches: readonly { dpid: string; name: string }[]): Option[] {
  const uses = new Map<string, number>();
  for (const { name } of switches) uses.set(name, (uses.get(name) ?? 0) + 1);
  return switches
    .map(({ dpid, name }) => ({ value: dpid, label: uses.get(name) === 1 ? name : `${name} (${dpid})` }))
    .sort((a, b) => compareText(a.label, b.label));
}

interface Props {
  /** Its name in lower case is the query parameter. */
  label: string;
  /** What no choice means: `All tenants`. */
  all: string;
  options: readonly (string | Option)[];
}

export function FilterSelect({ label, all, options }: Props): ReactElement {
  const [value, setValue] = useUrlState(label.toLowerCase());
  const data = options.map((option) => (typeof option === 'string' ? { value: option, label: option } : option));
  // A pasted URL may name something that is gone; it must still show, so that it can be cleared.
  if (value && !data.some((option) => option.value === value)) data.unshift({ value, label: value });
  return (
    <Select
      size="xs"
      w={132}
      aria-label={label}
      placeholder={all}
      data={data}
      value={value || null}
      onChange={setValue}
      searchable
      clearable
      clearButtonProps={{ 'aria-label': `Show ${all.toLowerCase()}` }}
      limit={100}
      nothingFoundMessage="None"
    />
  );
}
