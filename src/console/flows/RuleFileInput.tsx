import { Button, CloseButton, FileButton, Group, Stack, Text } from '@mantine/core';
import { IconFileText, IconFolderOpen } from '@tabler/icons-react';
import { type DragEvent, type ReactElement, useRef, useState } from 'react';
import { decodeText } from '../../openflow/text/index.ts';
import { Refusal } from '../jobs/notices.tsx';
import { formatBytes } from '../ui/format.ts';
import type { LineProblem } from './ErrorAtColumn.tsx';
import { LONGEST_EDITABLE, NumberedText } from './NumberedText.tsx';

export interface RuleFileText {
  readonly text: string;
  /** Of the file that it came from. */
  readonly name?: string;
}

interface Props {
  value: RuleFileText;
  rows: number;
  problems?: readonly LineProblem[];
  /** `opened`: a file was chosen, as against text typed. */
  onChange: (value: RuleFileText, opened: boolean) => void;
}

/** Rules by paste, by drop or from a file. */
export function RuleFileInput({ value: { text, name }, rows, problems, onChange }: Props): ReactElement {
  const [failure, setFailure] = useState<string>();
  const forgetFile = useRef<() => void>(null);
  const change = (value: RuleFileText, opened = false): void => {
    setFailure(undefined);
    onChange(value, opened);
  };
  const open = async (file: File | null | undefined): Promise<void> => {
    if (!file) return;
    try {
      change({ text: decodeText(new Uint8Array(await file.arrayBuffer())), name: file.name }, true);
    } catch (error) {
      setFailure(`${file.name}: ${error instanceof Error ? error.message : error}`);
    }
    forgetFile.current?.();
  };
  const onDrop = (event: DragEvent): void => {
    if (event.dataTransfer.files.length > 0) event.preventDefault();
    void open(event.dataTransfer.files[0]);
  };
  return (
    <Stack gap="xs" onDrop={onDrop}>
      <NumberedText
        aria-label="Rules"
        data-autofocus
        rows={rows}
        placeholder={
          '$ ovs-ofctl dump-flows br0\n cookie=0x0, duration=61.2s, table=0, n_packets=12, n_bytes=1176, priority=10,ip actions=goto_table:1'
        }
        text={text}
        problems={problems}
        tooLong={
          <Group gap="xs" p="xs" bg="var(--weft-hover)" fz="sm">
            <IconFileText size={18} aria-hidden />
            {formatBytes(text.length)} of text: too long to edit here
            <CloseButton size="sm" aria-label="Clear the text" onClick={() => change({ text: '' })} />
          </Group>
        }
        onChange={(typed) => change({ text: typed, name })}
        onPaste={(event) => {
          const pasted = event.clipboardData.getData('text');
          if (pasted.length <= LONGEST_EDITABLE) return;
          event.preventDefault();
          const { selectionStart, selectionEnd } = event.currentTarget;
          change({ text: text.slice(0, selectionStart) + pasted + text.slice(selectionEnd) });
        }}
      />
      <Group gap="xs">
        <FileButton
          resetRef={forgetFile}
          inputProps={{ 'aria-label': 'Rule file' }}
          onChange={(file) => void open(file)}
        >
          {(props) => (
            <Button variant="default" leftSection={<IconFolderOpen size={14} aria-hidden />} {...props}>
              Open a file
            </Button>
          )}
        </FileButton>
        <Text size="xs" c="dimmed">
          {name ?? 'Or paste or drop above: a dump, a log, a shell script, or JSON from ofctl_rest or FlowManager.'}
        </Text>
      </Group>
      {failure && <Refusal title="The file cannot be read">{failure}</Refusal>}
    </Stack>
  );
}
