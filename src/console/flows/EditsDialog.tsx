import { Button, Checkbox, Fieldset, Stack, Text, TextInput } from '@mantine/core';
import { type ReactElement, useMemo, useState } from 'react';
import type { RefusedLine } from '../../config/refused-lines.ts';
import type { Edit } from '../../config/request.ts';
import type { TrayItem } from '../tray/useTray.ts';
import { formatCount } from '../ui/format.ts';
import { type Block, blockOf, editOf } from './edit-blocks.ts';
import { linesOf, rulePlaceOf, saysSomething } from './edit-lines.ts';
import { PreviewDialog } from './editor/PreviewDialog.tsx';
import { NumberedText } from './NumberedText.tsx';
import { problemOf } from './refused.ts';
import type { SourceProps } from './reopening.ts';

const AT_A_TIME = 20;

interface Entry extends Block {
  /** As typed, for an edit of buckets. */
  readonly position?: string;
}

function titleOf(edit: Edit): string {
  const list = rulePlaceOf(edit.params.path)?.list;
  if (edit.method !== 'set' && edit.params.position !== undefined)
    return edit.method === 'add' ? 'Insert buckets' : 'Remove buckets';
  if (edit.method === 'add') return `Add ${list}`;
  const { select, value } = edit.params;
  const verb = edit.method === 'set' ? 'Modify' : 'Delete';
  if (select === 'strict' || select === 'loose')
    return `${verb} ${list}${list === 'flows' ? `, by ${select} match` : ''}`;
  if (edit.method === 'delete' && value !== undefined) return `Delete ${list}`;
  return `${edit.method === 'set' ? 'Replace' : 'Delete'} ${select === 'all' ? 'all' : "the operator's"} ${list}`;
}

function positionIn(typed: string): string | number | undefined {
  return /^\d{1,10}$/.test(typed) ? Number(typed) : ['first', 'last', 'all'].find((word) => word === typed);
}

const withParams = (edit: Edit, params: object): Edit => ({ ...edit, params: { ...edit.params, ...params } }) as Edit;

interface EntryProps {
  entry: Entry;
  refused: readonly RefusedLine[];
  onChange: (entry: Entry) => void;
}

function EntryInputs({ entry, refused, onChange }: EntryProps): ReactElement {
  const { edit, first, text, position } = entry;
  const title = titleOf(edit);
  const hasLines = useMemo(() => linesOf(edit).some(saysSomething), [edit]);
  const mayForce = edit.method === 'delete' && position === undefined && !edit.params.path.endsWith('flows');
  return (
    <Fieldset legend={title} p="xs" miw={0}>
      <Stack gap="xs">
        {hasLines && (
          <NumberedText
            aria-label={`${title}: lines`}
            rows={Math.min(10, text.split('\n', 10).length + 1)}
            text={text}
            first={first}
            problems={refused.map(problemOf)}
            tooLong={<Text size="sm">These lines are too many to edit here.</Text>}
            onChange={(typed) => onChange({ ...entry, text: typed })}
          />
        )}
        {position !== undefined && (
          <TextInput
            size="xs"
            maw={260}
            label="Position"
            value={position}
            error={positionIn(position) === undefined && "Give first, last, all or a bucket's number"}
            onChange={({ currentTarget }) => onChange({ ...entry, position: currentTarget.value.trim() })}
          />
        )}
        {mayForce && (
          <Checkbox
            size="xs"
            label="Also delete the flows that use it"
            checked={edit.params.force === true}
            onChange={({ currentTarget }) =>
              onChange({ ...entry, edit: withParams(edit, { force: currentTarget.checked || undefined }) })
            }
          />
        )}
      </Stack>
    </Fieldset>
  );
}

/** Any edits of flows, groups and meters, each as its lines of text. */
export function EditsDialog(props: Pick<SourceProps, 'refused' | 'onClose'> & { item: TrayItem }): ReactElement {
  const { label } = props.item;
  const [initial] = useState(() =>
    props.item.edits.map((edit): Entry => {
      const position = edit.method === 'set' ? undefined : edit.params.position;
      return { ...blockOf(edit), position: position?.toString() };
    }),
  );
  const [entries, setEntries] = useState(initial);
  const [shown, setShown] = useState(AT_A_TIME);
  const { staged, places } = useMemo(() => {
    const kept = entries.flatMap((entry, place) => {
      const edit = editOf(entry);
      if (!edit) return [];
      return { place, edit: entry.position ? withParams(edit, { position: positionIn(entry.position) }) : edit };
    });
    const isSound = entries.every(({ position }) => position === undefined || positionIn(position) !== undefined);
    return {
      staged: isSound && kept.length > 0 ? { label, edits: kept.map(({ edit }) => edit) } : undefined,
      places: kept.map(({ place }) => place),
    };
  }, [entries, label]);
  return (
    <PreviewDialog title={label} staged={staged} changed={entries !== initial} {...props}>
      {(refused) => (
        <>
          {[...entries.entries()].map(([place, entry]) => {
            const own = refused.filter(({ step }) => places[step] === place);
            const isShown = place < shown || own.length > 0 || entry !== initial[place];
            const change = (changed: Entry): void => setEntries(entries.with(place, changed));
            return isShown && <EntryInputs key={place} entry={entry} refused={own} onChange={change} />;
          })}
          {entries.length > shown && (
            <Button variant="default" onClick={() => setShown(shown + AT_A_TIME)}>
              Show more of its {formatCount(entries.length)} edits
            </Button>
          )}
        </>
      )}
    </PreviewDialog>
  );
}
