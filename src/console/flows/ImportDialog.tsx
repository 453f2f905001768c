import { Radio, SimpleGrid, Text } from '@mantine/core';
import { type ReactElement, useDeferredValue, useMemo, useState } from 'react';
import { type RuleEntry, readRules } from '../../openflow/text/index.ts';
import { Warnings } from '../jobs/notices.tsx';
import { plural } from '../ui/format.ts';
import type { LineProblem } from './ErrorAtColumn.tsx';
import { PreviewDialog } from './editor/PreviewDialog.tsx';
import { useSurroundings } from './editor/useSurroundings.ts';
import { type ImportMode, importEdits, isGeneratedEntry } from './import-edits.ts';
import { LiveLint } from './lint/LiveLint.tsx';
import { RuleFileInput, type RuleFileText } from './RuleFileInput.tsx';
import { problemOf } from './refused.ts';
import type { SourceProps } from './reopening.ts';
import type { StagedWithSource } from './useSave.ts';

const MODES: readonly [ImportMode, label: string, description: string][] = [
  ['add', 'Add', 'Adds the rules, and carries out the commands of a bundle file.'],
  ['replace', 'Replace', "Also removes every other rule of the same kinds, foreign ones too, but not Weft's own."],
];

function contentsOf(entries: readonly RuleEntry[]): string {
  const counts = new Map<string, number>();
  for (const { kind, command } of entries) {
    const noun = command === 'add' ? kind : 'command';
    counts.set(noun, (counts.get(noun) ?? 0) + 1);
  }
  return [...counts].map(([noun, count]) => plural(count, noun)).join(', ');
}

export function ImportDialog({ device: { dpid, name }, source, ...props }: SourceProps<'import'>): ReactElement {
  const { names, groups } = useSurroundings(dpid, props.item);
  const [given, setGiven] = useState<RuleFileText>(source);
  const [mode, setMode] = useState(source.mode);
  const read = useDeferredValue(given);
  const { text } = read;
  const file = useMemo(() => readRules(text, names), [text, names]);
  const entries = useMemo(() => file.entries.filter((entry) => !isGeneratedEntry(entry)), [file]);
  const generated = file.entries.length - entries.length;
  const { errors, staged } = useMemo((): { errors: LineProblem[]; staged?: StagedWithSource } => {
    const { edits, errors: impossible } = importEdits(entries, { dpid, mode, groups });
    const label = `${mode === 'add' ? 'Import' : 'Replace rules with'} ${contentsOf(entries)} on ${name}`;
    return {
      errors: [...file.errors, ...impossible],
      staged: edits.length > 0 ? { label, edits, source: { ...read, kind: 'import', mode } } : undefined,
    };
  }, [read, file, entries, dpid, name, mode, groups]);
  return (
    <PreviewDialog
      title={`Import rules into ${name}`}
      staged={read === given ? staged : undefined}
      partial={errors.length > 0}
      changed={given.text !== source.text || (given.text !== '' && mode !== source.mode)}
      {...props}
    >
      {(refused) => {
        const problems = [...errors, ...refused.map(problemOf)];
        return (
          <>
            <RuleFileInput value={given} rows={10} problems={problems} onChange={setGiven} />
            <SimpleGrid role="radiogroup" aria-label="How to import" cols={{ base: 1, xs: 2 }} spacing="xs">
              {MODES.map(([value, label, description]) => (
                <Radio
                  key={value}
                  size="xs"
                  name="mode"
                  label={label}
                  description={description}
                  checked={mode === value}
                  onChange={() => setMode(value)}
                />
              ))}
            </SimpleGrid>
            <Text role="status" size="sm" fw={600}>
              {problems.length > 0
                ? `${plural(problems.length, 'bad line')}. Nothing is imported until all are mended.`
                : text.trim() && `Found ${contentsOf(entries) || 'no rules'}.`}
            </Text>
            {generated > 0 && (
              <Warnings
                warnings={[`Left out: ${plural(generated, 'rule')} that Weft generated, and keeps by itself.`]}
              />
            )}
            {staged && errors.length === 0 && (
              <LiveLint dpid={dpid} rules={text} replace={mode === 'replace'} item={props.item} />
            )}
          </>
        );
      }}
    </PreviewDialog>
  );
}
