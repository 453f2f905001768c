import type { ReactElement } from 'react';
import type { Slice } from '../../api/v1/contract/slices.ts';
import { usePalette } from '../theme/palette.ts';
import { formatBitRate } from '../ui/format.ts';
import { LegendLine } from '../ui/LegendLine.tsx';
import { BUSY, isBusy, LOAD_STEPS, linkRate, type Network } from './network.ts';
import { sliceColour, sliceMark } from './slice-overlay.ts';

interface Props {
  network: Network;
  slices?: readonly Slice[];
  lit: boolean;
  /** Switches are dots, whose shapes tell their states. */
  far: boolean;
}

/** Explains only what is on the map. */
export function MapLegend({ network: { switches, links }, slices = [], lit, far }: Props): ReactElement {
  const palette = usePalette();
  const top = links.reduce((most, link) => Math.max(most, linkRate(link)), 0);
  const drained = switches.some(({ avoid }) => avoid);
  return (
    <>
      {slices
        .filter((slice) => slice.switches.length > 0)
        .map((slice) => (
          <LegendLine key={slice.name} color={sliceColour(slice)} width={5}>
            {`${sliceMark(slice)} ${slice.name}`}
          </LegendLine>
        ))}
      {LOAD_STEPS.filter(({ from }) => links.length > 0 && from <= top)
        .slice(-3)
        .map(({ from, width }) => (
          <LegendLine key={from} color={palette.line} width={width}>
            {from === 0 ? 'quiet' : `≥ ${formatBitRate(from)}`}
          </LegendLine>
        ))}
      {links.some(isBusy) && <LegendLine color={palette.warning} width={4}>{`≥ ${100 * BUSY}% full`}</LegendLine>}
      {links.some(({ state }) => state === 'down') && (
        <LegendLine color={palette.bad} dashed>
          down
        </LegendLine>
      )}
      {drained && (
        <LegendLine color={palette.warning} dashed>
          {far ? '▲ drained switch' : 'to a drained switch'}
        </LegendLine>
      )}
      {far && switches.some(({ state }) => state === 'away') && <span style={{ color: palette.bad }}>◆ away</span>}
      {lit && (
        <LegendLine color={palette.accent} width={4}>
          path
        </LegendLine>
      )}
    </>
  );
}
