import { Group } from '@mantine/core';
import type { ReactElement } from 'react';
import { LinkButton } from '../topology/details/parts.tsx';
import { Panel } from '../ui/Page.tsx';
import { Empty } from '../ui/states.tsx';
import { urlOf, withQuery } from '../ui/urls.ts';
import type { TabProps } from './queries.ts';

/** In place of the tabs of a bridge that only its host's database tells of. */
export function Unattached({ device: { dpid, host = '', bridge = '', evidence } }: TabProps): ReactElement {
  const ways = (
    <Group gap="xs" justify="center">
      <LinkButton to={urlOf.bridge(host, bridge)}>See its ports, and how to attach it</LinkButton>
      <LinkButton to={withQuery('/topology', { select: `switch:${dpid}` })}>Show it on the map</LinkButton>
    </Group>
  );
  return (
    <Panel flex={1}>
      <Empty title="This bridge is unattached" action={ways}>
        {evidence} A trace cannot follow a packet through it.
      </Empty>
    </Panel>
  );
}
