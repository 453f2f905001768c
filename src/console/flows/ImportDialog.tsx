import { Group, Radio, Text } from '@mantine/core';
import { type ReactElement, useDeferredValue, useMemo, useState } from 'react';
import { type RuleEntry, readRules } from '../../openflow/text/index.ts';
import { Warnings } from '../jobs/notices.tsx';
import type { TabProps } from '../switch/queries.ts';
import { plural } from '../ui/format.ts';
import { BadLines } from './BadLines.tsx';
import { PreviewDialog } from './editor/PreviewDialog.tsx';
import { useSurroundings } from './editor/useSurroundings.ts';
import { type ImportMode, importEdits, isGeneratedEntry } from './import-edits.ts';
import { LiveLint } from './lint/LiveLint.tsx';
import { RuleFileInput, type RuleFileText } from './RuleFileInput.tsx';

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

export function ImportDialog({ device: { dpid, name }, onClose }: TabProps & { onClose: () => void }): ReactElement {
  const { names, groups } = useSurroundings(dpid);
  const [given, setGiven] = useState<RuleFileText>({ text: '' });
  const [mode, setMode] = useState<ImportMode>('add');
  const text = useDeferredValue(given.text);
  const file = useMemo(() => readRules(text, names), [text, names]);
  const entries = useMemo(() => file.entries.filter((entry) => !isGeneratedEntry(entry)), [file]);
  const generated = file.entries.length - entries.length;
  const { errors, staged } = useMemo(() => {
    const { edits, errors: refused } = importEdits(entries, { dpid, mode, groups });
    const label = `${mode === 'add' ? 'Import' : 'Replace rules with'} ${contentsOf(entries)} on ${name}`;
    const all = [...file.errors, ...refused];
    return { errors: all, staged: all.length === 0 && edits.length > 0 ? { label, edits } : undefined };
  }, [file, entries, dpid, name, mode, groups]);
  return (
    <PreviewDialog
      title={`Import rules into ${name}`}
      staged={text === given.text ? staged : undefined}
      onClose={onClose}
    >
      <RuleFileInput value={given} rows={8} onChange={setGiven} />
      <Group role="radiogroup" aria-label="How to import" align="start" grow>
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
      </Group>
      <Text role="status" size="sm" fw={600}>
        {errors.length > 0
          ? `${plural(errors.length, 'bad line')}. Nothing is imported until all are mended.`
          : text.trim() && `Found ${contentsOf(entries) || 'no rules'}.`}
      </Text>
      {generated > 0 && (
        <Warnings warnings={[`Left out: ${plural(generated, 'rule')} that Weft generated, and keeps by itself.`]} />
      )}
      {errors.length > 0 && <BadLines text={text} errors={errors} />}
      {staged && <LiveLint dpid={dpid} rules={text} replace={mode === 'replace'} />}
    </PreviewDialog>
  );
}
