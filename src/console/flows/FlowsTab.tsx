import { Button } from '@mantine/core';
import { IconFileImport, IconPlus, IconTarget } from '@tabler/icons-react';
import { lazy, type ReactElement, Suspense, useMemo, useState } from 'react';
import { useCanEdit } from '../api/session.ts';
import { AdoptButton } from '../drift/AdoptButton.tsx';
import { HistoryButton } from '../history/HistoryButton.tsx';
import { rulePath } from '../switch/paths.ts';
import { type TabProps, useNames } from '../switch/queries.ts';
import { useTray } from '../tray/useTray.ts';
import { plural } from '../ui/format.ts';
import { Empty, Loaded, Loading } from '../ui/states.tsx';
import { useOpenRequest } from '../ui/useOpenRequest.ts';
import { FlowExplorer } from './FlowExplorer.tsx';
import { BLANK_IMPORT, editTask, type RuleTask } from './reopening.ts';
import { type SeenFlow, switchSource } from './source.ts';
import type { StagedRules } from './staged-rules.ts';
import { useReading } from './useReading.ts';
import { oldestOf } from './useSeen.ts';
import { useStagedRules } from './useStagedRules.ts';

const RuleDialogs = lazy(async () => ({ default: (await import('./RuleDialogs.tsx')).RuleDialogs }));

const NEW_FLOW: RuleTask = { source: { kind: 'rule', list: 'flows' } };

interface ActionsProps extends TabProps {
  rows: readonly SeenFlow[];
  stagedOf: StagedRules;
  done: () => void;
  start: (task: RuleTask) => void;
}

/** Each acts on the flows as the tray leaves them, and against the revision at which they were read. */
function RowActions({ device, rows, stagedOf, done, start }: ActionsProps): ReactElement {
  const { stage } = useTray();
  const editable = rows.filter(({ owner }) => owner !== 'weft');
  const only = rows.length === 1 ? editable[0] : undefined;
  const staged = only && stagedOf(only);
  const foreign = rows.filter(({ owner }) => owner === 'foreign').map(({ key }) => key);
  const how = { base: oldestOf(editable), onStaged: done };
  const staying = (): { key: string; text: string }[] =>
    editable.flatMap((row) => {
      const { text } = stagedOf(row) ?? row;
      return text === undefined ? [] : { key: row.key, text };
    });
  const remove = (): void => {
    const value = staying().map(({ text }) => text);
    const edits = [{ method: 'delete', params: { path: rulePath(device.dpid, 'flows'), value } } as const];
    if (value.length > 0)
      stage({ label: `Delete ${plural(value.length, 'flow')} on ${device.name}`, edits, base: how.base });
    done();
  };
  const anyStays = editable.length > 0 && !(staged && !staged.text);
  const buttons = {
    Edit: only && (() => start({ ...editTask('flows', only, staged), ...how })),
    Duplicate: only && (() => start({ source: { kind: 'rule', list: 'flows', text: staged?.text ?? only.text } })),
    'Set actions':
      anyStays &&
      (() => start({ source: { kind: 'actions', keys: staying().map(({ key }) => key), actions: '' }, ...how })),
    Delete: anyStays && remove,
  };
  return (
    <>
      {editable.length < rows.length && (
        <span>Weft's own {rows.length > 1 && `(${rows.length - editable.length}) `}cannot be edited.</span>
      )}
      {Object.entries(buttons).map(
        ([label, act]) =>
          act && (
            <Button key={label} variant="default" size="compact-xs" onClick={act}>
              {label}
            </Button>
          ),
      )}
      {foreign.length > 0 && <AdoptButton device={device} which={{ keys: foreign }} onStaged={done} />}
    </>
  );
}

export function FlowsTab({ device }: TabProps): ReactElement {
  const { dpid } = device;
  const [reading, names, canEdit] = [useReading(device), useNames(dpid), useCanEdit()];
  const [task, start] = useState<RuleTask>();
  useOpenRequest('Add flow', () => canEdit && start(NEW_FLOW));
  const source = useMemo(() => switchSource(dpid), [dpid]);
  const stagedOf = useStagedRules(device, 'flows');
  if (!names) return <Loading what="flows" />;
  const tools = (
    <>
      <Button leftSection={<IconPlus size={14} aria-hidden />} onClick={() => start(NEW_FLOW)}>
        Add flow
      </Button>
      <Button
        variant="default"
        leftSection={<IconTarget size={14} aria-hidden />}
        onClick={() => start({ source: { kind: 'match' } })}
      >
        By match
      </Button>
      <Button
        variant="default"
        leftSection={<IconFileImport size={14} aria-hidden />}
        onClick={() => start({ source: BLANK_IMPORT })}
      >
        Import
      </Button>
    </>
  );
  return (
    <>
      <Loaded query={reading} what="flows">
        {({ readAt }) => (
          <FlowExplorer
            source={source}
            names={names}
            readAt={readAt}
            tools={canEdit && tools}
            actionsFor={(rows, done) => (
              <>
                {canEdit && <RowActions device={device} rows={rows} stagedOf={stagedOf} done={done} start={start} />}
                {rows.length === 1 && rows[0]?.owner === 'operator' && (
                  <HistoryButton path={`${rulePath(dpid, 'flows')},${rows[0].key}`} size="compact-xs" />
                )}
              </>
            )}
            stagedOf={stagedOf}
            empty={
              <Empty title="This switch holds no flows">{canEdit && 'Add one, or import a file or a dump.'}</Empty>
            }
          />
        )}
      </Loaded>
      <Suspense>{task && <RuleDialogs device={device} {...task} onClose={() => start(undefined)} />}</Suspense>
    </>
  );
}
