import { Select, Text, TextInput } from '@mantine/core';
import type { ReactElement } from 'react';
import { JobError, someOf } from '../../config/errors.ts';
import { configOfSwitch } from '../../config/replacement.ts';
import type { Move } from '../../config/request.ts';
import { type ConfigReader, Draft } from '../../config/tree.ts';
import { useOwn } from '../live/own.ts';
import { StageDialog } from '../staging/StageDialog.tsx';
import { useForm } from '../staging/useForm.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { capitalized, compareText } from '../ui/format.ts';
import { placeWords } from '../ui/places.ts';
import { applyMove, nameIn } from './staged-moves.ts';

interface Props {
  path: string;
  /** What the form starts with. */
  to?: string;
  onClose: () => void;
}

function whyRefused(config: ConfigReader, move: Move): string | undefined {
  try {
    applyMove(new Draft(config), move);
    return undefined;
  } catch (error) {
    if (!(error instanceof JobError)) throw error;
    return error.failure === 'exists' ? `The name ${move.params.to} is taken` : capitalized(error.reason);
  }
}

export function RenameDialog({ path, to, onClose }: Props): ReactElement {
  const config = useStagedConfig();
  const present = nameIn(path);
  const moveTo = (name: string): Move => ({ method: 'rename', params: { path, to: name.trim() } });
  const form = useForm({ to: to ?? present }, (values) => ({
    to: values.to.trim() === present ? 'Give it another name' : whyRefused(config, moveTo(values.to)),
  }));
  const title = `Rename ${placeWords(path)}`;
  const wholesale = moveTo(form.values.to);
  return (
    <StageDialog
      title={title}
      form={form}
      staged={() => ({ label: `${title} to ${wholesale.params.to}`, edits: [], wholesale })}
      onClose={onClose}
    >
      <TextInput
        label="New name"
        data-autofocus
        autoComplete="off"
        onFocus={({ currentTarget }) => currentTarget.select()}
        {...form.text('to')}
      />
      <Text size="sm" c="dimmed">
        Everything in config that refers to it follows, and no packet is lost. Scripts that use the old name must be
        changed.
      </Text>
    </StageDialog>
  );
}

export function ReplaceSwitchDialog({ path, to = '', onClose }: Props): ReactElement {
  const [config, switches] = [useStagedConfig(), useOwn('switches')];
  const nameOf = (dpid: string): string => switches.find((one) => one.dpid === dpid)?.name ?? dpid;
  const old = nameOf(path.slice('switch:'.length));
  const form = useForm({ to }, (values) => {
    const own = configOfSwitch(config, values.to).map(placeWords);
    if (!values.to) return { to: 'Choose a switch' };
    return { to: own.length > 0 ? `It is in use: ${someOf(own, '; ')}` : undefined };
  });
  const connected = switches
    .filter(({ state }) => state !== 'away')
    .sort((a, b) => b.since - a.since || compareText(a.name, b.name));
  const wholesale: Move = { method: 'replace_switch', params: { path, to: form.values.to } };
  return (
    <StageDialog
      title={`Replace switch ${old}`}
      form={form}
      staged={() => ({ label: `Replace switch ${old} with ${nameOf(form.values.to)}`, edits: [], wholesale })}
      onClose={onClose}
    >
      <Select
        label="New switch"
        description="It must be connected, and have no config of its own. The newest come first."
        searchable
        limit={100}
        nothingFoundMessage="No such switch is connected"
        data={connected.map(({ dpid, name }) => ({ value: dpid, label: `${name} (${dpid})` }))}
        value={form.values.to || null}
        error={form.error('to')}
        onChange={(dpid) => form.set({ to: dpid ?? '' })}
      />
      <Text size="sm" c="dimmed">
        It takes over the name, settings and rules of {old}, and its place in tenants, domains, trunks, slices and
        guards. Ports are matched by name, or else by number. Weft then forgets the old switch.
      </Text>
    </StageDialog>
  );
}

/** The form of a move that is in the tray. */
export function MoveDialog({ move, onClose }: { move: Move; onClose: () => void }): ReactElement {
  const Dialog = move.method === 'rename' ? RenameDialog : ReplaceSwitchDialog;
  return <Dialog path={move.params.path} to={move.params.to} onClose={onClose} />;
}
