import { Button, Checkbox, Group, Text } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import type { Lint } from '../../../api/v1/contract/lint.ts';
import { SEVERITIES } from '../../../pipeline/lint/findings.ts';
import { byCause, leftOut, mutedWords } from '../../../pipeline/lint/report.ts';
import { ChosenIsGone, chosenRow } from '../../ui/chosen.tsx';
import { type Column, countColumn, DataTable } from '../../ui/DataTable.tsx';
import { formatCount, plural } from '../../ui/format.ts';
import { Panel } from '../../ui/Page.tsx';
import { Empty } from '../../ui/states.tsx';
import { useUrlState } from '../../ui/useUrlState.ts';
import { FindingBadge, TITLES } from './FindingBadge.tsx';
import { type Finding, FindingPanel, idOf } from './FindingPanel.tsx';
import { useMutedKinds } from './useMutedKinds.ts';

/** A finding, which may stand for `count` of the same cause. */
type Row = Finding & { count: number };

const why = ({ count, cause, message }: Row): string => (count > 1 ? cause : message);

const COLUMNS: Column<Row>[] = [
  { title: 'Finding', width: 130, grow: 0, cell: (row) => <FindingBadge {...row} />, sortBy: ({ kind }) => kind },
  { ...countColumn<Row>('Count', ({ count }) => count), width: 70, grow: 0 },
  {
    title: 'Rule',
    width: 260,
    grow: 2,
    cell: ({ rule }) => <span className="weft-mono">{rule.text}</span>,
    sortBy: ({ rule }) => rule.key,
  },
  { title: 'Why', width: 300, grow: 3, cell: why },
];

function MutedKinds({ muted }: Pick<Lint, 'muted'>): ReactNode {
  const { mute, setMuted } = useMutedKinds();
  if (mute.length === 0) return null;
  return (
    <Group role="group" aria-label="Muted" gap="xs" px="sm" py={6}>
      {mute.map((kind) => (
        <Button key={kind} variant="default" size="compact-xs" onClick={() => setMuted(kind, false)}>
          Unmute {TITLES[kind]} ({formatCount(muted[kind] ?? 0)})
        </Button>
      ))}
    </Group>
  );
}

function NoFindings({ lint }: { lint: Lint }): ReactElement {
  const muted = mutedWords(lint);
  if (muted) return <Empty title="All findings are muted">Muted: {muted}. Unmute a kind to see them.</Empty>;
  return (
    <Empty title="Nothing found">
      No flow is hidden or overlaps another, packets can reach every table, and no group or meter is missing. Weft's own
      rules are not judged.
    </Empty>
  );
}

/** `children` go beside the counts. */
export function LintView({ lint, children }: { lint: Lint; children?: ReactNode }): ReactElement {
  const [chosen, choose] = useUrlState('finding');
  const [each, setEach] = useUrlState('each');
  const { setMuted } = useMutedKinds();
  const causes = byCause(lint);
  const rows: Row[] = each
    ? lint.findings.map((finding) => ({ ...finding, count: 1 }))
    : causes.flatMap(({ findings: [first], count }) => (first ? { ...first, count } : []));
  const finding = chosenRow(lint.findings, chosen, idOf);
  const siblings = causes.find(({ findings }) => finding && findings.includes(finding))?.findings ?? [];
  const selected = each ? finding : siblings[0];
  const muted = Object.values(lint.muted).reduce((sum, count) => sum + count, 0);
  const counts = [
    ...SEVERITIES.filter((one) => lint.counts[one] > 0).map((one) => plural(lint.counts[one], one)),
    ...(muted > 0 ? [`${formatCount(muted)} muted`] : []),
  ];
  const canGroup = causes.length < lint.findings.length;
  const summary = (
    <>
      <Text role="status" aria-label="Findings" size="sm" c="dimmed">
        {counts.join(', ')}
        {canGroup && `; ${plural(causes.length, 'cause')}`}
        {leftOut(lint) > 0 && `; ${formatCount(lint.findings.length)} findings are shown`}
      </Text>
      {canGroup && (
        <Checkbox size="xs" label="Group by cause" checked={!each} onChange={() => setEach(each ? undefined : '1')} />
      )}
      {children}
    </>
  );
  return (
    <>
      <Panel title="Findings" actions={summary} flex={1}>
        <MutedKinds muted={lint.muted} />
        <DataTable
          label="Findings"
          rows={rows}
          columns={COLUMNS}
          rowKey={idOf}
          selected={selected && idOf(selected)}
          onSelect={(row) => choose(idOf(row))}
          empty={<NoFindings lint={lint} />}
        />
      </Panel>
      {chosen && !finding && (
        <Panel flex="none">
          <ChosenIsGone what="finding" />
        </Panel>
      )}
      {finding && (
        <FindingPanel
          finding={finding}
          siblings={siblings}
          onChoose={(other) => choose(idOf(other))}
          onMute={() => {
            setMuted(finding.kind, true);
            choose(undefined);
          }}
        />
      )}
    </>
  );
}
