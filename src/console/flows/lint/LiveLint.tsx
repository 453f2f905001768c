import { Alert, Stack, Text } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { IconAlertTriangle } from '@tabler/icons-react';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { Lint, LintRequest } from '../../../api/v1/contract/lint.ts';
import type { Edit } from '../../../config/request.ts';
import { byCause, FOLDED_FROM, leftOut, mutedWords } from '../../../pipeline/lint/report.ts';
import { api } from '../../api/client.ts';
import { rulePath, ruleUrl } from '../../switch/paths.ts';
import { identityOf } from '../../tray/preview.ts';
import { type TrayItem, useTray } from '../../tray/useTray.ts';
import { formatCount, plural } from '../../ui/format.ts';
import { TextLink } from '../../ui/links.tsx';
import { RuleCode } from '../RuleCode.tsx';
import { LAST_READING } from '../source.ts';
import { FindingBadge } from './FindingBadge.tsx';
import { useMutedKinds } from './useMutedKinds.ts';

const SHOWN = 12;
const TOLD_BY_EDITOR = ['match', 'action', 'missing'];

interface Props {
  dpid: string;
  rules: string;
  /** Whose rules to take, if `rules` is a text about several switches. */
  switch?: string;
  replace?: boolean;
  /** The key of the flow that `rules` takes the place of. */
  without?: string;
  /** One rule, whose editor already warns of its match, its actions and of missing groups and meters. */
  single?: boolean;
  /** The staged item that `rules` takes the place of. */
  item?: TrayItem;
}

function Replaced({ total, flows, single }: NonNullable<Lint['replaced']> & Pick<Props, 'single'>): ReactElement {
  const title = single ? 'This replaces another flow' : `This replaces ${plural(total, 'other flow')}`;
  return (
    <Alert role="note" color="yellow" p="xs" title={title} icon={<IconAlertTriangle size={16} aria-hidden />}>
      <Text size="sm">A switch holds only one flow with the same table, priority and match.</Text>
      {flows.map(({ line, text, staged }) => (
        <Text key={line} size="sm">
          {!single && `Line ${line}. `}
          {staged ? 'In the tray' : 'On the switch'}: <RuleCode text={text} />
        </Text>
      ))}
    </Alert>
  );
}

/** What the rules being written would hide, overlap or be hidden by, on the switch and in the tray. */
export function LiveLint({ dpid, rules: typed, switch: from, replace, without, single, item }: Props): ReactElement {
  const items = useTray().items.filter(({ id }) => id !== item?.id);
  const { mute } = useMutedKinds();
  const [rules] = useDebouncedValue(typed, 250);
  const { data, error, isPlaceholderData } = useQuery({
    queryKey: ['switch', dpid, 'lint', rules, from, replace, without, mute, items.map(identityOf)],
    queryFn({ signal }) {
      const edits = items
        .flatMap((other) => other.edits)
        .filter(({ params }) => params.path.startsWith(`switch:${dpid}`));
      const removal: Edit = {
        method: 'delete',
        params: { path: rulePath(dpid, 'flows'), select: 'strict', value: without },
      };
      const staged = without ? [...edits, removal] : edits;
      const request: LintRequest = { rules, switch: from, replace, staged, mute, limit: SHOWN, ...LAST_READING };
      return api('POST /switches/{dpid}/lint', { dpid, body: request }, signal);
    },
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  const isStale = isPlaceholderData || rules !== typed;
  const causes = data ? byCause(data) : [];
  const findings = causes.flatMap(({ kind, count, findings }) => {
    if (single && TOLD_BY_EDITOR.includes(kind)) return [];
    const told = count < FOLDED_FROM ? findings : findings.slice(0, 1);
    return told.map((finding) => ({ ...finding, alike: count - told.length }));
  });
  const untold = data
    ? leftOut(data) - causes.reduce((sum, { count, findings }) => sum + count - findings.length, 0)
    : 0;
  const muted = data && mutedWords(data);
  const remarks = [
    error && `Not checked against the other rules: ${error.message}`,
    (!data || isStale) && !error && 'Checking against the other rules…',
    data && !isStale && findings.length === 0 && !data.replaced?.total && !muted && 'Nothing hidden, and no overlap.',
    untold > 0 && `and ${formatCount(untold)} more`,
    muted && `Muted on the Lint tab: ${muted}.`,
    data?.stagedError && `The tray is left out, since it has an error: ${data.stagedError}`,
  ];
  return (
    <Stack role="status" aria-label="Lint" aria-busy={isStale} gap={2} fz="sm" style={{ overflowWrap: 'anywhere' }}>
      {data?.replaced && data.replaced.total > 0 && <Replaced {...data.replaced} single={single} />}
      {findings.map(({ rule, others, message, severity, alike }) => (
        <div key={`${rule.line} ${message}`} style={isStale ? { color: 'var(--mantine-color-dimmed)' } : undefined}>
          <FindingBadge severity={severity} /> {single ? '' : `Line ${rule.line}: `}
          {message}
          {alike > 0 && ` (and ${formatCount(alike)} more with the same cause)`}
          {others
            .filter(({ line }) => line === undefined)
            .map(({ key, text }) => (
              <Text key={key} className="weft-mono" size="xs" pl={19}>
                <TextLink to={ruleUrl(key)} target="_blank">
                  {text}
                </TextLink>
              </Text>
            ))}
        </div>
      ))}
      <Text size="xs" c="dimmed">
        {remarks.filter(Boolean).join(' ')}
      </Text>
    </Stack>
  );
}
