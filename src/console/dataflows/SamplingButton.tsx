import { Button, Code, Group, Stack, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { type ReactElement, type ReactNode, useState } from 'react';
import type { HostSampling } from '../../api/v1/contract/sflow.ts';
import { api } from '../api/client.ts';
import { useCanEdit } from '../api/session.ts';
import { CopyButton } from '../flows/CopyButton.tsx';
import { checkCollector } from '../hosts/forms/checks.ts';
import { FieldRows, type Rows, type Values } from '../staging/fieldRows.tsx';
import { StageDialog } from '../staging/StageDialog.tsx';
import { type Errors, useForm } from '../staging/useForm.ts';
import { FormModal } from '../ui/FormModal.tsx';
import { listed } from '../ui/format.ts';
import { Loaded } from '../ui/states.tsx';
import { type SamplingPlan, samplingCommand, samplingEdits } from './sampling.ts';

const MAX_SAMPLING = 2 ** 32 - 1;
const WIDTH = 720;

interface DialogProps {
  host: string;
  title: string;
  onClose: () => void;
}

function errorsIn({ bridges, target, sampling }: SamplingPlan): Errors<Values> {
  const isRate = Number.isInteger(sampling) && sampling >= 1 && sampling <= MAX_SAMPLING;
  return {
    bridges: bridges.length === 0 ? 'Choose a bridge that does not send there yet' : undefined,
    target: checkCollector(false)(target),
    sampling: isRate ? undefined : 'Give a whole number from 1 on',
  };
}

function Notice({ title, onClose, children }: Omit<DialogProps, 'host'> & { children: ReactNode }): ReactElement {
  return (
    <FormModal title={title} size={WIDTH} changed={false} onClose={onClose}>
      <Stack gap="sm" fz="sm">
        {children}
      </Stack>
    </FormModal>
  );
}

function SamplingForm({ host, offer, ...dialog }: DialogProps & { offer: HostSampling }): ReactElement {
  const { bridges, target = '' } = offer;
  const planOf = (values: Values): SamplingPlan => {
    const [chosen, target] = [[values.bridges].flat(), String(values.target).trim()];
    const wanted = bridges.filter(({ name, targets }) => chosen.includes(name) && !targets.includes(target));
    return { bridges: wanted, target, sampling: Number(values.sampling) };
  };
  const sending = bridges.filter(({ targets }) => targets.includes(target)).map(({ name }) => name);
  const others = bridges.map(({ name }) => name).filter((name) => !sending.includes(name));
  const form = useForm<Values>({ bridges: others, target, sampling: '64' }, (values) => errorsIn(planOf(values)));
  const canEdit = useCanEdit();
  const plan = planOf(form.values);
  const keeping = plan.bridges.filter(({ targets }) => targets.length > 0).map(({ name }) => name);
  const rows: Rows = [
    [{ name: 'bridges', label: 'Bridges', type: 'choices', options: others }],
    [
      { name: 'target', label: 'Collector', description: 'Where the host reaches Weft' },
      {
        name: 'sampling',
        label: 'Sample one packet in',
        type: 'number',
        description: '1 shows a single ping, but slows a busy host',
      },
    ],
  ];
  const content = (
    <>
      <Text size="sm">
        The first bytes of each sampled packet go to Weft unencrypted. The bridges keep their flows.
        {sending.length > 0 && ` Samples of ${listed(sending)} go there already.`}
        {keeping.length > 0 && ` The present collectors and sampling rate of ${listed(keeping)} stay.`}
      </Text>
      <FieldRows rows={rows} form={form} />
    </>
  );
  if (others.length === 0)
    return (
      <Notice {...dialog}>
        No bridge of {host} is left to set up: each sends to {target}.
      </Notice>
    );
  if (canEdit) {
    const staged = { label: dialog.title, edits: samplingEdits(host, plan) };
    return (
      <StageDialog {...dialog} size={WIDTH} form={form} staged={() => staged}>
        {content}
      </StageDialog>
    );
  }
  const command = samplingCommand(plan);
  return (
    <Notice {...dialog}>
      {content}
      {!Object.values(errorsIn(plan)).some(Boolean) && (
        <>
          <Group justify="space-between">
            <Text size="sm">Only an operator of a writable Weft can set it up. Run this on {host} instead:</Text>
            <CopyButton text={() => command} />
          </Group>
          <Code block style={{ whiteSpace: 'pre-wrap' }}>
            {command}
          </Code>
        </>
      )}
    </Notice>
  );
}

function SamplingDialog(props: DialogProps): ReactElement {
  const query = useQuery({
    queryKey: ['host', props.host, 'sflow'],
    queryFn: ({ signal }) => api('GET /hosts/{name}/sflow', { name: props.host }, signal),
    gcTime: 0,
  });
  if (query.data?.target && query.data.bridges.length > 0) return <SamplingForm {...props} offer={query.data} />;
  return (
    <Notice {...props}>
      <Loaded query={query}>{({ problem }) => problem ?? `Weft knows no bridge of ${props.host}.`}</Loaded>
    </Notice>
  );
}

/** Sets sFlow up on a host's bridges. With `named`, the button says which host. */
export function SamplingButton({ host, named }: { host: string; named?: boolean }): ReactElement {
  const [opened, setOpened] = useState(false);
  const title = `Sample traffic on ${host}`;
  return (
    <>
      <Button variant="default" onClick={() => setOpened(true)}>
        {named ? title : 'Sample traffic'}
      </Button>
      {opened && <SamplingDialog host={host} title={title} onClose={() => setOpened(false)} />}
    </>
  );
}
