import { Alert, Button, Group, NumberInput, Select, Stack, TextInput } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { type ReactElement, useState } from 'react';
import { useNavigate, useSearchParams } from 'react-router';
import { CAPTURE_BOUNDS } from '../../api/v1/contract/capture-bounds.ts';
import type { CaptureRequest } from '../../api/v1/contract/captures.ts';
import { parseCaptureFilter } from '../../pipeline/capture-filter/index.ts';
import { api } from '../api/client.ts';
import { attempt } from '../flows/editor/attempt.ts';
import { capitalized, formatCount } from '../ui/format.ts';
import { useUrlInput } from '../ui/useUrlInput.ts';
import { useSetUrlState } from '../ui/useUrlState.ts';
import { PlaceFields, usePlace } from './PlaceFields.tsx';
import { urlOfCapture } from './urls.ts';
import { useCheck } from './useCheck.ts';

type Bound = keyof typeof CAPTURE_BOUNDS;

const BOUND_LABELS: readonly (readonly [Bound, string])[] = [
  ['seconds', 'Seconds, at most'],
  ['packets', 'Packets, at most'],
  ['bytes', 'Bytes, at most'],
  ['snapLength', 'Bytes of each packet'],
];
const DIRECTIONS = [
  { value: 'both', label: 'Both ways' },
  { value: 'in', label: 'Into the switch' },
  { value: 'out', label: 'Out of the switch' },
] as const;

function problemOf(bound: Bound, text: string): string | undefined {
  const [{ least, most }, value] = [CAPTURE_BOUNDS[bound], Number(text)];
  return !text || (value >= least && value <= most) ? undefined : `${least} to ${formatCount(most)}`;
}

export function CaptureForm(): ReactElement {
  const [[params], setUrl, navigate] = [useSearchParams(), useSetUrlState(), useNavigate()];
  const { place, isWhole } = usePlace();
  const { obstacle } = useCheck(place);
  const filter = useUrlInput(params.get('filter') ?? '', (text) => setUrl({ filter: text }));
  const [bounds, setBounds] = useState(() => new Map(BOUND_LABELS.map(([bound]) => [bound, params.get(bound) ?? ''])));
  const [isTyping, setTyping] = useState(false);
  const direction = DIRECTIONS.find(({ value }) => value === params.get('direction'))?.value ?? 'both';
  const filterError = attempt(() => parseCaptureFilter(filter.value)).error;
  const start = useMutation({
    mutationFn: (body: CaptureRequest) => api('POST /captures', { body }),
    onSuccess: ({ id }) => navigate(urlOfCapture(id)),
  });
  const submit = (): void => {
    setTyping(false);
    if (filterError || [...bounds].some(([bound, text]) => problemOf(bound, text))) return;
    const given = Object.fromEntries([...bounds].flatMap(([bound, text]) => (text ? [[bound, Number(text)]] : [])));
    start.mutate({ ...place, ...given, filter: filter.value, direction });
  };
  const problem = obstacle ?? start.error?.message;
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        submit();
      }}
    >
      <Stack gap="xs">
        <Group gap="xs" align="start">
          <PlaceFields />
          <TextInput
            {...filter}
            size="xs"
            flex={1}
            miw={260}
            label="Filter"
            placeholder="Every frame. Or: host 10.0.1.11 and not port 22, or tcp,tp_dst=443"
            styles={{ input: { fontFamily: 'var(--mantine-font-family-monospace)' } }}
            spellCheck={false}
            autoComplete="off"
            error={!isTyping && filterError && capitalized(filterError.message)}
            onInput={() => setTyping(true)}
            onBlur={() => setTyping(false)}
          />
        </Group>
        <Group gap="xs" align="start">
          <Select
            size="xs"
            w={150}
            label="Direction"
            data={DIRECTIONS}
            value={direction}
            allowDeselect={false}
            onChange={(value) => setUrl({ direction: value === 'both' ? undefined : (value ?? undefined) })}
          />
          {BOUND_LABELS.map(([bound, label]) => (
            <NumberInput
              key={bound}
              size="xs"
              w={135}
              label={label}
              placeholder={formatCount(CAPTURE_BOUNDS[bound].usual)}
              hideControls
              allowDecimal={false}
              allowNegative={false}
              value={bounds.get(bound)}
              error={problemOf(bound, bounds.get(bound) ?? '')}
              onChange={(value) => {
                setBounds(new Map(bounds).set(bound, String(value)));
                setUrl({ [bound]: String(value) });
              }}
            />
          ))}
          <Button type="submit" mt={22} ml="auto" loading={start.isPending} disabled={!isWhole || Boolean(obstacle)}>
            Start capture
          </Button>
        </Group>
        {problem && (
          <Alert color={obstacle ? 'yellow' : 'red'} p="xs">
            {problem}
          </Alert>
        )}
      </Stack>
    </form>
  );
}
