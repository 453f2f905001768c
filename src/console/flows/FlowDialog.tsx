import { Alert, Button, Group, Text } from '@mantine/core';
import { type ReactElement, useMemo, useState } from 'react';
import { flow } from '../../openflow/model.ts';
import { flowKey, formatFlow, type Names, parseFlowFilter, parseHeldFlow } from '../../openflow/text/index.ts';
import { useRevision } from '../live/useLive.ts';
import { rulePath } from '../switch/paths.ts';
import { useNames } from '../switch/queries.ts';
import { attempt } from './editor/attempt.ts';
import { RuleDialog } from './editor/RuleDialog.tsx';
import { replaceFlow } from './flow-edits.ts';
import { LiveLint } from './lint/LiveLint.tsx';
import { RuleCode } from './RuleCode.tsx';
import type { SourceProps } from './reopening.ts';
import { switchSource } from './source.ts';
import { useFlow } from './useFlow.ts';
import { useSave } from './useSave.ts';
import { useStagedRules } from './useStagedRules.ts';

const FIRST_TEXT = 'table=0,priority=100,actions=drop';

const withNames = (text: string, names: Names): string =>
  attempt(() => formatFlow(parseHeldFlow(text), names)).value ?? text;

interface ChangedProps {
  /** None if the flow is gone. */
  text: string | undefined;
  /** By the labels of their buttons. */
  choices: Record<string, () => void>;
}

function ChangedMeanwhile({ text, choices }: ChangedProps): ReactElement {
  return (
    <Alert role="alert" color="yellow" p="xs" title={`This flow has ${text ? 'changed' : 'gone'} meanwhile`}>
      {text && <RuleCode text={text} />}
      <Group gap="xs" mt={6}>
        {Object.entries(choices).map(([label, choose]) => (
          <Button key={label} variant="default" size="compact-xs" onClick={choose}>
            {label}
          </Button>
        ))}
      </Group>
    </Alert>
  );
}

export function FlowDialog({ source, ...props }: SourceProps<'rule'>): ReactElement {
  const { device, item, refused, onClose } = props;
  const { dpid } = device;
  const [names = {}, save, stagedOf] = [useNames(dpid), useSave(props), useStagedRules(device, 'flows', item)];
  const [{ old, text: initial, base }, setStart] = useState<typeof source & { base?: number }>(source);
  const key = old && attempt(() => flowKey(flow(parseFlowFilter(old.text, names)))).value;
  const flows = useMemo(() => switchSource(dpid), [dpid]);
  const { row, isGone } = useFlow(flows, key, device.changes);
  const revision = useRevision();
  const current = row && (stagedOf(row) ?? row).text;
  const hasChanged = old?.text.includes('actions=') && (row ? current !== old.text : isGone);

  const path = rulePath(dpid, 'flows');
  const label = item?.label ?? `${old ? 'Edit' : 'Add'} a flow on ${device.name}`;
  const stage = (text: string): void => {
    const edits = old ? replaceFlow(path, old, text) : [{ method: 'add', params: { path, value: text } } as const];
    save({ label, edits, base, source: { ...source, text, old } });
  };
  const startOver = (text: string | undefined) => (): void =>
    setStart({
      ...source,
      text,
      old: current ? { text: current, owner: row.owner } : undefined,
      base: row?.revision ?? revision,
    });
  const choices: ChangedProps['choices'] = current
    ? { 'Start again from that': startOver(current), 'Overwrite that': startOver(initial) }
    : { 'Add it anew': startOver(initial) };
  return (
    <RuleDialog
      key={initial}
      dpid={dpid}
      list="flows"
      title={label}
      initial={initial ? withNames(initial, names) : FIRST_TEXT}
      item={item}
      refused={refused}
      advice={(text) => <LiveLint dpid={dpid} rules={text} without={key} item={item} single />}
      onSave={stage}
      onClose={onClose}
    >
      {hasChanged && <ChangedMeanwhile text={current && withNames(current, names)} choices={choices} />}
      {old?.owner === 'foreign' && (
        <Text size="sm" c="dimmed">
          This flow is foreign, and stays so if only its actions change. Any other change puts it into Weft's config.
        </Text>
      )}
    </RuleDialog>
  );
}
