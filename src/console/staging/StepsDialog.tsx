import { Button, Checkbox, Fieldset, Group, Stack, Text, Textarea, TextInput } from '@mantine/core';
import { type ReactElement, useMemo, useState } from 'react';
import { JobError } from '../../config/errors.ts';
import { editsOf, isEdit, multiJob, type Step } from '../../config/request.ts';
import { type ConfigReader, Draft } from '../../config/tree.ts';
import type { ReopenProps, Staged } from '../tray/useTray.ts';
import { plainRefusal } from '../ui/plainRefusal.ts';
import { StageDialog } from './StageDialog.tsx';
import { applyEdit } from './stagedConfig.ts';
import { type Leaf, leavesOf, retyped, shownAs } from './stepFields.ts';
import { useStagedConfig } from './useStagedConfig.ts';

/** An item with more opens as text. */
const MOST_FIELDS = 200;

const VERBS: Record<Step['method'], string> = {
  add: 'Add',
  set: 'Set',
  delete: 'Delete',
  rename: 'Rename',
  replace_switch: 'Replace a switch',
  revert: 'Revert a job',
  restore: 'Restore',
  import: 'Import',
};

const CODE = { input: { fontFamily: 'var(--mantine-font-family-monospace)' } };

/** What is wrong with each step in itself. Whether it fits the network is for the tray's preview to say. */
function problemsOf(config: ConfigReader, steps: readonly unknown[]): (string | undefined)[] {
  const draft = new Draft(config);
  return steps.map((step) => {
    try {
      for (const one of editsOf(step)) if (isEdit(one)) applyEdit(draft, one);
      return undefined;
    } catch (error) {
      if (!(error instanceof JobError)) throw error;
      return error.failure === 'invalid' ? plainRefusal(error.message) : undefined;
    }
  });
}

function readText(config: ConfigReader, text: string): { steps: Step[]; problems: (string | undefined)[] } {
  try {
    const steps = [...editsOf(multiJob([JSON.parse(text)].flat()))];
    if (!steps.slice(1).every(isEdit)) return { steps, problems: ['Only the first step can be other than an edit'] };
    return { steps, problems: problemsOf(config, steps) };
  } catch (error) {
    if (error instanceof SyntaxError) return { steps: [], problems: [`This is not JSON: ${error.message}`] };
    if (error instanceof JobError) return { steps: [], problems: [plainRefusal(error.message)] };
    throw error;
  }
}

const textOf = (steps: readonly Step[]): string => JSON.stringify(steps, null, 2);

function LeafField({
  leaf,
  value = shownAs(leaf),
  onChange,
}: {
  leaf: Leaf;
  value?: string | boolean;
  onChange: (value: string | boolean) => void;
}): ReactElement {
  const { label, held } = leaf;
  if (typeof value === 'boolean')
    return <Checkbox label={label} checked={value} onChange={({ target }) => onChange(target.checked)} />;
  const field = { label, value, size: 'xs', spellCheck: false, styles: CODE };
  return Array.isArray(held) || String(held).includes('\n') ? (
    <Textarea
      {...field}
      description="One on each line"
      rows={Math.min(value.split('\n').length + 1, 10)}
      onChange={({ target }) => onChange(target.value)}
    />
  ) : (
    <TextInput {...field} autoComplete="off" onChange={({ target }) => onChange(target.value)} />
  );
}

/** Opens an item that has no form of its own: each of its steps, with a field for each value. */
export function StepsDialog({ item, refusal, onClose }: ReopenProps): ReactElement {
  const config = useStagedConfig();
  const [first] = useState<readonly Step[]>([...(item.wholesale ? [item.wholesale] : []), ...item.edits]);
  const [typed, setTyped] = useState<Record<string, string | boolean>>({});
  const [leftOut, setLeftOut] = useState<readonly number[]>([]);
  const [text, setText] = useState(() => (first.flatMap(leavesOf).length > MOST_FIELDS ? textOf(first) : undefined));
  const fromText = useMemo(() => (text === undefined ? undefined : readText(config, text)), [config, text]);
  const kept = fromText ? [] : [...first.entries()].filter(([index]) => !leftOut.includes(index));
  const keyOf = (index: number, { route }: Leaf): string => JSON.stringify([index, route]);
  const steps = fromText?.steps ?? kept.map(([index, step]) => retyped(step, (leaf) => typed[keyOf(index, leaf)]));
  // The server reads more spellings of a path than this check does, so only a new problem stands in the way.
  const [known] = useState(() => problemsOf(config, first));
  const isNew = (problem?: string): boolean => problem !== undefined && !known.includes(problem);
  const found = fromText?.problems ?? problemsOf(config, steps);
  const problems = found.map((problem) => (refusal || isNew(problem) ? problem : undefined));

  const staged = (): Pick<Staged, 'label' | 'edits' | 'wholesale'> => ({
    label: textOf(steps) === textOf(first) ? item.label : item.label.replace(/( \(edited\))?$/, ' (edited)'),
    edits: steps.filter(isEdit),
    wholesale: steps.find((step) => !isEdit(step)) as Staged['wholesale'],
  });
  return (
    <StageDialog
      title={item.label}
      size={640}
      form={{ check: () => !problems.some(isNew) }}
      staged={staged}
      onClose={onClose}
    >
      {kept.map(([index, step], at) => (
        <Fieldset
          key={index}
          legend={`${first.length > 1 ? `${index + 1}. ` : ''}${VERBS[step.method]}`}
          p="xs"
          miw={0}
        >
          <Stack gap={6}>
            {leavesOf(step).map((leaf) => (
              <LeafField
                key={keyOf(index, leaf)}
                leaf={leaf}
                value={typed[keyOf(index, leaf)]}
                onChange={(value) => setTyped({ ...typed, [keyOf(index, leaf)]: value })}
              />
            ))}
            {problems[at] && (
              <Text role="alert" size="xs" c="red">
                {problems[at]}
              </Text>
            )}
            {kept.length > 1 && (
              <Button variant="subtle" size="compact-xs" ms="auto" onClick={() => setLeftOut([...leftOut, index])}>
                Leave out step {index + 1}
              </Button>
            )}
          </Stack>
        </Fieldset>
      ))}
      {text === undefined ? (
        <Group>
          <Button variant="subtle" size="compact-xs" onClick={() => setText(textOf(steps))}>
            Edit as JSON
          </Button>
        </Group>
      ) : (
        <Textarea
          label="Steps, as a job takes them"
          rows={20}
          spellCheck={false}
          styles={CODE}
          value={text}
          error={problems.find(isNew) ?? problems.find(Boolean)}
          onChange={({ target }) => setText(target.value)}
        />
      )}
    </StageDialog>
  );
}
