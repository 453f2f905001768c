import { CloseButton, Group as Row, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { GroupRow } from '../../api/v1/contract/rules.ts';
import type { Bucket, Group, GroupType } from '../../openflow/model.ts';
import { formatActions, formatPort, type Names } from '../../openflow/text/index.ts';
import { RuleCode } from '../flows/RuleCode.tsx';
import { withVlanIds } from '../flows/vlan-words.ts';
import { formatCount } from '../ui/format.ts';
import classes from './GroupDiagram.module.css';

const MEANINGS: Record<GroupType, string> = {
  all: 'a copy to every bucket',
  select: 'one bucket, by weight',
  indirect: 'its one bucket',
  ff: 'the first live bucket',
};

function conditionsOf(bucket: Bucket, { type, buckets }: Group, names: Names): string {
  const weights = buckets.reduce((sum, { weight }) => sum + weight, 0);
  return [
    type === 'select' && `weight ${bucket.weight} (${Math.round((100 * bucket.weight) / (weights || 1))}%)`,
    bucket.watchPort !== undefined && `while port ${formatPort(bucket.watchPort, names)} is up`,
    bucket.watchGroup !== undefined && `while group ${bucket.watchGroup} is live`,
  ]
    .filter(Boolean)
    .join(', ');
}

interface Props {
  group: Group;
  counts?: GroupRow['buckets'];
  names: Names;
  onRemove?: ((position: number) => void) | undefined;
}

/** The bar under a bucket is its packets against the busiest bucket's. */
export function GroupDiagram({ group, counts = [], names, onRemove }: Props): ReactElement {
  const busiest = Math.max(1, ...counts.map(({ packets }) => Number(packets ?? 0)));
  return (
    <div className={classes.diagram}>
      <div className={classes.group}>
        <b>{group.type}</b>
        <Text size="xs">{MEANINGS[group.type]}</Text>
      </div>
      <ol aria-label="Buckets">
        {group.buckets.length === 0 && <li>No buckets: packets are dropped.</li>}
        {[...group.buckets.entries()].map(([place, bucket]) => {
          const packets = counts[place]?.packets;
          const title = `Bucket ${bucket.id ?? place}`;
          return (
            <li key={title}>
              <div className={classes.bucket}>
                <Row gap="xs" wrap="nowrap" fz="xs">
                  <b style={{ flex: 1 }}>{title}</b>
                  {packets && <span style={{ whiteSpace: 'nowrap' }}>{formatCount(packets)} packets</span>}
                  {onRemove && (
                    <CloseButton
                      size="sm"
                      aria-label={`Remove ${title.toLowerCase()}`}
                      onClick={() => onRemove(bucket.id ?? place)}
                    />
                  )}
                </Row>
                <RuleCode text={withVlanIds(formatActions(bucket.actions, names))} actions />
                <Text size="xs" c="dimmed">
                  {conditionsOf(bucket, group, names)}
                </Text>
                <div className={classes.share} style={{ width: `${(100 * Number(packets ?? 0)) / busiest}%` }} />
              </div>
            </li>
          );
        })}
      </ol>
    </div>
  );
}
