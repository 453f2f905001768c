import { ActionIcon, Button, Stack, Text } from '@mantine/core';
import { IconChevronLeft, IconChevronRight } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import type { Lint } from '../../../api/v1/contract/lint.ts';
import type { CitedRule } from '../../../pipeline/lint/report.ts';
import { ruleUrl } from '../../switch/paths.ts';
import { formatCount } from '../../ui/format.ts';
import { TextLink } from '../../ui/links.tsx';
import { Panel } from '../../ui/Page.tsx';
import { RuleBlock } from '../RuleCode.tsx';
import { TITLES } from './FindingBadge.tsx';

export type Finding = Lint['findings'][number];

export function idOf({ rule, message }: Finding): string {
  return `${rule.key} ${rule.line ?? ''} ${message}`;
}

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

interface Props {
  finding: Finding;
  /** All findings of its cause, itself too. */
  siblings: readonly Finding[];
  onChoose: (finding: Finding) => void;
  onMute: () => void;
}

export function FindingPanel({ finding, siblings, onChoose, onMute }: Props): ReactElement {
  const place = siblings.indexOf(finding);
  const turn = (by: number) => () => onChoose(siblings.at((place + by) % siblings.length) ?? finding);
  const actions = (
    <>
      {siblings.length > 1 && (
        <>
          <ActionIcon variant="default" size="sm" aria-label="Previous of this cause" onClick={turn(-1)}>
            <IconChevronLeft size={14} aria-hidden />
          </ActionIcon>
          <Text role="status" aria-label="Place in this cause" size="sm" c="dimmed">
            {formatCount(place + 1)} of {formatCount(siblings.length)}
          </Text>
          <ActionIcon variant="default" size="sm" aria-label="Next of this cause" onClick={turn(1)}>
            <IconChevronRight size={14} aria-hidden />
          </ActionIcon>
        </>
      )}
      <Button variant="default" size="compact-xs" onClick={onMute}>
        Mute this kind
      </Button>
    </>
  );
  return (
    <Panel title={TITLES[finding.kind]} actions={actions} padded flex="none" mah="45%">
      <Text size="sm">{finding.message}</Text>
      <Cited rule={finding.rule} title="This rule" />
      {finding.others.map((other) => (
        <Cited key={other.key} rule={other} title="The other rule" />
      ))}
    </Panel>
  );
}
