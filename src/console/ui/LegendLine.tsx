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
    <Group component="span" gap="0.4em" wrap="nowrap">
      <svg viewBox="0 0 18 10" width="1.5em" aria-hidden="true">
        <path d="M0 5h18" stroke={color} strokeWidth={width} strokeDasharray={dashed ? '4 3' : undefined} />
      </svg>
      {children}
    </Group>
  );
}
