import { Checkbox, Group, Input, TagsInput, TextInput } from '@mantine/core';
import { type ReactElement, useState } from 'react';
import { ATTRIBUTES } from '../../config/schema.ts';
import { PERMISSIONS } from '../../config/slices.ts';
import { given } from '../staging/edits.ts';
import { ChoiceField, SwitchField } from '../staging/fields.tsx';
import { describeHolds } from '../staging/freePorts.ts';
import { type DialogProps, ObjectDialog } from '../staging/ObjectDialog.tsx';
import type { Form } from '../staging/useForm.ts';
import { useHolds } from '../staging/useHolds.ts';
import { usePorts } from '../staging/usePorts.ts';
import { attributesOf, type FlowspaceValues, matchError, valuesOf } from './flowspace-form.ts';
import { OverlapList } from './OverlapList.tsx';
import { type Overlap, spaceOf } from './overlaps.ts';
import { useOverlaps } from './useOverlaps.ts';

/** Flowspace can take a share of any port, so each is offered, with what else is on it. Slices show as overlaps. */
function PortChoice({ form }: { form: Form<FlowspaceValues> }): ReactElement {
  const { switch: dpid, port } = form.values;
  const holdsOn = useHolds();
  const data = (usePorts(dpid).data ?? []).map(({ number, name, reference }) => {
    const note = describeHolds(holdsOn(dpid, reference).filter(({ by }) => by !== 'slice'));
    return { value: String(number), label: note ? `${name} (${note})` : name };
  });
  if (port && !data.some(({ value }) => value === port)) data.push({ value: port, label: port });
  return <ChoiceField label="Port" placeholder="Every port" disabled={!dpid} data={data} {...form.bind('port')} />;
}

export function FlowspaceDialog(props: DialogProps<'flowspace'>): ReactElement {
  const [dpid, setDpid] = useState(props.object?.attributes.switch ?? '');
  const judge = useOverlaps([dpid || undefined]);
  const overlapsOf = (values: FlowspaceValues): Overlap[] | undefined => {
    const { data } = ATTRIBUTES.flowspace.safeParse(given(attributesOf(values)));
    return data && judge(spaceOf(props.parent.replace('slice:', ''), '', data));
  };
  const validate = (values: FlowspaceValues): Partial<Record<keyof FlowspaceValues, string>> => {
    const conflict = overlapsOf(values)?.find(({ outcome }) => outcome === 'conflict');
    const withTenant = conflict?.path.startsWith('vtn:');
    return {
      match:
        matchError(values) ?? (withTenant ? 'Leave out what tenants have: choose another port or VLAN' : undefined),
      priority: conflict && !withTenant ? 'It must differ from that of an entry that it overlaps' : undefined,
    };
  };
  return (
    <ObjectDialog
      {...props}
      kind="flowspace"
      what="flowspace entry"
      initial={valuesOf(props.object?.attributes)}
      suggestName={({ port }) => (port ? `port${port}` : 'entry')}
      attributes={attributesOf}
      validate={validate}
    >
      {(form) => {
        const overlaps = overlapsOf(form.values);
        const chooseSwitch = (chosen: string): void => {
          setDpid(chosen);
          form.set({ switch: chosen, port: '' });
        };
        return (
          <>
            <Group grow align="flex-start" gap="sm">
              <SwitchField placeholder="Every switch" {...form.bind('switch')} onChange={chooseSwitch} />
              <PortChoice form={form} />
            </Group>
            <TextInput
              label="Match"
              placeholder="All packets; or such as dl_vlan=30 or tcp,tp_dst=80"
              autoComplete="off"
              spellCheck={false}
              {...form.text('match')}
            />
            <Group grow align="flex-start" gap="sm">
              <TextInput label="Priority" inputMode="numeric" {...form.text('priority')} />
              <Checkbox.Group label="Permission" {...form.bind('permission')}>
                <Group gap="sm" mt={10} wrap="nowrap">
                  {PERMISSIONS.map((one) => (
                    <Checkbox size="xs" key={one} value={one} label={one} />
                  ))}
                </Group>
              </Checkbox.Group>
            </Group>
            <Group grow align="flex-start" gap="sm">
              <TagsInput label="Queues that it may choose" {...form.bind('queues')} />
              <TextInput label="Queue for all its packets" inputMode="numeric" {...form.text('force_queue')} />
            </Group>
            {overlaps && (
              <div>
                <Input.Label labelElement="div">Overlaps</Input.Label>
                <OverlapList overlaps={overlaps} />
              </div>
            )}
          </>
        );
      }}
    </ObjectDialog>
  );
}
