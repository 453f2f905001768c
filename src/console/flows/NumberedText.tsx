import { Button, Group, Stack, Textarea, type TextareaProps } from '@mantine/core';
import { type CSSProperties, type ReactElement, useMemo, useRef, useState } from 'react';
import { PasteError } from '../../openflow/text/index.ts';
import { plural } from '../ui/format.ts';
import { BadLines, splitLines } from './BadLines.tsx';
import type { LineProblem } from './ErrorAtColumn.tsx';
import classes from './NumberedText.module.css';

/** A browser takes seconds to lay out a longer text in a text area. */
export const LONGEST_EDITABLE = 200_000;

/** As the style sheet has them, in pixels. */
const [LINE, PADDING] = [19, 6];
const MOST_IN_VIEW = 120;

interface Props extends Omit<TextareaProps, 'value' | 'onChange'> {
  text: string;
  /** The number of its first line. */
  first?: number;
  problems?: readonly LineProblem[];
  /** Stands in for a text that is too long to edit. */
  tooLong: ReactElement;
  onChange: (text: string) => void;
}

/** Lines of rules with their numbers. The bad ones are marked, and listed below. */
export function NumberedText({ text, first = 1, problems = [], tooLong, onChange, ...input }: Props): ReactElement {
  const area = useRef<HTMLTextAreaElement>(null);
  const [scrolled, setScrolled] = useState(0);
  const lines = useMemo(() => splitLines(text), [text]);
  const bad = useMemo(() => new Set(problems.map(({ line }) => line)), [problems]);
  const editable = text.length <= LONGEST_EDITABLE;
  const top = Math.floor(scrolled / LINE);
  const numbers = Array.from({ length: Math.min(MOST_IN_VIEW, lines.length - top) }, (_, row) => first + top + row);
  const goTo = (line: number): void => {
    const start = lines.slice(0, line - first).reduce((sum, { length }) => sum + length + 1, 0);
    area.current?.focus();
    area.current?.setSelectionRange(start, start);
    area.current?.scrollTo(0, (line - first - 2) * LINE);
  };
  const leaveOut = (): void =>
    onChange(lines.map((line, index) => (bad.has(first + index) ? `# ${line}` : line)).join('\n'));
  return (
    <Stack gap="xs">
      {editable ? (
        <div className={classes.frame} style={{ '--digits': String(first + lines.length).length } as CSSProperties}>
          <Textarea
            {...input}
            ref={area}
            size="xs"
            wrap="off"
            spellCheck={false}
            classNames={{ input: 'weft-mono' }}
            value={text}
            onChange={({ currentTarget }) => onChange(currentTarget.value)}
            onScroll={({ currentTarget }) => setScrolled(currentTarget.scrollTop)}
          />
          <div className={classes.gutter} aria-hidden>
            {numbers.map((number, row) => (
              <div
                key={number}
                data-bad={bad.has(number) || undefined}
                style={row === 0 ? { marginTop: PADDING - (scrolled % LINE) } : undefined}
              >
                {number}
              </div>
            ))}
          </div>
        </div>
      ) : (
        tooLong
      )}
      {problems.length > 0 && (
        <>
          <BadLines text={text} first={first} errors={problems} onGoTo={editable ? goTo : undefined} />
          {!(problems[0] instanceof PasteError) && (
            <Group>
              <Button variant="default" size="compact-xs" onClick={leaveOut}>
                Comment out {plural(bad.size, 'bad line')}
              </Button>
            </Group>
          )}
        </>
      )}
    </Stack>
  );
}
