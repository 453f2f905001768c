import { Box, Button, Checkbox, Select, Text } from '@mantine/core';
import { type ReactElement, useMemo, useState } from 'react';
import { useLive } from '../live/useLive.ts';
import { PastDetails } from '../timeline/PastDetails.tsx';
import { NotLive, TimeSlider } from '../timeline/TimeSlider.tsx';
import { type Past, usePast } from '../timeline/usePast.ts';
import { plural } from '../ui/format.ts';
import { Page, Panel, PanelRow } from '../ui/Page.tsx';
import { Failure } from '../ui/states.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import { Details } from './details/Details.tsx';
import { DataflowList, SidePanel } from './details/parts.tsx';
import type { StationDetail } from './elements.ts';
import { FindOnMap } from './FindOnMap.tsx';
import { DomainFilter, TenantFilter } from './filters.tsx';
import { usePinned } from './layout/useLayout.ts';
import { NetworkMap } from './NetworkMap.tsx';
import { filterNetwork } from './network.ts';
import { PastNetwork } from './useNetwork.ts';
import { usePacedNetwork } from './usePacedNetwork.ts';

const STATION_DETAILS: { value: StationDetail; label: string }[] = [
  { value: 'each', label: 'Show stations' },
  { value: 'counts', label: 'Count stations' },
  { value: 'hidden', label: 'Hide stations' },
];

function Topology({ past }: { past: Past }): ReactElement {
  const isLive = past.at === undefined;
  const [selection, select] = useUrlState('select');
  const [domain] = useUrlState('domain');
  const [tenant] = useUrlState('tenant');
  const [detail, setDetail] = useUrlState('stations', 'each');
  const stations = STATION_DETAILS.find(({ value }) => value === detail)?.value ?? 'each';
  const [overlay, setOverlay] = useUrlState('overlay');
  const slices = useLive('slices');
  const whole = usePacedNetwork();
  const network = useMemo(() => filterNetwork(whole, { domain, tenant }), [whole, domain, tenant]);
  const { pinned, unpin } = usePinned();
  const [resets, setResets] = useState(0);
  const reset = (): void => {
    unpin();
    setResets(resets + 1);
  };

  return (
    <Page
      title="Topology"
      summary={`${plural(network.switches.length, 'switch', 'switches')}, ${plural(network.links.length, 'link')}`}
      actions={
        <>
          <FindOnMap network={network} onSelect={select} />
          {isLive && slices.length > 0 && (
            <Checkbox
              size="xs"
              label="Slices"
              checked={overlay === 'slices'}
              onChange={({ currentTarget }) => setOverlay(currentTarget.checked ? 'slices' : undefined)}
            />
          )}
          <DomainFilter />
          <TenantFilter />
          <Select
            size="xs"
            w={132}
            aria-label="Stations"
            data={STATION_DETAILS}
            value={stations}
            onChange={setDetail}
            allowDeselect={false}
          />
          <Button variant="default" disabled={pinned.size === 0} onClick={reset}>
            Reset layout
          </Button>
        </>
      }
    >
      <PanelRow stacks>
        <Panel flex={1} style={isLive ? undefined : { borderColor: 'var(--mantine-color-yellow-5)' }}>
          <NotLive past={past} />
          {!isLive && past.moment.error ? (
            <Box flex={1}>
              <Failure title="That moment cannot be shown" error={past.moment.error} />
            </Box>
          ) : (
            <NetworkMap
              key={resets}
              domain={domain}
              tenant={tenant}
              stations={stations}
              slices={isLive && overlay === 'slices' ? slices : undefined}
              selection={selection}
              onSelect={select}
            />
          )}
          <TimeSlider past={past} />
        </Panel>
        {!isLive && <PastDetails past={past} selection={selection} />}
        {isLive && (
          <Details selection={selection}>
            <SidePanel title="Details">
              <Text size="sm" c="dimmed">
                Select a switch, link, host or domain to see it here. A station or a dataflow lights its path. Switches
                stay where you drag them.
              </Text>
              <DataflowList title="Busiest dataflows" dataflows={network.dataflows} most={16} />
            </SidePanel>
          </Details>
        )}
      </PanelRow>
    </Page>
  );
}

export function TopologyPage(): ReactElement {
  const past = usePast();
  return (
    <PastNetwork value={past.network}>
      <Topology past={past} />
    </PastNetwork>
  );
}
