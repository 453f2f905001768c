import { Button, Group, SegmentedControl, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import { useCanEdit } from '../api/session.ts';
import { useLiveItem } from '../live/useLive.ts';
import { DialogButton, ObjectButtons } from '../staging/controls.tsx';
import { attributeEdits } from '../staging/edits.ts';
import type { StagedObject } from '../staging/stagedConfig.ts';
import { useTray } from '../tray/useTray.ts';
import { Panel } from '../ui/Page.tsx';
import { Empty } from '../ui/states.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import { FlowspaceDialog } from './FlowspaceDialog.tsx';
import { FlowspaceTab } from './FlowspaceTab.tsx';
import { GuestFlowsTab } from './GuestFlowsTab.tsx';
import { GuestsTab } from './GuestsTab.tsx';
import { PasswordDialog } from './PasswordDialog.tsx';
import { RefusalsTab } from './RefusalsTab.tsx';
import { SliceDialog } from './SliceDialog.tsx';

const FLOWSPACE = { value: 'flowspace', label: 'Flowspace', Content: FlowspaceTab };
const TABS = [
  FLOWSPACE,
  { value: 'connections', label: 'Connections', Content: GuestsTab },
  { value: 'flows', label: 'Flows', Content: GuestFlowsTab },
  { value: 'refusals', label: 'Refusals', Content: RefusalsTab },
];

interface Props {
  slice: StagedObject<'slice'>;
}

function DisableButton({ slice: { name, path, attributes } }: Props): ReactElement | null {
  const { stage } = useTray();
  const verb = attributes.disabled ? 'Enable' : 'Disable';
  const edits = attributeEdits(path, attributes, { disabled: attributes.disabled ? undefined : true });
  if (!useCanEdit()) return null;
  return (
    <Button variant="default" onClick={() => stage({ label: `${verb} slice ${name}`, edits })}>
      {verb}
    </Button>
  );
}

export function SlicePanel({ slice }: Props): ReactElement {
  const { name, path, attributes, staged } = slice;
  const [chosen, choose] = useUrlState('tab', FLOWSPACE.value);
  const tab = TABS.find(({ value }) => value === chosen) ?? FLOWSPACE;
  const exists = useLiveItem('slices', name) !== undefined;
  const about = [attributes.controller, attributes.description, attributes.contact].filter(Boolean).join(' · ');
  const actions = staged !== 'removed' && (
    <>
      <DialogButton label="Add flowspace" icon="add">
        {(close) => <FlowspaceDialog parent={path} onStaged={() => choose(undefined)} onClose={close} />}
      </DialogButton>
      {exists && (
        <DialogButton label="Password" icon="edit">
          {(close) => <PasswordDialog slice={name} onClose={close} />}
        </DialogButton>
      )}
      <DisableButton slice={slice} />
      <ObjectButtons object={slice} what={`slice ${name}`}>
        {(close) => <SliceDialog parent="" object={slice} onClose={close} />}
      </ObjectButtons>
    </>
  );
  return (
    <Panel title={`Slice ${name}`} actions={actions} flex={1} mih={280}>
      <Group px="xs" py={6} wrap="nowrap">
        <SegmentedControl
          aria-label="View"
          size="xs"
          flex="none"
          data={TABS.map(({ value, label }) => ({ value, label }))}
          value={tab.value}
          onChange={choose}
        />
        <Text size="sm" c="dimmed" truncate title={about}>
          {about}
        </Text>
      </Group>
      {exists || tab === FLOWSPACE ? (
        <tab.Content slice={name} />
      ) : (
        <Empty title="This slice is only staged">Submit the tray, and Weft dials its guest.</Empty>
      )}
    </Panel>
  );
}
