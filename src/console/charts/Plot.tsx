import { useElementSize } from '@mantine/hooks';
import { type ReactElement, useEffect, useEffectEvent, useRef } from 'react';
import UPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import { usePalette } from '../theme/palette.ts';
import { FONT } from '../theme/theme.ts';

export interface Line {
  readonly color: string;
  readonly dashed: boolean;
  /** `null` is a gap. */
  readonly values: (number | null)[];
}

interface Props {
  label: string;
  /** Milliseconds since 1970. */
  times: number[];
  lines: readonly Line[];
  height: number;
  format: (value: number) => string;
  /** The index of the time under the pointer. */
  onPoint: (index: number | undefined) => void;
}

const CLOCK = new Intl.DateTimeFormat(undefined, { hour: '2-digit', minute: '2-digit', hourCycle: 'h23' });
const WEEKDAY = new Intl.DateTimeFormat(undefined, { weekday: 'short' });
const DAY_MS = 86_400_000;
/** No step is below a minute, or the clock would say the same at two ticks. */
const STEPS_MS = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880].map((minutes) => minutes * 60_000);

/** A value between two gaps has no line to be seen by. */
function loneValues(plot: UPlot, series: number): number[] {
  const values = Array.from<number | null | undefined>(plot.data[series] ?? []);
  const has = (index: number): boolean => typeof values[index] === 'number';
  return [...values.keys()].filter((index) => has(index) && !has(index - 1) && !has(index + 1));
}

export function Plot({ label, times, lines, height, format, onPoint }: Props): ReactElement {
  const palette = usePalette();
  const { ref: measure, width } = useElementSize<HTMLDivElement>();
  const ref = useRef<HTMLDivElement>(null);
  const plot = useRef<UPlot>(undefined);
  const data = (): UPlot.AlignedData => [times, ...lines.map(({ values }) => values)];
  const point = useEffectEvent(onPoint);

  const create = useEffectEvent(
    (element: HTMLElement, size: { width: number; height: number }, colors: typeof palette) => {
      const axis = { stroke: colors.dimmed, font: `11px ${FONT}`, ticks: { show: false } };
      const grid = { stroke: colors.regionBorder, width: 1 };
      const options: UPlot.Options = {
        ...size,
        ms: 1,
        padding: [8, 16, 0, 0],
        legend: { show: false },
        cursor: { y: false, drag: { x: false } },
        scales: { y: { range: (_plot, _least, most) => [0, most > 0 ? most * 1.1 : 1] } },
        axes: [
          {
            ...axis,
            grid,
            size: 22,
            space: 38,
            incrs: STEPS_MS,
            values: (_plot, ticks, _axis, _space, step) =>
              ticks.map((at) => (step >= DAY_MS ? WEEKDAY : CLOCK).format(at)),
          },
          { ...axis, grid, size: 62, space: 24, values: (_plot, ticks) => ticks.map(format) },
        ],
        series: [
          {},
          ...lines.map(({ color, dashed }) => ({
            stroke: color,
            width: 1.5,
            dash: dashed ? [5, 3] : undefined,
            points: { show: true, size: 4, fill: color, filter: loneValues },
          })),
        ],
        hooks: { setCursor: [({ cursor }) => point(cursor.idx ?? undefined)] },
      };
      return new UPlot(options, data(), element);
    },
  );

  useEffect(() => {
    if (!ref.current || width === 0) return undefined;
    const made = create(ref.current, { width, height }, palette);
    plot.current = made;
    return () => made.destroy();
  }, [width, height, palette]);

  const redraw = useEffectEvent((_times: number[]) => plot.current?.setData(data()));
  useEffect(() => redraw(times), [times]);

  return (
    <div ref={measure} role="img" aria-label={label} style={{ height, overflow: 'hidden', contain: 'inline-size' }}>
      <div ref={ref} />
    </div>
  );
}
