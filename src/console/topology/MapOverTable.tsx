import { Box, Stack, Text } from '@mantine/core';
import type { ComponentProps, ReactElement, ReactNode } from 'react';
import { Panel, PanelRow } from '../ui/Page.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import { Details } from './details/Details.tsx';
import { SidePanel } from './details/parts.tsx';
import { NetworkMap } from './NetworkMap.tsx';
import { useStationDetail } from './useStationDetail.ts';

interface Props extends Omit<ComponentProps<typeof NetworkMap>, 'selection' | 'onSelect'> {
  /** Shown while nothing is selected, if the window has room to spare. */
  hint: ReactNode;
  /** The table. */
  children: ReactNode;
}

/** The frame of a page that lists things on the map. All three parts share the selection in the URL. */
export function MapOverTable({ hint, children, ...map }: Props): ReactElement {
  const [selection, select] = useUrlState('select');
  const stations = useStationDetail('counts');
  return (
    <Stack gap={10} flex={1} mih={520}>
      <PanelRow flex={6}>
        <Panel flex={1}>
          <NetworkMap stations={stations} {...map} selection={selection} onSelect={select} />
        </Panel>
        <Details low selection={selection}>
          <Box display="contents" visibleFrom="md">
            <SidePanel title="Details">
              <Text component="div" size="sm" c="dimmed">
                {hint}
              </Text>
            </SidePanel>
          </Box>
        </Details>
      </PanelRow>
      <Panel flex={5}>{children}</Panel>
    </Stack>
  );
}
