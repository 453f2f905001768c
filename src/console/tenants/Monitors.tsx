/** A tenant's monitor groups, with their targets' health and history. */
import { Group, Stack, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Monitor } from '../../api/v1/contract/policy.ts';
import { listObjects } from '../../config/tree.ts';
import { useLiveItem } from '../live/useLive.ts';
import { ObjectList } from '../staging/ObjectList.tsx';
import type { StagedObject } from '../staging/stagedConfig.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { usePalette } from '../theme/palette.ts';
import { formatCount, formatTime, plural } from '../ui/format.ts';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Empty } from '../ui/states.tsx';
import { MonitorDialog, TargetDialog } from './forms/monitorDialogs.tsx';
import type { Part } from './parts.ts';

type Target = Monitor['targets'][number];

const STATES = {
  health: { tone: 'good', word: 'healthy' },
  trouble: { tone: 'bad', word: 'in trouble' },
  disable: { tone: 'neutral', word: 'not probed' },
} as const;

const [PROBES, PITCH, HEIGHT] = [60, 3, 18];

function Health({ status }: Pick<Monitor, 'status'>): ReactElement {
  return <StateBadge state={STATES[status].word} tone={STATES[status].tone} />;
}

/** The newest on the right. An answer is as tall as it was slow, and a loss taller than any. */
function History({ address, history }: Target): ReactElement {
  const { good, bad, regionBorder } = usePalette();
  const slowest = Math.max(1, ...history.map(({ milliseconds = 0 }) => milliseconds));
  const lost = history.filter(({ milliseconds }) => milliseconds === undefined).length;
  return (
    <svg
      width={PROBES * PITCH}
      height={HEIGHT}
      role="img"
      aria-label={`${address}: ${lost} of the last ${plural(history.length, 'probe')} lost`}
    >
      <rect y={HEIGHT - 1} width="100%" height={1} fill={regionBorder} />
      {history.map(({ at, milliseconds }, index) => {
        const height = milliseconds === undefined ? HEIGHT : 4 + (7 * milliseconds) / slowest;
        const x = (PROBES - history.length + index) * PITCH;
        return (
          <rect
            key={at}
            x={x}
            y={HEIGHT - height}
            width={PITCH - 1}
            height={height}
            fill={milliseconds === undefined ? bad : good}
          >
            <title>{`${formatTime(at)}: ${milliseconds === undefined ? 'no answer' : `${Math.round(milliseconds)} ms`}`}</title>
          </rect>
        );
      })}
    </svg>
  );
}

function MonitorGroup({ name, path, attributes, staged }: StagedObject<'monitor'>): ReactElement {
  const live = useLiveItem('monitors', path);
  return (
    <Stack gap={4}>
      <Group gap="sm">
        <b>{name}</b>
        {live && <Health status={live.status} />}
        <Text span inherit c="dimmed">
          {attributes.description}
        </Text>
      </Group>
      {staged !== 'removed' && (
        <ObjectList title={`Targets of ${name}`} what="target" parent={path} kind="target" Dialog={TargetDialog}>
          {({ name: address }) => {
            const target = live?.targets.find((each) => each.address === address);
            return (
              <Group gap="sm" style={{ rowGap: 0 }}>
                <Text span inherit w={100}>
                  {address}
                </Text>
                {target && (
                  <>
                    <Group w={90}>
                      <Health status={target.status} />
                    </Group>
                    <History {...target} />
                    <Text span inherit c="dimmed">
                      {formatCount(target.lost)} of {formatCount(target.sent)} lost
                      {target.troubles > 0 && `, in trouble ${plural(target.troubles, 'time')}`}
                    </Text>
                  </>
                )}
              </Group>
            );
          }}
        </ObjectList>
      )}
    </Stack>
  );
}

export function Monitors({ parts }: { parts: readonly Part[] }): ReactElement {
  const { base } = useStagedConfig();
  const unwatched = ({ path }: Part): number => Number(listObjects(base, path, 'monitor').size === 0);
  const bridges = parts.filter(({ kind, staged }) => kind === 'vbridge' && staged !== 'removed');
  if (bridges.length === 0) return <Empty title="No vBridge yet">A monitor group probes hosts from a vBridge.</Empty>;
  return (
    <Stack gap="sm" px={12} py={8} fz="sm" tabIndex={0} style={{ overflow: 'auto' }}>
      {bridges
        .sort((a, b) => unwatched(a) - unwatched(b))
        .map(({ name, path }) => (
          <ObjectList
            key={path}
            title={`Monitor groups on vBridge ${name}`}
            what="monitor group"
            parent={path}
            kind="monitor"
            Dialog={MonitorDialog}
          >
            {(group) => <MonitorGroup {...group} />}
          </ObjectList>
        ))}
    </Stack>
  );
}
