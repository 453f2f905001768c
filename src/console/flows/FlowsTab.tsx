import { Button } from '@mantine/core';
import { IconFileImport, IconPlus, IconTarget } from '@tabler/icons-react';
import { lazy, type ReactElement, Suspense, useMemo, useState } from 'react';
import type { FlowRow } from '../../api/v1/contract/rules.ts';
import { useCanEdit } from '../api/session.ts';
import { AdoptButton } from '../drift/AdoptButton.tsx';
import { HistoryButton } from '../history/HistoryButton.tsx';
import { rulePath } from '../switch/paths.ts';
import { type TabProps, useNames } from '../switch/queries.ts';
import { useTray } from '../tray/useTray.ts';
import { plural } from '../ui/format.ts';
import { Empty, Loaded, Loading } from '../ui/states.tsx';
import { useOpenRequest } from '../ui/useOpenRequest.ts';
import type { FlowTask } from './FlowDialogs.tsx';
import { FlowExplorer } from './FlowExplorer.tsx';
import { switchSource } from './source.ts';
import { useReading } from './useReading.ts';

const FlowDialogs = lazy(async () => ({ default: (await import('./FlowDialogs.tsx')).FlowDialogs }));

interface ActionsProps extends TabProps {
  rows: readonly FlowRow[];
  done: () => void;
  start: (task: FlowTask) => void;
}

function RowActions({ device, rows, done, start }: ActionsProps): ReactElement {
  const { stage } = useTray();
  const editable = rows.filter(({ owner }) => owner !== 'weft');
  const only = rows.length === 1 ? editable[0] : undefined;
  const foreign = rows.filter(({ owner }) => owner === 'foreign').map(({ key }) => key);
  const remove = (): void => {
    const params = { path: rulePath(device.dpid, 'flows'), value: editable.map(({ text }) => text) };
    stage({
      label: `Delete ${plural(editable.length, 'flow')} on ${device.name}`,
      edits: [{ method: 'delete', params }],
    });
    done();
  };
  const buttons = {
    Edit: only && (() => start({ kind: 'edit', row: only, done })),
    Duplicate: only && (() => start({ kind: 'add', like: only })),
    'Set actions': editable.length > 0 && (() => start({ kind: 'actions', rows: editable, done })),
    Delete: editable.length > 0 && remove,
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
  const [reading, names, canEdit, { items }] = [useReading(device), useNames(dpid), useCanEdit(), useTray()];
  const [task, start] = useState<FlowTask>();
  useOpenRequest('Add flow', () => canEdit && start({ kind: 'add' }));
  const source = useMemo(() => switchSource(dpid), [dpid]);
  const leaving = useMemo(() => {
    const edits = items.flatMap((item) => item.edits).filter(({ params }) => params.path === rulePath(dpid, 'flows'));
    return new Set(edits.flatMap(({ method, params }) => (method === 'delete' && !params.select ? params.value : [])));
  }, [items, dpid]);
  if (!names) return <Loading what="flows" />;
  const tools = (
    <>
      <Button leftSection={<IconPlus size={14} aria-hidden />} onClick={() => start({ kind: 'add' })}>
        Add flow
      </Button>
      <Button
        variant="default"
        leftSection={<IconTarget size={14} aria-hidden />}
        onClick={() => start({ kind: 'match' })}
      >
        By match
      </Button>
      <Button
        variant="default"
        leftSection={<IconFileImport size={14} aria-hidden />}
        onClick={() => start({ kind: 'import' })}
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
                {canEdit && <RowActions device={device} rows={rows} done={done} start={start} />}
                {rows.length === 1 && rows[0]?.owner === 'operator' && (
                  <HistoryButton path={`${rulePath(dpid, 'flows')},${rows[0].key}`} size="compact-xs" />
                )}
              </>
            )}
            isStaged={({ text }) => leaving.has(text)}
            empty={
              <Empty title="This switch holds no flows">{canEdit && 'Add one, or import a file or a dump.'}</Empty>
            }
          />
        )}
      </Loaded>
      <Suspense>
        {task && <FlowDialogs device={device} names={names} task={task} onClose={() => start(undefined)} />}
      </Suspense>
    </>
  );
}
