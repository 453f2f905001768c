import { Button } from '@mantine/core';
import { type ReactElement, useMemo, useState } from 'react';
import { formatActions, parseActions } from '../../openflow/text/index.ts';
import { rulePath } from '../switch/paths.ts';
import { plural } from '../ui/format.ts';
import { attempt } from './editor/attempt.ts';
import { PreviewDialog } from './editor/PreviewDialog.tsx';
import { RuleText } from './editor/RuleText.tsx';
import { completerFor, readActionList } from './editor/syntax.ts';
import { useSurroundings } from './editor/useSurroundings.ts';
import { setActions } from './flow-edits.ts';
import type { SourceProps } from './reopening.ts';
import { RefusedList } from './StagedRules.tsx';
import type { StagedWithSource } from './useSave.ts';

export function ActionsDialog({ device: { dpid, name }, source, ...props }: SourceProps<'actions'>): ReactElement {
  const surroundings = useSurroundings(dpid);
  const { names } = surroundings;
  const [keys, setKeys] = useState(source.keys);
  const [text, setText] = useState(
    () => source.actions && (attempt(() => formatActions(parseActions(source.actions), names)).value ?? source.actions),
  );
  const { value: actions, error } = attempt(() => readActionList(text, names));
  const label = `Set the actions of ${plural(keys.length, 'flow')} on ${name}`;
  const staged = useMemo((): StagedWithSource | undefined => {
    if (actions === undefined) return undefined;
    const edits = [setActions(rulePath(dpid, 'flows'), keys, actions)];
    return { label, edits, source: { kind: 'actions', keys, actions } };
  }, [actions, label, dpid, keys]);
  return (
    <PreviewDialog title={label} staged={staged} changed={keys !== source.keys || undefined} {...props}>
      {(refused) => (
        <>
          <RuleText
            label="New actions"
            placeholder="output:2"
            actions
            value={text}
            error={text ? error : undefined}
            complete={completerFor(surroundings, 'actions=')}
            onChange={setText}
          />
          {refused.length > 0 && <RefusedList lines={refused} />}
          {refused.length > 0 && refused.length < keys.length && (
            <div>
              <Button
                variant="default"
                onClick={() => {
                  const lines = new Set(refused.map(({ line }) => line));
                  setKeys(keys.filter((_, index) => !lines.has(index + 1)));
                }}
              >
                Leave out {plural(refused.length, 'refused flow')}
              </Button>
            </div>
          )}
        </>
      )}
    </PreviewDialog>
  );
}
