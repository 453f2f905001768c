import { Autocomplete, Checkbox, Group, Text } from '@mantine/core';
import { type ReactElement, useMemo } from 'react';
import type { Guard } from '../../config/guards.ts';
import { listObjects } from '../../config/tree.ts';
import { useOwn } from '../live/own.ts';
import type { Fields } from '../staging/edits.ts';
import { ChoiceField } from '../staging/fields.tsx';
import { type DialogProps, ObjectDialog } from '../staging/ObjectDialog.tsx';
import type { Bound, Errors, Form } from '../staging/useForm.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { compareText } from '../ui/format.ts';
import { endOfText, offersFor, type Surroundings, textOfEnd, whyNoEnd } from './ends.ts';

type Values = Record<'vtn' | 'from' | 'to_vtn' | 'to' | 'via' | 'traffic', string> & {
  expect: Guard['expect'];
  fragments: boolean;
};

/** `traffic` is what a guard without any is about. */
const EXPECTATIONS: Readonly<Record<Guard['expect'], { label: string; meaning: string; traffic?: string }>> = {
  reaches: { label: 'reaches', meaning: 'Every packet of the traffic arrives.', traffic: 'ping' },
  never: { label: 'never reaches', meaning: 'No packet of the traffic arrives, however it is addressed.' },
  passes: {
    label: 'passes through',
    meaning: 'The traffic goes by way of a given place, and never round it.',
  },
  survives: {
    label: 'survives any one link failure',
    meaning: 'The traffic arrives now, and would after the failure of any one link.',
    traffic: 'ping',
  },
  isolated: {
    label: 'stays isolated',
    meaning: 'The tenant’s frames leave only by its own ports, and no others leave by those.',
  },
};

interface EndProps extends Bound<string> {
  label: string;
  as: 'end' | 'via';
  vtn: string;
  around: Surroundings;
}

function EndField({ as, vtn, around, ...field }: EndProps): ReactElement {
  const offers = useMemo(() => offersFor(as, vtn, around), [as, vtn, around]);
  const placeholder = as === 'via' ? 'Station, vExternal or switch' : 'Choose, or type an address';
  return <Autocomplete placeholder={placeholder} data={offers} limit={200} {...field} />;
}

function TrafficFields({
  form,
  tenants,
  around,
}: {
  form: Form<Values>;
  tenants: string[];
  around: Surroundings;
}): ReactElement {
  const { bind, values, set } = form;
  return (
    <>
      <Group grow align="flex-start" gap="sm">
        <EndField label="From" as="end" vtn={values.vtn} around={around} {...bind('from')} />
        {values.expect === 'passes' && (
          <EndField label="Through" as="via" vtn={values.vtn} around={around} {...bind('via')} />
        )}
      </Group>
      <Group grow align="flex-start" gap="sm">
        <ChoiceField label="To tenant" placeholder="The same" data={tenants} {...bind('to_vtn')} />
        <EndField label="To" as="end" vtn={values.to_vtn || values.vtn} around={around} {...bind('to')} />
      </Group>
      <Text size="xs" c="dimmed" mt={-6}>
        An end can also be any prefix, or a port: <code>switch:leaf1,port:eth2</code>.
      </Text>
      <Autocomplete
        label="Traffic"
        placeholder={EXPECTATIONS[values.expect].traffic ?? 'Any'}
        description="Such as ping, tcp 443, udp 5000-5010 or proto 50"
        data={['ping', 'tcp 22', 'tcp 443', 'udp 53']}
        {...bind('traffic')}
      />
      <Checkbox
        label="Fragments count too"
        description="A switch sees no ports in fragments, so rules on ports miss them. Unticked, that is shown as an exception."
        checked={values.fragments}
        onChange={({ currentTarget }) => set({ fragments: currentTarget.checked })}
      />
    </>
  );
}

/** What the expectation has no use for stays in the form, and out of the guard. */
function attributesOf({ vtn, expect, ...values }: Values, around: Surroundings): Fields {
  const rest = {
    from: endOfText(values.from, around),
    to_vtn: values.to_vtn,
    to: endOfText(values.to, around),
    via: expect === 'passes' ? endOfText(values.via, around) : '',
    traffic: values.traffic,
    fragments: values.fragments || undefined,
  };
  return {
    vtn,
    expect,
    ...(expect === 'isolated' ? Object.fromEntries(Object.keys(rest).map((name) => [name, ''])) : rest),
  };
}

export function GuardDialog(props: DialogProps<'guard'>): ReactElement {
  const [config, stations, switches] = [useStagedConfig(), useOwn('stations'), useOwn('switches')];
  const around = useMemo(() => ({ config, stations, switches }), [config, stations, switches]);
  const tenants = [...listObjects(config, '', 'vtn').keys()].sort(compareText);
  const given: Partial<Guard> = props.object?.attributes ?? {};
  const { vtn = tenants[0] ?? '', expect = 'reaches', to_vtn = '', traffic = '', fragments = false } = given;
  const textOf = (end = ''): string => textOfEnd(end, around);

  const validate = (values: Values): Errors<Values> => {
    const check = (text: string, tenant: string): string | undefined =>
      whyNoEnd(endOfText(text, around), tenant, config);
    if (values.expect === 'isolated') return {};
    return {
      from: check(values.from, values.vtn),
      to: check(values.to, values.to_vtn || values.vtn),
      via: values.expect === 'passes' ? check(values.via, values.vtn) : undefined,
    };
  };
  return (
    <ObjectDialog<'guard', Values>
      {...props}
      kind="guard"
      what="guard"
      suggestName={(values) => `${values.vtn}_${values.expect}`.slice(0, 28)}
      initial={{
        vtn,
        expect,
        to_vtn,
        traffic,
        fragments,
        from: textOf(given.from),
        to: textOf(given.to),
        via: textOf(given.via),
      }}
      attributes={(values) => attributesOf(values, around)}
      validate={validate}
      atOnce
    >
      {(form) => (
        <>
          <Group grow align="flex-start" gap="sm">
            <ChoiceField label="Tenant" data={tenants} {...form.bind('vtn')} />
            <ChoiceField
              label="Expectation"
              data={Object.entries(EXPECTATIONS).map(([value, { label }]) => ({ value, label }))}
              value={form.values.expect}
              onChange={(chosen) => form.set({ expect: chosen as Guard['expect'] })}
            />
          </Group>
          <Text size="xs" c="dimmed" mt={-6}>
            {EXPECTATIONS[form.values.expect].meaning}
          </Text>
          {form.values.expect !== 'isolated' && <TrafficFields form={form} tenants={tenants} around={around} />}
        </>
      )}
    </ObjectDialog>
  );
}
