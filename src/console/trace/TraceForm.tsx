import { ActionIcon, Autocomplete, Button, Group, SegmentedControl, Select } from '@mantine/core';
import { IconArrowsLeftRight } from '@tabler/icons-react';
import { type ReactElement, useMemo, useState } from 'react';
import type { Station } from '../../api/v1/contract/network.ts';
import { plainHost } from '../../pipeline/index.ts';
import { useLive, useLiveIndex } from '../live/useLive.ts';
import { search, stationTerms } from '../search/search.ts';
import { switchOptions } from '../ui/FilterSelect.tsx';
import { compareText } from '../ui/format.ts';
import { stationName } from '../ui/stationName.ts';
import { AddressFields } from './AddressFields.tsx';
import { PacketInput } from './PacketInput.tsx';
import { stationLabel } from './stationLabel.ts';
import type { Draft } from './useDraft.ts';
import type { Question } from './useQuestion.ts';

const MODES = [
  { value: 'stations', label: 'Two stations' },
  { value: 'packet', label: 'A packet' },
];
const TRAFFIC = [
  'ping',
  'arp',
  'tcp 22',
  'tcp 80',
  'tcp 443',
  'udp 53',
  'ping over IPv6',
  'udp 5060 dscp 46',
  'proto 50',
];
const MOST_OFFERED = 50;

function labelOf(station: Station): string {
  const { observed, name, ipv4, ipv6, vtn, vbridge } = station;
  if (!observed) return `${stationName(station)} in ${vtn} · ${vbridge}`;
  return [stationLabel(station), name && (ipv4[0] ?? ipv6[0])].filter(Boolean).join(' · ');
}

interface StationProps {
  label: string;
  value: string;
  /** The other end: it is not offered, and its tenant comes first. */
  other: string;
  /** An IP address of no station may be chosen too. */
  takesAddress?: boolean;
  onChange: (id: string) => void;
}

function StationSelect({ label, value, other, takesAddress, onChange }: StationProps): ReactElement {
  const [stations, byId, switches] = [useLive('stations'), useLiveIndex('stations'), useLiveIndex('switches')];
  const [typed, setTyped] = useState('');
  const [chosen, tenant] = [byId.get(value), byId.get(other)?.vtn];
  const query = typed === (chosen ? labelOf(chosen) : value) ? '' : typed;
  const address = takesAddress ? plainHost(query) : undefined;
  // The URL may have an address or a name in place of an ID.
  const texts = [...new Set([address, !chosen && !/^\d*$/.test(value) && value])].flatMap((text) => text || []);
  const offered = useMemo(
    () =>
      search(stations, query, (station) => stationTerms(station, switches))
        .filter(({ id }) => id !== other && id !== value)
        .sort(
          (a, b) =>
            Number(b.vtn === tenant) - Number(a.vtn === tenant) ||
            compareText(a.vtn, b.vtn) ||
            compareText(stationName(a), stationName(b)),
        )
        .slice(0, MOST_OFFERED),
    [stations, query, switches, other, value, tenant],
  );
  return (
    <Select
      size="xs"
      w={250}
      aria-label={label}
      placeholder={`${label}: name, IP, MAC or switch`}
      data={[
        ...[...offered, ...(chosen ? [chosen] : [])].map((station) => ({ value: station.id, label: labelOf(station) })),
        ...texts.map((text) => ({ value: text, label: text })),
      ]}
      filter={({ options }) => options}
      value={chosen || texts.includes(value) ? value : null}
      searchable
      selectFirstOptionOnChange
      allowDeselect={false}
      onSearchChange={setTyped}
      onFocus={({ currentTarget }) => currentTarget.select()}
      onChange={(id) => id && onChange(id)}
      nothingFoundMessage="No station matches"
    />
  );
}

interface Props {
  question: Question;
  traffic: Draft;
  packet: Draft;
  /** The same question is asked again. */
  onRepeat: () => void;
}

export function TraceForm({ question, traffic, packet, onRepeat }: Props): ReactElement {
  const { mode, from, to, addresses, dpid, ask } = question;
  const switches = useLive('switches');
  const stations = useLiveIndex('stations');
  const isObserved = [from, to].some((id) => stations.get(id)?.observed);
  const submit = (): void => {
    if (!(mode === 'stations' ? traffic : packet).isEdited) onRepeat();
    else ask(mode === 'stations' ? { traffic: traffic.send() } : { packet: packet.send() });
  };
  return (
    <form
      aria-label="What to trace"
      onSubmit={(event) => {
        event.preventDefault();
        submit();
      }}
    >
      <Group gap="xs">
        <SegmentedControl size="xs" aria-label="Trace between" data={MODES} value={mode} onChange={question.setMode} />
        {mode === 'stations' ? (
          <>
            <StationSelect
              label="From"
              value={from}
              other={to}
              onChange={(id) => ask({ from: id, traffic: traffic.send() })}
            />
            <ActionIcon
              variant="default"
              size={30}
              disabled={plainHost(to) !== undefined}
              aria-label="Swap the stations"
              title="Swap the stations"
              onClick={() =>
                ask({
                  from: to,
                  to: from,
                  fromAddress: addresses.toAddress,
                  toAddress: addresses.fromAddress,
                  traffic: traffic.send(),
                })
              }
            >
              <IconArrowsLeftRight size={15} aria-hidden />
            </ActionIcon>
            <StationSelect
              label="To"
              value={to}
              other={from}
              takesAddress
              onChange={(id) => ask({ to: id, traffic: traffic.send() })}
            />
            <Autocomplete
              size="xs"
              w={170}
              aria-label="Traffic"
              placeholder="ping, tcp 443"
              data={TRAFFIC}
              filter={({ options }) => options}
              value={traffic.text}
              onChange={traffic.type}
              onOptionSubmit={(chosen) => ask({ traffic: chosen })}
            />
            {(isObserved || Object.keys(addresses).length > 0) && (
              <AddressFields
                key={JSON.stringify([from, to, addresses])}
                addresses={addresses}
                onChange={(given) => ask({ ...given, traffic: traffic.send() })}
              />
            )}
          </>
        ) : (
          <>
            <Select
              size="xs"
              w={180}
              aria-label="Switch"
              placeholder="Switch"
              data={switchOptions(switches)}
              limit={MOST_OFFERED}
              value={dpid || null}
              searchable
              allowDeselect={false}
              onChange={(chosen) => ask({ switch: chosen ?? '', packet: packet.send() })}
            />
            <PacketInput value={packet.text} onChange={packet.type} />
          </>
        )}
        {/* It stays enabled while a trace loads: a form whose button is disabled ignores Enter. */}
        <Button type="submit" disabled={mode === 'stations' ? !from || !to : !dpid || !packet.text.trim()}>
          Trace
        </Button>
      </Group>
    </form>
  );
}
