import { Button, MultiSelect, Stack } from '@mantine/core';
import { skipToken, useQuery } from '@tanstack/react-query';
import { type ReactElement, useMemo } from 'react';
import { api } from '../api/client.ts';
import { useOwn } from '../live/own.ts';
import { useLiveIndex } from '../live/useLive.ts';
import { splitSelection } from '../topology/highlight.ts';
import { NetworkMap } from '../topology/NetworkMap.tsx';
import { Page, Panel, PanelRow } from '../ui/Page.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import { OutlookView } from './OutlookView.tsx';
import { SweepPanel } from './SweepPanel.tsx';
import { useNetworkMark } from './useNetworkMark.ts';
import { useSweep } from './useSweep.ts';

/** Each is `link:<id>` or `switch:<dpid>`, as on the map. */
function useFailures(): [string[], (failures: string[]) => void] {
  const [text, setText] = useUrlState('fail');
  return [useMemo(() => text.split(',').filter(Boolean), [text]), (failures) => setText(failures.join())];
}

function idsOf(failures: readonly string[], wanted: string): string[] {
  return failures.map(splitSelection).flatMap(([kind, id]) => (kind === wanted ? id : []));
}

export function WhatIfPage(): ReactElement {
  const [failures, setFailures] = useFailures();
  const switches = useLiveIndex('switches');
  const [own, links] = [useOwn('switches'), useOwn('links')];
  const body = { links: idsOf(failures, 'link'), switches: idsOf(failures, 'switch') };
  const query = useQuery({
    queryKey: ['what-if', body, useNetworkMark()],
    queryFn: failures.length > 0 ? ({ signal }) => api('POST /what-if', { body }, signal) : skipToken,
    gcTime: 0,
  });
  const sweeping = useSweep();
  const end = ({ dpid, portName }: (typeof links)[number]['a']): string =>
    `${switches.get(dpid)?.name ?? dpid} ${portName}`;
  const choices = [
    {
      group: 'Switches',
      items: own.map(({ dpid, name }) => ({ value: `switch:${dpid}`, label: name })),
    },
    { group: 'Links', items: links.map(({ id, a, b }) => ({ value: `link:${id}`, label: `${end(a)} – ${end(b)}` })) },
  ];
  const toggle = (picked: string | undefined): void => {
    const offered = [...failures, ...choices.flatMap(({ items }) => items.map(({ value }) => value))];
    if (!picked || !offered.includes(picked)) return;
    setFailures(failures.includes(picked) ? failures.filter((one) => one !== picked) : [...failures, picked]);
  };
  return (
    <Page
      title="What if"
      summary="Nothing is changed on any switch"
      actions={
        <Button
          variant="default"
          disabled={own.length === 0 || sweeping.sweep?.state === 'running'}
          onClick={sweeping.start}
        >
          Try every failure
        </Button>
      }
    >
      <MultiSelect
        aria-label="What fails"
        placeholder={failures.length > 0 ? 'and…' : 'Choose links or switches that fail'}
        data={choices}
        value={failures}
        onChange={setFailures}
        searchable
        clearable
        clearButtonProps={{ 'aria-label': 'Clear' }}
        hidePickedOptions
        limit={100}
        nothingFoundMessage="No such link or switch"
      />
      <PanelRow stacks flex={1} mih={420}>
        <Stack gap={10} flex={1} miw={0}>
          <Panel flex={1}>
            <NetworkMap stations="counts" failed={failures} onSelect={toggle} />
          </Panel>
          <SweepPanel {...sweeping} chosen={failures.join()} onChoose={(failure) => setFailures([failure])} />
        </Stack>
        <Panel title="Once Weft has rerouted" padded flex={1} maw={760}>
          {own.length === 0 && switches.size > 0 ? (
            <Empty title="Weft only observes these switches">
              It does not choose their paths, so it cannot tell what a failure would do.
            </Empty>
          ) : failures.length === 0 ? (
            <Empty title="Nothing fails yet">
              Click links and switches on the map, or choose them above. <b>Try every failure</b> finds the ones that
              hurt.
            </Empty>
          ) : (
            <Loaded query={query} what="the effect">
              {(outlook) => (
                <OutlookView
                  outlook={outlook}
                  lookThoroughly={() => api('POST /what-if', { query: { thorough: true }, body })}
                />
              )}
            </Loaded>
          )}
        </Panel>
      </PanelRow>
    </Page>
  );
}
