import type { ReactElement } from 'react';
import { TARGET_DEFAULTS } from '../../../config/policy-schema.ts';
import type { Attributes } from '../../../config/schema.ts';
import { monitorNames } from '../../policy/ruleDialogs.tsx';
import { FieldsDialog } from '../../staging/FieldsDialog.tsx';
import type { Field } from '../../staging/fieldRows.tsx';
import type { DialogProps } from '../../staging/ObjectDialog.tsx';
import { objectAt } from '../../staging/stagedConfig.ts';
import { useStagedConfig } from '../../staging/useStagedConfig.ts';

export function MonitorDialog(props: DialogProps<'monitor'>): ReactElement {
  const config = useStagedConfig();
  const { address } = (objectAt(config, props.parent) ?? {}) as Attributes<'vbridge'>;
  return (
    <FieldsDialog
      {...props}
      kind="monitor"
      what="monitor group"
      taken={monitorNames(config, props.parent)}
      rows={[[{ name: 'enabled', label: 'Probe its targets', type: 'flag', initial: true }]]}
      validate={({ enabled }) => ({
        enabled:
          enabled && !address
            ? "Probes come from the vBridge's host address. Edit the vBridge to give it one."
            : undefined,
      })}
      note="The group is in trouble while any target is. Filter entries and routes that name it are then passed over."
    />
  );
}

function timing(name: keyof typeof TARGET_DEFAULTS, label: string): Field {
  return { name, label, type: 'number', placeholder: String(TARGET_DEFAULTS[name]) };
}

export function TargetDialog(props: DialogProps<'target'>): ReactElement {
  return (
    <FieldsDialog
      {...props}
      kind="target"
      what="target"
      nameLabel="Address"
      rows={[
        [timing('health_interval', 'Seconds between probes'), timing('failure_counts', 'Losses that mean trouble')],
        [
          timing('recovery_interval', 'Seconds between probes in trouble'),
          timing('recovery_counts', 'Answers that end it'),
        ],
        [timing('wait_time', 'Seconds to wait for an answer')],
      ]}
    />
  );
}
