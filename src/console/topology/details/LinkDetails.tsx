import { Group } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Endpoint, Link } from '../../../api/v1/contract/network.ts';
import { api } from '../../api/client.ts';
import { RateChart } from '../../charts/RateChart.tsx';
import { useLive, useLiveItem } from '../../live/useLive.ts';
import { DrainButton } from '../../staging/DrainButton.tsx';
import { formatBitRate } from '../../ui/format.ts';
import { EndpointLink } from '../../ui/links.tsx';
import { Facts } from '../../ui/Page.tsx';
import { urlOf } from '../../ui/urls.ts';
import { Rate } from '../../ui/values.tsx';
import { DataflowList, Forget, LinkButton, SidePanel, StateSince } from './parts.tsx';

const WHY_UNUSED = {
  avoided: 'drained: used only where there is no other way',
  standby: 'none: its gateway stands by',
  blocked: 'none: it leaves a subdomain by no gateway',
};

function DrainEnd({ at, end }: { at: Endpoint; end: string }): ReactElement {
  const path = `switch:${at.dpid},port:${at.port}`;
  const what = `port ${at.portName} of ${useLiveItem('switches', at.dpid)?.name ?? at.dpid}`;
  return <DrainButton path={path} what={what} suffix={`end ${end}`} />;
}

export function LinkDetails({ item }: { item: Link }): ReactElement {
  const dataflows = useLive('dataflows').filter(({ path }) => path.some(({ link }) => link === item.id));
  const load = (bits: number): ReactElement => (
    <>
      <Rate bits={bits} />
      {item.speed > 0 && ` (${Math.round((100 * bits) / item.speed)}%)`}
    </>
  );
  return (
    <SidePanel title="Link" closable>
      <Facts
        facts={{
          State: <StateSince {...item} subject={{ type: 'link', id: item.id }} />,
          Tunnel: item.tunnel,
          Traffic: item.unused && WHY_UNUSED[item.unused],
          'End A': <EndpointLink at={item.a} />,
          'End B': <EndpointLink at={item.b} />,
          Speed: item.speed > 0 ? formatBitRate(item.speed) : 'unknown',
          'A to B': load(item.bitRateAToB),
          'B to A': load(item.bitRateBToA),
          Broadcasts: item.onTree ? 'follow this link' : 'avoid this link',
        }}
      />
      <RateChart route="GET /links/{id}/rates" of={{ id: item.id }} titles={{ aToB: 'A to B', bToA: 'B to A' }} />
      <Group gap="xs">
        <DrainEnd at={item.a} end="A" />
        <DrainEnd at={item.b} end="B" />
        {item.state === 'up' && <LinkButton to={urlOf.whatIf('link', item.id)}>What if it failed?</LinkButton>}
      </Group>
      {item.state === 'down' && <Forget what="link" act={() => api('DELETE /links/{id}', { id: item.id })} />}
      <DataflowList title="Dataflows" dataflows={dataflows} />
    </SidePanel>
  );
}
