import { Alert, Button, Radio, Stack, Text, TextInput } from '@mantine/core';
import { IconAlertTriangle } from '@tabler/icons-react';
import { type ReactElement, useState } from 'react';
import type { Host } from '../../api/v1/contract/hosts.ts';
import type { Edit } from '../../config/request.ts';
import { rowStep } from '../../ovsdb/steps.ts';
import { useCanEdit } from '../api/session.ts';
import { StagedBadge } from '../staging/controls.tsx';
import { StageDialog } from '../staging/StageDialog.tsx';
import { useForm } from '../staging/useForm.ts';
import { useTray } from '../tray/useTray.ts';
import { checkController } from './forms/checks.ts';
import { addRow, keepingFlows } from './forms/tasks.ts';
import { useIsHostAdmin } from './HostDialog.tsx';
import type { BridgeView } from './ports.ts';

const WAYS = [
  {
    value: 'dial',
    label: 'Dial its management socket',
    description: 'Safe: the flows stay, and the database is not changed.',
    local: true,
    admin: true,
  },
  {
    value: 'keep',
    label: 'Become its controller, and keep the flows',
    description: 'They are read first and put back. They are gone for a moment, and their counters start again.',
    local: true,
  },
  {
    value: 'erase',
    label: 'Become its controller',
    description: 'If it is the first, the flows are lost and traffic stops until there are new ones.',
    local: false,
  },
];

interface Props {
  host: Host;
  bridge: BridgeView;
}

function dialEdit(method: 'add' | 'delete', { host, bridge }: Props): Edit {
  const [path, dial] = [`ovs:${host.name}`, [bridge.name]];
  // A host from the command line enters config with the first bridge that Weft runs.
  if (host.given) return { method, params: { path, value: { target: host.target, dial } } };
  return { method, params: { path: `${path},dial`, value: dial } };
}

function AttachDialog({ onClose, ...props }: Props & { onClose: () => void }): ReactElement {
  const { host, bridge } = props;
  const isLocal = host.runDirectory !== undefined;
  const isAdmin = useIsHostAdmin();
  const ways = WAYS.map(({ local, admin, ...choice }) => {
    if (local && !isLocal) return { ...choice, disabled: true, description: "Only for a host on Weft's own machine." };
    return admin && !isAdmin
      ? { ...choice, disabled: true, description: 'Safe, but only an admin may choose it.' }
      : choice;
  });
  // The way that erases is never chosen for the user.
  const form = useForm(
    { way: isLocal ? (isAdmin ? 'dial' : 'keep') : '', target: host.weftTarget ?? '' },
    ({ way, target }) => ({
      way: way ? undefined : 'Choose a way',
      target: way === 'dial' ? undefined : checkController(target.trim()),
    }),
  );
  const { way, target } = form.values;
  const title = `Attach ${bridge.name} to Weft`;
  const control = addRow(`${bridge.row.path},${rowStep('Controller', target.trim())}`, {});
  const edit = way === 'dial' ? dialEdit('add', props) : way === 'keep' ? keepingFlows(control) : control;
  return (
    <StageDialog title={title} form={form} staged={() => ({ label: title, edits: [edit] })} onClose={onClose}>
      <Alert color="yellow" py="xs" icon={<IconAlertTriangle />}>
        Open vSwitch erases a bridge's flows, groups and meters when it gets its first controller.
      </Alert>
      {host.observe && (
        <Text size="sm">
          Weft only looks at this bridge now. Once it is attached, Weft probes its ports and may put tenants on it, so
          do not attach one that OVN or another controller runs.
        </Text>
      )}
      <Radio.Group label="Way" {...form.bind('way')}>
        <Stack gap="xs" my={6}>
          {ways.map((choice) => (
            <Radio key={choice.value} {...choice} />
          ))}
        </Stack>
      </Radio.Group>
      {way !== 'dial' && (
        <TextInput label="Target" description="Where the host reaches Weft" {...form.text('target')} />
      )}
    </StageDialog>
  );
}

export function AttachButton(props: Props): ReactElement | null {
  const { host, bridge } = props;
  const [opened, setOpened] = useState(false);
  const { items, stage } = useTray();
  const isAdmin = useIsHostAdmin();
  const known = host.bridges.find(({ name }) => name === bridge.name);
  const [attach, detach] = [`Attach ${bridge.name} to Weft`, `Stop dialling ${bridge.name}`];
  const here = items.filter(({ edits }) =>
    edits.some(({ params }) => `${params.path},`.startsWith(`ovs:${host.name},`)),
  );
  if (!useCanEdit() || bridge.row.staged === 'removed') return null;
  if (here.some(({ label }) => label === attach || label === detach))
    return bridge.row.staged ? null : <StagedBadge staged="changed" />;
  const look = { variant: 'default', size: 'compact-xs' };
  if (known?.dialled && isAdmin)
    return (
      <Button {...look} onClick={() => stage({ label: detach, edits: [dialEdit('delete', props)] })}>
        Stop dialling
      </Button>
    );
  if (!known || (known.held && !known.observed) || known.dialled || known.controllers.includes(host.weftTarget ?? ''))
    return null;
  return (
    <>
      <Button {...look} onClick={() => setOpened(true)}>
        Attach to Weft
      </Button>
      {opened && <AttachDialog {...props} onClose={() => setOpened(false)} />}
    </>
  );
}
