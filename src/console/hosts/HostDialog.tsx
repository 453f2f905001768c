import { type ReactElement, useState } from 'react';
import type { Host } from '../../api/v1/contract/hosts.ts';
import { type HostAttributes, hostAttributes } from '../../config/hosts.ts';
import { readObject } from '../../config/tree.ts';
import { useCanEdit, useSession } from '../api/session.ts';
import { useLive } from '../live/useLive.ts';
import { type Fields, given, saveEdits } from '../staging/edits.ts';
import { FieldRows, type Rows, type Values } from '../staging/fieldRows.tsx';
import { nameError } from '../staging/names.ts';
import { StageDialog } from '../staging/StageDialog.tsx';
import { schemaErrors } from '../staging/schemaErrors.ts';
import { useForm } from '../staging/useForm.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';

const WAYS = [
  { value: 'unix', label: 'Dial a Unix socket', place: 'Socket path', example: '/run/openvswitch/db.sock' },
  { value: 'tcp', label: 'Dial over TCP', place: 'Address and port', example: '192.0.2.1:6640' },
  { value: 'ssl', label: 'Dial over TLS', place: 'Address and port', example: '192.0.2.1:6640' },
  { value: 'punix', label: 'Listen on a Unix socket', place: 'Socket path', example: '/run/weft/host.sock' },
  { value: 'ptcp', label: 'Listen on TCP', place: 'Port and address', example: '6640:127.0.0.1' },
  { value: 'pssl', label: 'Listen on TLS', place: 'Port and address', example: '6640:127.0.0.1' },
];

const TLS_FILES = Object.entries({ key: 'Private key', certificate: 'Certificate', ca: 'CA certificate' });

/** Only an admin may say how a host is reached. */
export function useIsHostAdmin(): boolean {
  const isAdmin = useSession().user?.role === 'admin';
  return useCanEdit() && isAdmin;
}

const usesTls = ({ way }: Values): boolean => String(way).endsWith('ssl');

/** A pasted target, such as `unix:/run/db.sock`, chooses its own way. */
function withWay(values: Values): Values {
  const [, way, place = ''] = /^\s*(p?(?:unix|tcp|ssl)):(.*)$/.exec(String(values.place)) ?? [];
  return way ? { ...values, way, place } : values;
}

function attributesIn(values: Values): Fields {
  const text = (name: string): string => String(values[name]).trim();
  const files = TLS_FILES.map(([name]) => [name, usesTls(values) ? text(name) : '']);
  const target = `${values.way}:${text('place')}`;
  const observe = values.observe || undefined;
  return { target, ...Object.fromEntries(files), observe, control: text('control'), description: text('description') };
}

function rowsFor(values: Values, isNew: boolean): Rows {
  const way = WAYS.find(({ value }) => value === values.way);
  return [
    [{ name: 'name', label: 'Name', hidden: !isNew }],
    [
      { name: 'way', label: 'Connection', options: WAYS.map(({ value, label }) => ({ value, label })) },
      { name: 'place', label: way?.place ?? 'Target', placeholder: way?.example },
    ],
    ...TLS_FILES.map(([name, label]) => [
      { name, label, placeholder: "A PEM file on Weft's machine", hidden: !usesTls(values) },
    ]),
    [
      {
        name: 'control',
        label: 'Run directory or control socket',
        description:
          "Of an ovs-vswitchd on Weft's machine: for diagnostics, and to attach a bridge without losing its flows",
        placeholder: values.way === 'unix' ? "The socket's folder" : 'None',
      },
    ],
    [
      {
        name: 'observe',
        label: 'Look at all its bridges',
        type: 'flag',
        description: 'Weft dials each that it can, and puts no probe and no rule on it',
      },
    ],
    [{ name: 'description', label: 'Description' }],
  ];
}

interface Props {
  /** None for a new one. */
  host?: Host;
  onClose: () => void;
}

export function HostDialog({ host, onClose }: Props): ReactElement {
  const others = useLive('hosts').filter(({ name }) => name !== host?.name);
  const name = host?.name ?? '';
  // As the form opened: against a newer state, the fields that the user leaves alone would undo another's change.
  const [held] = useState(readObject(useStagedConfig(), '', 'ovs', name));
  const {
    target = 'unix:',
    control = '',
    description = '',
    key = '',
    certificate = '',
    ca = '',
    observe = false,
  } = (held ?? {}) as Partial<HostAttributes>;
  const initial = withWay({ name, place: target, control, description, key, certificate, ca, observe });
  const form = useForm(initial, (typed) => {
    const values = withWay(typed);
    const attributes = given(attributesIn(values));
    const errors = schemaErrors(hostAttributes, attributes);
    const twin = others.find((other) => other.target === attributes.target);
    const missing = TLS_FILES.filter(([file]) => usesTls(values) && !attributes[file]);
    const example = WAYS.find(({ value }) => value === values.way)?.example;
    return {
      ...errors,
      ...Object.fromEntries(missing.map(([file]) => [file, 'TLS needs this'])),
      name: nameError(
        String(values.name),
        others.map((other) => other.name),
      ),
      place: errors.target ? `Give one such as ${example}` : twin && `${twin.name} has this target`,
    };
  });
  const values = withWay(form.values);
  const title = host ? `Edit host ${name}` : 'Add a host';
  const edits = saveEdits(`ovs:${values.name}`, host && attributesIn(initial), attributesIn(values));
  return (
    <StageDialog
      title={title}
      form={form}
      staged={() => ({
        label: host ? title : `Add host ${values.name}`,
        edits,
        source: { form: 'host form', props: { host }, values: form.values },
      })}
      onClose={onClose}
    >
      <FieldRows rows={rowsFor(values, !host)} form={form} />
    </StageDialog>
  );
}
