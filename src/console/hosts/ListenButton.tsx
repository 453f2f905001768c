import { Alert, Button, Code, Group, Stack, Text } from '@mantine/core';
import { IconLockOpen } from '@tabler/icons-react';
import { type ReactElement, useState } from 'react';
import type { Host } from '../../api/v1/contract/hosts.ts';
import { formatListener, type Listener, listenCommand, parseListener, whoCouldReach } from '../../config/listeners.ts';
import { parsePrefix } from '../../config/prefix.ts';
import { rowStep } from '../../ovsdb/steps.ts';
import { CopyButton } from '../flows/CopyButton.tsx';
import { FieldRows, type Rows, type Values } from '../staging/fieldRows.tsx';
import { StageDialog } from '../staging/StageDialog.tsx';
import { useForm } from '../staging/useForm.ts';
import { FormModal } from '../ui/FormModal.tsx';
import { addRow } from './forms/tasks.ts';
import { useIsHostAdmin } from './HostDialog.tsx';
import type { BridgeView } from './ports.ts';

const KINDS = [
  { value: 'ptcp', label: 'TCP' },
  { value: 'pssl', label: 'TLS' },
];

const ROWS: Rows = [
  [
    { name: 'kind', label: 'Connection', options: KINDS },
    { name: 'address', label: 'Address of the host', placeholder: 'All its addresses' },
    { name: 'port', label: 'Port', type: 'number' },
  ],
];

interface Props {
  host: Host;
  bridge: BridgeView;
  /** The target that the server suggests. */
  suggested: string;
}

function listenerIn({ kind, address, port }: Values): Listener {
  return { tls: kind === 'pssl', port: Number(port), address: String(address).trim() || undefined };
}

function errorsIn(values: Values, host: Host): Record<string, string | undefined> {
  const { port, address } = listenerIn(values);
  const holder = host.bridges.find(({ controllers }) => controllers.some((one) => parseListener(one)?.port === port));
  const isPort = Number.isInteger(port) && port > 0 && port <= 0xffff;
  return {
    address: address && (address.includes('/') || !parsePrefix(address)) ? 'Give an IP address' : undefined,
    port: isPort ? holder && `${holder.name} listens there` : 'Give a number from 1 to 65535',
  };
}

function ListenDialog({ host, bridge, suggested, onClose }: Props & { onClose: () => void }): ReactElement {
  const { tls, port = 0, address = '' } = parseListener(suggested) ?? {};
  const initial: Values = { kind: tls ? 'pssl' : 'ptcp', address, port: String(port) };
  const form = useForm(initial, (values) => errorsIn(values, host));
  const listener = listenerIn(form.values);
  const isSound = !Object.values(errorsIn(form.values, host)).some(Boolean);
  const command = listenCommand(bridge.name, listener);
  const title = `Add a listener to ${bridge.name} of ${host.name}`;
  const isAdmin = useIsHostAdmin();
  const content = (
    <>
      <Text size="sm">
        Weft dials a listener to read the bridge's flows and counters. The bridge keeps its flows and its controllers.
      </Text>
      <FieldRows rows={ROWS} form={form} />
      {isSound && (
        <Alert color="yellow" py="xs" icon={<IconLockOpen />}>
          Mind that {whoCouldReach(listener)}.
        </Alert>
      )}
      {isSound && !isAdmin && (
        <>
          <Group justify="space-between">
            <Text size="sm">Only an admin of a writable Weft can add it. Run this on {host.name} instead:</Text>
            <CopyButton text={() => command} />
          </Group>
          <Code block style={{ whiteSpace: 'pre-wrap' }}>
            {command}
          </Code>
        </>
      )}
    </>
  );
  if (!isAdmin) {
    return (
      <FormModal title={title} size={600} changed={false} onClose={onClose}>
        <Stack gap="sm">{content}</Stack>
      </FormModal>
    );
  }
  const edit = addRow(`${bridge.row.path},${rowStep('Controller', formatListener(listener))}`, {});
  return (
    <StageDialog
      title={title}
      size={600}
      form={form}
      staged={() => ({ label: title, edits: [edit] })}
      onClose={onClose}
    >
      {content}
    </StageDialog>
  );
}

export function ListenButton(props: Props): ReactElement {
  const [opened, setOpened] = useState(false);
  return (
    <>
      <Button variant="default" size="compact-xs" onClick={() => setOpened(true)}>
        Add a listener
      </Button>
      {opened && <ListenDialog {...props} onClose={() => setOpened(false)} />}
    </>
  );
}
