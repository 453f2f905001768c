import { Group, SegmentedControl, Stack, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { lazy, type ReactElement, Suspense, useMemo, useState } from 'react';
import type { Rates } from '../../api/v1/contract/alarms.ts';
import { SPAN_NAMES } from '../../api/v1/contract/rate-spans.ts';
import type { RatesRoute } from '../../api/v1/contract/routes.ts';
import { api, apiUrl, type Call } from '../api/client.ts';
import { usePalette } from '../theme/palette.ts';
import { formatBitRate, formatDuration, formatTime } from '../ui/format.ts';
import { LegendLine } from '../ui/LegendLine.tsx';
import { Loaded } from '../ui/states.tsx';
import { useUrlState } from '../ui/useUrlState.ts';

const Plot = lazy(async () => ({ default: (await import('./Plot.tsx')).Plot }));

const DEFAULT_SPAN = '5m';
const REFRESH_MS = 5000;

/** What to call each series of the API that is to be drawn. */
type Titles = Readonly<Record<string, string>>;

const formatErrorRate = (rate: number): string => `${Number(rate.toPrecision(3))}/s`;

interface ChartProps {
  rates: Rates;
  titles: Titles;
  height: number;
  format: (value: number) => string;
}

function Chart({ rates, titles, height, format }: ChartProps): ReactElement {
  const palette = usePalette();
  const [pointed, point] = useState<number>();
  const times = useMemo(
    () => Object.values(rates.series)[0]?.map((_, index) => rates.from + index * rates.step) ?? [],
    [rates],
  );
  const lines = Object.entries(titles).map(([name, title], index) => {
    const values = rates.series[name] ?? [];
    const peak = Math.max(0, ...values.map((value) => value ?? 0));
    const color = name === 'lost' ? palette.bad : index === 0 ? palette.accent : palette.good;
    return { title, values, peak, color, dashed: index > 0 };
  });
  const at = pointed === undefined ? undefined : times[pointed];
  const reading = ({ values, peak }: (typeof lines)[number]): string => {
    const value = pointed === undefined ? undefined : values[pointed];
    if (value === null || values.every((each) => each === null)) return 'not measured';
    return value === undefined ? `peak ${format(peak)}` : format(value);
  };
  return (
    <div>
      <Suspense fallback={<div style={{ height }} />}>
        <Plot
          label={`Chart: ${lines.map(({ title, peak }) => `${title} up to ${format(peak)}`).join(', ')}`}
          {...{ times, lines, height, format }}
          onPoint={point}
        />
      </Suspense>
      <Stack gap={0} fz="xs">
        {lines.map((line) => (
          <Group key={line.title} gap={6} justify="space-between">
            <Group gap={6}>
              <LegendLine color={line.color} dashed={line.dashed}>
                {line.title}
              </LegendLine>
            </Group>
            {reading(line)}
          </Group>
        ))}
        <Text size="xs" c="dimmed">
          {at ? formatTime(at) : `Means over ${formatDuration(rates.step)}; blank where not measured`}
        </Text>
      </Stack>
    </div>
  );
}

/** The past rates of one object. Errors get a chart of their own, if there were any. */
export function RateChart<R extends RatesRoute>({
  route,
  of,
  titles,
}: {
  route: R;
  of: Call<R>;
  titles: Titles;
}): ReactElement {
  const path = apiUrl(route, of);
  const [chosen, choose] = useUrlState('span', DEFAULT_SPAN);
  const span = SPAN_NAMES.find((name) => name === chosen) ?? DEFAULT_SPAN;
  const query = useQuery({
    queryKey: ['rates', path, span],
    queryFn: ({ signal }) => api(route, { ...of, query: { span } }, signal),
    placeholderData: (previous, last) => (last?.queryKey[1] === path ? previous : undefined),
    refetchInterval: REFRESH_MS,
    gcTime: REFRESH_MS,
  });
  return (
    <Stack gap={4} flex="none">
      <Group justify="space-between" gap="xs">
        <Text size="sm" fw={600}>
          Traffic
        </Text>
        <SegmentedControl
          size="xs"
          aria-label="Time span"
          data={SPAN_NAMES.map((value) => ({
            value,
            label: value.replace(/\D$/, ' $&').replace('m', 'min'),
          }))}
          value={span}
          onChange={choose}
        />
      </Group>
      <Loaded query={query} what="the rates">
        {(rates) => (
          <>
            <Chart rates={rates} titles={titles} height={120} format={formatBitRate} />
            {rates.series.errors?.some(Boolean) && (
              <Chart rates={rates} titles={{ errors: 'Errors' }} height={80} format={formatErrorRate} />
            )}
          </>
        )}
      </Loaded>
    </Stack>
  );
}
