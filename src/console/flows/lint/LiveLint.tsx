import { Stack, Text } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { LintRequest } from '../../../api/v1/contract/lint.ts';
import type { Edit } from '../../../config/request.ts';
import { leftOut } from '../../../pipeline/lint/report.ts';
import { api } from '../../api/client.ts';
import { rulePath, ruleUrl } from '../../switch/paths.ts';
import { identityOf } from '../../tray/preview.ts';
import { useTray } from '../../tray/useTray.ts';
import { formatCount } from '../../ui/format.ts';
import { TextLink } from '../../ui/links.tsx';
import { LAST_READING } from '../source.ts';
import { FindingBadge } from './LintView.tsx';

const SHOWN = 12;

interface Props {
  dpid: string;
  rules: string;
  replace?: boolean;
  /** The key of the flow that `rules` takes the place of. */
  without?: string;
  /** One rule, whose editor already warns of its actions and of missing groups and meters. */
  single?: boolean;
}

/** What the rules being written would hide, overlap or be hidden by, on the switch and in the tray. */
export function LiveLint({ dpid, rules: typed, replace, without, single }: Props): ReactElement {
  const { items } = useTray();
  const [rules] = useDebouncedValue(typed, 250);
  const { data, error, isPlaceholderData } = useQuery({
    queryKey: ['switch', dpid, 'lint', rules, replace, without, items.map(identityOf)],
    queryFn({ signal }) {
      const edits = items
        .flatMap((item) => item.edits)
        .filter(({ params }) => params.path.startsWith(`switch:${dpid}`));
      const removal: Edit = {
        method: 'delete',
        params: { path: rulePath(dpid, 'flows'), select: 'strict', value: without },
      };
      const staged = without ? [...edits, removal] : edits;
      const request: LintRequest = { rules, replace, staged, limit: SHOWN, ...LAST_READING };
      return api('POST /switches/{dpid}/lint', { dpid, body: request }, signal);
    },
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  const findings = data?.findings.filter(({ kind }) => !single || (kind !== 'action' && kind !== 'missing')) ?? [];
  const remarks = [
    error && `Not checked against the other rules: ${error.message}`,
    !data && !error && 'Checking against the other rules…',
    data && findings.length === 0 && 'Nothing hidden, and no overlap.',
    data && leftOut(data) > 0 && `and ${formatCount(leftOut(data))} more`,
    data?.stagedError && `The tray is left out, since it has an error: ${data.stagedError}`,
  ];
  return (
    <Stack
      role="status"
      aria-label="Lint"
      aria-busy={isPlaceholderData || rules !== typed}
      gap={2}
      fz="sm"
      style={{ overflowWrap: 'anywhere' }}
    >
      {findings.map(({ rule, others, message, severity }) => (
        <div key={`${rule.line} ${message}`}>
          <FindingBadge severity={severity} /> {single ? '' : `Line ${rule.line}: `}
          {message}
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
