import { Autocomplete, Group, SegmentedControl } from '@mantine/core';
import type { ReactElement } from 'react';
import { useLive } from '../live/useLive.ts';
import { ChoiceField } from '../staging/fields.tsx';
import { type DialogProps, ObjectDialog } from '../staging/ObjectDialog.tsx';
import type { Bound } from '../staging/useForm.ts';
import { compareText } from '../ui/format.ts';
import { stationName } from '../ui/stationName.ts';

type Values = Record<'vtn' | 'from' | 'expect' | 'to_vtn' | 'to' | 'traffic', string>;

const EXPECTATIONS = [
  { value: 'reaches', label: 'reaches' },
  { value: 'never', label: 'never reaches' },
];

function StationField({ vtn, ...field }: Bound<string> & { label: string; vtn: string }): ReactElement {
  const names = useLive('stations').flatMap((station) => (station.vtn === vtn ? stationName(station) : []));
  return (
    <Autocomplete placeholder="IP or MAC address" data={[...new Set(names)].sort(compareText)} limit={100} {...field} />
  );
}

export function GuardDialog(props: DialogProps<'guard'>): ReactElement {
  const tenants = useLive('tenants').map(({ name }) => name);
  const {
    vtn = tenants[0] ?? '',
    from = '',
    expect = 'reaches',
    to_vtn = '',
    to = '',
    traffic = '',
  } = props.object?.attributes ?? {};
  return (
    <ObjectDialog<'guard', Values>
      {...props}
      kind="guard"
      what="guard"
      suggestName={(values) => `${values.vtn}_${values.expect}`.slice(0, 28)}
      initial={{ vtn, from, expect, to_vtn, to, traffic }}
    >
      {({ bind, values }) => (
        <>
          <Group grow align="flex-start" gap="sm">
            <ChoiceField label="Tenant" data={tenants} {...bind('vtn')} />
            <StationField label="From" vtn={values.vtn} {...bind('from')} />
          </Group>
          <SegmentedControl
            aria-label="Expectation"
            data={EXPECTATIONS}
            value={values.expect}
            onChange={bind('expect').onChange}
          />
          <Group grow align="flex-start" gap="sm">
            <ChoiceField label="To tenant" placeholder="The same" data={tenants} {...bind('to_vtn')} />
            <StationField label="To" vtn={values.to_vtn || values.vtn} {...bind('to')} />
          </Group>
          <Autocomplete
            label="Traffic"
            placeholder={values.expect === 'never' ? 'Any' : 'ping'}
            description="Such as ping, tcp 443, udp 5000-5010 or proto 50"
            data={['ping', 'tcp 22', 'tcp 443', 'udp 53']}
            {...bind('traffic')}
          />
        </>
      )}
    </ObjectDialog>
  );
}
