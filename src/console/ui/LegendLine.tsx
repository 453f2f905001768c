import { Group } from '@mantine/core';
import type { ReactElement } from 'react';

interface Props {
  color: string;
  width?: number;
  dashed?: boolean;
  children: string;
}

/** One entry of a graph's legend. */
export function LegendLine({ color, width = 2, dashed, children }: Props): ReactElement {
  return (
    <Group component="span" gap={5} wrap="nowrap">
      <svg width={18} height={10} aria-hidden="true">
        <path d="M0 5h18" stroke={color} strokeWidth={width} strokeDasharray={dashed ? '4 3' : undefined} />
      </svg>
      {children}
    </Group>
  );
}
