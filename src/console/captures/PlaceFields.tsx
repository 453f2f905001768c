import { Input, SegmentedControl, Select } from '@mantine/core';
import { type ReactElement, useMemo } from 'react';
import { useSearchParams } from 'react-router';
import { useLive } from '../live/useLive.ts';
import { switchOptions } from '../ui/FilterSelect.tsx';
import { compareText } from '../ui/format.ts';
import { stationHome, stationName } from '../ui/stationName.ts';
import { useSetUrlState } from '../ui/useUrlState.ts';
import { type Place, useCheck } from './useCheck.ts';

const KINDS = [
  { value: 'station', label: 'A station' },
  { value: 'port', label: 'A port' },
];
const CHOICE = {
  size: 'xs',
  searchable: true,
  limit: 100,
  allowDeselect: false,
  nothingFoundMessage: 'None matches',
} as const;

/** Where the URL asks to capture, as far as it says. */
export function usePlace(): { kind: string; place?: Place; isWhole: boolean } {
  const [params] = useSearchParams();
  const [station, name, port] = ['station', 'switch', 'port'].map((key) => params.get(key) || undefined);
  const kind = params.get('on') ?? (name ? 'port' : 'station');
  if (kind === 'port')
    return { kind, place: name ? { switch: name, port } : undefined, isWhole: Boolean(name && port) };
  return { kind: 'station', place: station ? { station } : undefined, isWhole: Boolean(station) };
}

function StationField({ station }: Place): ReactElement {
  const [stations, setUrl] = [useLive('stations'), useSetUrlState()];
  const options = useMemo(
    () =>
      stations
        .map((one) => ({
          value: one.id,
          label: [...new Set([stationName(one), one.ipv4[0], stationHome(one)])].filter(Boolean).join(' · '),
        }))
        .sort((a, b) => compareText(a.label, b.label)),
    [stations],
  );
  return (
    <Select
      {...CHOICE}
      w={250}
      label="Station"
      placeholder="Name or address"
      data={options}
      value={stations.find(({ id, name }) => station && (id === station || name === station))?.id ?? null}
      onChange={(id) => setUrl({ station: id ?? undefined })}
    />
  );
}

function PortFields({ switch: given, port }: Place): ReactElement {
  const [switches, setUrl] = [useLive('switches'), useSetUrlState()];
  const { ports = [] } = useCheck(given ? { switch: given } : undefined);
  const chosen = ports.find((one) => one.name === port || String(one.port) === port);
  return (
    <>
      <Select
        {...CHOICE}
        w={150}
        label="Switch"
        data={switchOptions(switches)}
        value={switches.find(({ dpid, name }) => dpid === given || name === given)?.dpid ?? null}
        onChange={(dpid) => setUrl({ switch: dpid ?? undefined, port: undefined })}
      />
      <Select
        {...CHOICE}
        w={150}
        label="Port"
        data={ports.map((one) => ({ value: String(one.port), label: one.name }))}
        value={chosen ? String(chosen.port) : null}
        onChange={(number) => setUrl({ port: number ?? undefined })}
      />
    </>
  );
}

export function PlaceFields(): ReactElement {
  const [{ kind, place }, setUrl] = [usePlace(), useSetUrlState()];
  return (
    <>
      <Input.Wrapper size="xs" label="Capture on" labelElement="div">
        <SegmentedControl
          display="flex"
          size="xs"
          aria-label="Capture on"
          data={KINDS}
          value={kind}
          onChange={(on) => setUrl({ on })}
        />
      </Input.Wrapper>
      {kind === 'port' ? <PortFields {...place} /> : <StationField {...place} />}
    </>
  );
}
