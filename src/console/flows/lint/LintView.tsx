import { Stack, Text } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import type { Lint } from '../../../api/v1/contract/lint.ts';
import { type FindingKind, SEVERITIES } from '../../../pipeline/lint/findings.ts';
import { type CitedRule, leftOut } from '../../../pipeline/lint/report.ts';
import { ruleUrl } from '../../switch/paths.ts';
import { ChosenIsGone, chosenRow } from '../../ui/chosen.tsx';
import { type Column, DataTable } from '../../ui/DataTable.tsx';
import { formatCount, plural } from '../../ui/format.ts';
import { TextLink } from '../../ui/links.tsx';
import { Panel } from '../../ui/Page.tsx';
import { StateBadge } from '../../ui/StateBadge.tsx';
import { Empty } from '../../ui/states.tsx';
import { useUrlState } from '../../ui/useUrlState.ts';
import { RuleBlock } from '../RuleCode.tsx';

type Finding = Lint['findings'][number];
type Row = Finding & { id: string };

const TONES = { error: 'bad', warning: 'warning', note: 'neutral' } as const;

const TITLES: Record<FindingKind, string> = {
  missing: 'Missing',
  hidden: 'Hidden',
  redundant: 'Redundant',
  hides: 'Hides',
  overlap: 'Overlap',
  unreachable: 'Unreachable',
  duplicate: 'Duplicate',
  match: 'Match',
  action: 'Action',
  'dead-end': 'Dead end',
  unchecked: 'Not checked',
};

/** Without `kind` it says the severity. */
export function FindingBadge({ severity, kind }: { severity: Finding['severity']; kind?: FindingKind }): ReactElement {
  return (
    <StateBadge state={severity} tone={TONES[severity]}>
      {kind && TITLES[kind]}
    </StateBadge>
  );
}

const COLUMNS: Column<Row>[] = [
  { title: 'Finding', width: 130, grow: 0, cell: (row) => <FindingBadge {...row} />, sortBy: ({ kind }) => kind },
  {
    title: 'Rule',
    width: 260,
    grow: 2,
    cell: ({ rule }) => <span className="weft-mono">{rule.text}</span>,
    sortBy: ({ rule }) => rule.key,
  },
  { title: 'Why', width: 300, grow: 3, cell: ({ message }) => message },
];

function Cited({ rule, title }: { rule: CitedRule; title: string }): ReactElement {
  return (
    <Stack gap={2}>
      <Text size="sm">
        <TextLink to={ruleUrl(rule.key)}>{rule.line ? `${title}, line ${rule.line}` : title}</TextLink>
      </Text>
      <RuleBlock text={rule.text} />
    </Stack>
  );
}

/** `children` go beside the counts. */
export function LintView({ lint, children }: { lint: Lint; children?: ReactNode }): ReactElement {
  const [chosen, choose] = useUrlState('finding');
  const rows = lint.findings.map((one) => ({ ...one, id: `${one.rule.key} ${one.rule.line ?? ''} ${one.message}` }));
  const row = chosenRow(rows, chosen, ({ id }) => id);
  const counts = SEVERITIES.filter((one) => lint.counts[one] > 0).map((one) => plural(lint.counts[one], one));
  const summary = (
    <>
      <Text role="status" aria-label="Findings" size="sm" c="dimmed">
        {counts.join(', ')}
        {leftOut(lint) > 0 && `; ${formatCount(rows.length)} are shown`}
      </Text>
      {children}
    </>
  );
  return (
    <>
      <Panel title="Findings" actions={summary} flex={1}>
        <DataTable
          label="Findings"
          rows={rows}
          columns={COLUMNS}
          rowKey={({ id }) => id}
          selected={row?.id}
          onSelect={({ id }) => choose(id)}
          empty={
            <Empty title="Nothing found">
              No flow is hidden or overlaps another, packets can reach every table, and no group or meter is missing.
              Weft's own rules are not judged.
            </Empty>
          }
        />
      </Panel>
      {chosen && !row && (
        <Panel flex="none">
          <ChosenIsGone what="finding" />
        </Panel>
      )}
      {row && (
        <Panel title={TITLES[row.kind]} padded flex="none" mah="45%">
          <Text size="sm">{row.message}</Text>
          <Cited rule={row.rule} title="This rule" />
          {row.others.map((other) => (
            <Cited key={other.key} rule={other} title="The other rule" />
          ))}
        </Panel>
      )}
    </>
  );
}
