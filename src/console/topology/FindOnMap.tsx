import { type ComboboxData, Select } from '@mantine/core';
import { IconSearch } from '@tabler/icons-react';
import { type ReactElement, useState } from 'react';
import { search, stationTerms, switchTerms } from '../search/search.ts';
import { switchOptions } from '../ui/FilterSelect.tsx';
import { stationHome, stationName } from '../ui/stationName.ts';
import type { Network } from './network.ts';

const MOST = 20;

function matches(network: Network, query: string): ComboboxData {
  const switches = new Map(network.switches.map((each) => [each.dpid, each]));
  const stations = search(network.stations, query, (station) => stationTerms(station, switches)).slice(0, MOST);
  const hosts = [...new Set(network.switches.flatMap(({ host }) => host ?? []))];
  const data = [
    {
      group: 'Switches',
      items: switchOptions(search(network.switches, query, switchTerms))
        .slice(0, MOST)
        .map(({ value, label }) => ({ value: `switch:${value}`, label })),
    },
    {
      group: 'Stations',
      items: stations.map((each) => ({
        value: `station:${each.id}`,
        label: [stationName(each), stationHome(each)].filter(Boolean).join(' in '),
      })),
    },
    {
      group: 'Hosts',
      items: search(hosts, query, (host) => ({ text: [host] }))
        .slice(0, MOST)
        .map((host) => ({ value: `host:${host}`, label: host })),
    },
  ];
  return data.filter(({ items }) => items.length > 0);
}

/** It searches only while it is in use: a large network has many stations. */
export function FindOnMap({
  network,
  onSelect,
}: {
  network: Network;
  onSelect: (selection: string | null) => void;
}): ReactElement {
  const [query, setQuery] = useState('');
  const [open, setOpen] = useState(false);
  return (
    <Select
      size="xs"
      w={220}
      aria-label="Find on the map"
      placeholder="Name, ID, MAC, IP"
      leftSection={<IconSearch size={14} aria-hidden />}
      data={open || query ? matches(network, query) : []}
      onDropdownOpen={() => setOpen(true)}
      onDropdownClose={() => setOpen(false)}
      filter={({ options }) => options}
      value={null}
      searchable
      selectFirstOptionOnChange
      searchValue={query}
      onSearchChange={setQuery}
      onChange={onSelect}
      nothingFoundMessage="Nothing matches"
    />
  );
}
