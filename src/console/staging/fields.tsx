/** Form fields that offer what the network has. */

import { MultiSelect, Select, type SelectProps } from '@mantine/core';
import type { ReactElement } from 'react';
import { whyAmbiguous } from '../../openflow/port-names.ts';
import { useOwn } from '../live/own.ts';
import { type Option, switchOptions } from '../ui/FilterSelect.tsx';
import type { WhyNot } from './PortsLeftOut.tsx';
import type { Bound } from './useForm.ts';
import { byNumber, type OfferedPort, usePorts } from './usePorts.ts';

type ChoiceProps = Bound<string> &
  Pick<SelectProps, 'label' | 'description' | 'placeholder' | 'disabled' | 'flex' | 'size'>;

/** With a placeholder, which says what no choice means, the choice can be cleared. */
export function ChoiceField({
  value,
  onChange,
  ...select
}: ChoiceProps & Pick<SelectProps, 'data' | 'nothingFoundMessage'>): ReactElement {
  return (
    <Select
      searchable
      limit={200}
      nothingFoundMessage="Nothing to choose"
      allowDeselect={false}
      clearable={select.placeholder !== undefined}
      clearButtonProps={{ 'aria-label': 'Clear' }}
      value={value || null}
      onChange={(chosen) => onChange(chosen ?? '')}
      {...select}
    />
  );
}

/** What is chosen stays on offer, even if Weft does not see it. */
function useSwitchOptions(chosen: readonly string[], among?: readonly string[]): Option[] {
  const known = switchOptions(useOwn('switches'));
  const offered = new Set([...(among ?? known.map(({ value }) => value)), ...chosen].filter(Boolean));
  const seen = known.filter(({ value }) => offered.delete(value));
  return [...seen, ...Array.from(offered, (value) => ({ value, label: value }))];
}

export function SwitchField({ among, ...field }: ChoiceProps & { among?: readonly string[] }): ReactElement {
  return <ChoiceField label="Switch" data={useSwitchOptions([field.value], among)} {...field} />;
}

interface SwitchesProps extends Bound<string[]> {
  description: string;
  among?: readonly string[];
  /** Where a switch would be taken from. */
  homeOf?: (dpid: string) => string | undefined;
}

export function SwitchesField({ among, homeOf, ...field }: SwitchesProps): ReactElement {
  const data = useSwitchOptions(field.value, among).map(({ value, label }) => {
    const home = homeOf?.(value);
    return { value, label: home ? `${label} (from ${home})` : label };
  });
  return (
    <MultiSelect
      label="Switches"
      data={data}
      searchable
      hidePickedOptions
      limit={100}
      nothingFoundMessage="No other switch matches"
      {...field}
    />
  );
}

interface PortProps extends ChoiceProps {
  dpid: string;
  whyNot?: WhyNot;
  note?: (port: OfferedPort) => string | undefined;
}

export function PortField({ dpid, whyNot, note, error, ...field }: PortProps): ReactElement {
  const ports = usePorts(dpid);
  const data = (ports.data ?? [])
    .filter((port) => !whyNot?.(port))
    .map((port) => {
      const text = note?.(port);
      return { value: port.reference, label: text ? `${port.label} (${text})` : port.label };
    });
  if (field.value && !data.some(({ value }) => value === field.value))
    data.push({ value: field.value, label: field.value });
  return (
    <ChoiceField
      label="Port"
      disabled={!dpid}
      data={data}
      error={ports.error?.message ?? error ?? whyAmbiguous(byNumber(ports.data), field.value ?? '')}
      nothingFoundMessage={ports.isPending ? 'Loading…' : 'No such port is free'}
      {...field}
    />
  );
}
