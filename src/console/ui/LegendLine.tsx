/** The entries of a graph's legend. */
import { Group } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import { usePalette } from '../theme/palette.ts';
import { GLYPH_SIDE, GLYPH_STROKE, KINDS, type KindName } from './graphKinds.ts';

/** `mark` is SVG, 24 high and `width` wide. */
export function LegendEntry(props: { mark: ReactNode; width?: number; children: ReactNode }): ReactElement {
  const { mark, width = GLYPH_SIDE, children } = props;
  return (
    <Group component="span" gap="0.4em" wrap="nowrap">
      <svg viewBox={`0 0 ${width} ${GLYPH_SIDE}`} height="1.2em" aria-hidden="true" style={{ flex: 'none' }}>
        {mark}
      </svg>
      {children}
    </Group>
  );
}

interface LineProps {
  color: string;
  width?: number;
  dashed?: boolean;
  children: string;
}

export function LegendLine({ color, width = 2, dashed, children }: LineProps): ReactElement {
  const mark = <path d="M0 12h30" stroke={color} strokeWidth={1.6 * width} strokeDasharray={dashed ? '7 4' : 'none'} />;
  return (
    <LegendEntry mark={mark} width={30}>
      {children}
    </LegendEntry>
  );
}

export function LegendKind({
  kind,
  color,
  children,
}: {
  kind: KindName;
  color: string;
  children: string;
}): ReactElement {
  const { shape, glyph } = KINDS[kind];
  const mark = (
    <>
      <rect width={GLYPH_SIDE} height={GLYPH_SIDE} rx={shape === 'ellipse' ? GLYPH_SIDE : 6} fill={color} />
      <path d={glyph} fill="none" stroke={usePalette().background} strokeWidth={GLYPH_STROKE} />
    </>
  );
  return <LegendEntry mark={mark}>{children}</LegendEntry>;
}
