import { Radio, SimpleGrid, Text } from '@mantine/core';
import { type ReactElement, useDeferredValue, useMemo, useState } from 'react';
import { PORT } from '../../openflow/model.ts';
import { rulesLeft } from '../../openflow/rule-file.ts';
import { PasteError, type RuleEntry, readRules } from '../../openflow/text/index.ts';
import { plural } from '../ui/format.ts';
import { commandWarnings } from './command-warnings.ts';
import type { LineProblem } from './ErrorAtColumn.tsx';
import { PreviewDialog } from './editor/PreviewDialog.tsx';
import { useSurroundings } from './editor/useSurroundings.ts';
import { type ImportMode, importEdits, isGeneratedEntry } from './import-edits.ts';
import { LiveLint } from './lint/LiveLint.tsx';
import { ReaderNotes } from './ReaderNotes.tsx';
import { RuleFileInput, type RuleFileText } from './RuleFileInput.tsx';
import { readChosen } from './read-chosen.ts';
import { problemOf } from './refused.ts';
import type { SourceProps } from './reopening.ts';
import { SwitchChooser } from './SwitchChooser.tsx';
import type { StagedWithSource } from './useSave.ts';

const MODES: readonly [ImportMode, label: string, description: string][] = [
  ['add', 'Add', 'Adds the rules, and carries out the commands of a script or bundle file.'],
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
  const [picked, pick] = useState(source.switch);
  const read = useDeferredValue(given);
  const { text } = read;
  const asWritten = useMemo(() => {
    const ownNames = [name, names.ports?.get(PORT.LOCAL), dpid, String(BigInt(`0x${dpid}`))];
    return readChosen((one) => readRules(text, names, { switch: one }), [picked, ...ownNames]);
  }, [text, names, picked, name, dpid]);
  const file = useMemo(() => (mode === 'replace' ? rulesLeft(asWritten) : asWritten), [asWritten, mode]);
  const { chosen, switches } = file;
  const entries = useMemo(() => file.entries.filter((entry) => !isGeneratedEntry(entry)), [file]);
  const warnings = useMemo(() => {
    const generated = file.entries.length - entries.length;
    const leftOut = `Left out: ${plural(generated, 'rule')} that Weft generated, and keeps by itself.`;
    return [...commandWarnings(entries, names), ...(generated > 0 ? [leftOut] : [])];
  }, [file, entries, names]);
  const statusOf = (problems: readonly LineProblem[]): string => {
    if (file.needsChoice) return `The text has ${switches.length} switches. Nothing is imported until you choose one.`;
    if (problems[0] instanceof PasteError) return 'Nothing can be imported from this text.';
    if (problems.length > 0) return `${plural(problems.length, 'bad line')}. Nothing is imported until all are mended.`;
    return text.trim() && `Found ${contentsOf(entries) || 'no rules'}.`;
  };
  const { errors, staged } = useMemo((): { errors: LineProblem[]; staged?: StagedWithSource } => {
    const { edits, errors: impossible } = importEdits(entries, { dpid, mode, groups });
    const label = `${mode === 'add' ? 'Import' : 'Replace rules with'} ${contentsOf(entries)} on ${name}`;
    return {
      errors: [...file.errors, ...impossible],
      staged:
        edits.length > 0 ? { label, edits, source: { ...read, kind: 'import', mode, switch: file.chosen } } : undefined,
    };
  }, [read, file, entries, dpid, name, mode, groups]);
  return (
    <PreviewDialog
      title={`Import rules into ${name}`}
      staged={read === given ? staged : undefined}
      partial={errors.length > 0}
      changed={given.text !== source.text || (given.text !== '' && (mode !== source.mode || picked !== source.switch))}
      {...props}
    >
      {(refused) => {
        const problems = [...errors, ...refused.map(problemOf)];
        return (
          <>
            <RuleFileInput value={given} rows={10} problems={problems} onChange={setGiven} />
            <SwitchChooser
              switches={switches}
              chosen={chosen}
              description={chosen && chosen !== picked ? "Chosen because it has this switch's name or ID." : undefined}
              onChoose={pick}
            />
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
              {statusOf(problems)}
            </Text>
            <ReaderNotes notes={file.notes} warnings={warnings} />
            {staged && errors.length === 0 && (
              <LiveLint dpid={dpid} rules={text} switch={chosen} replace={mode === 'replace'} item={props.item} />
            )}
          </>
        );
      }}
    </PreviewDialog>
  );
}
