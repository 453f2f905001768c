import { TextInput } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Switch } from '../../api/v1/contract/network.ts';
import { readObject } from '../../config/tree.ts';
import { useLive } from '../live/useLive.ts';
import { DialogButton } from '../staging/controls.tsx';
import { attributeEdits } from '../staging/edits.ts';
import { StageDialog } from '../staging/StageDialog.tsx';
import { useForm } from '../staging/useForm.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';

function NameDialog({ device, onClose }: { device: Switch; onClose: () => void }): ReactElement {
  const [config, switches] = [useStagedConfig(), useLive('switches')];
  const givenTo = (dpid: string): string | undefined => readObject(config, '', 'switch', dpid)?.name;
  const isTaken = (wish: string): boolean =>
    switches.some(({ dpid, name }) => dpid !== device.dpid && (givenTo(dpid) ?? name) === wish);
  const given = givenTo(device.dpid);
  const form = useForm({ name: given ?? '' }, ({ name }) => ({
    name: isTaken(name.trim()) ? 'Another switch has this name' : undefined,
  }));
  const next = form.values.name.trim() || undefined;
  return (
    <StageDialog
      title={`Rename ${device.name}`}
      form={form}
      onClose={onClose}
      staged={() => ({
        label: next ? `Rename switch ${device.name} to ${next}` : `Take the name off switch ${device.name}`,
        edits: attributeEdits(`switch:${device.dpid}`, { name: given }, { name: next }),
      })}
    >
      <TextInput
        label="Name"
        description="Without one, the switch's own description is shown."
        data-autofocus
        maxLength={64}
        {...form.text('name')}
      />
    </StageDialog>
  );
}

/** A switch is known by its datapath ID, so its name is only an attribute. */
export function RenameSwitchButton({ device }: { device: Switch }): ReactElement {
  return (
    <DialogButton label="Rename" icon="edit">
      {(close) => <NameDialog device={device} onClose={close} />}
    </DialogButton>
  );
}
