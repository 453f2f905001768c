import { Group } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import { isUnchecked } from '../../../api/v1/contract/blind-spots.ts';
import type { Endpoint, Link } from '../../../api/v1/contract/network.ts';
import { api } from '../../api/client.ts';
import { RateChart } from '../../charts/RateChart.tsx';
import { TopTalkers } from '../../dataflows/TopTalkers.tsx';
import { useLive, useLiveIndex, useLiveItem } from '../../live/useLive.ts';
import { DrainButton } from '../../staging/DrainButton.tsx';
import { formatBitRate } from '../../ui/format.ts';
import { EndpointLink } from '../../ui/links.tsx';
import { Facts } from '../../ui/Page.tsx';
import { KnownFrom } from '../../ui/Provenance.tsx';
import { isPatch, linkStanding } from '../../ui/standing.ts';
import { urlOf } from '../../ui/urls.ts';
import { Rate, Unknown } from '../../ui/values.tsx';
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

/** What the hosts' databases say of an observed link, and what they cannot. */
function checksOf(link: Link): Record<string, ReactNode> {
  return {
    Carrier: link.carrier,
    BFD: link.bfd ?? (link.tunnel && 'off'),
    Checked: isUnchecked(link)
      ? 'No. It is configured and its carrier is up, but without BFD nothing shows that it carries frames.'
      : undefined,
    Ends: link.inferred ? 'inferred from where the tunnels point' : undefined,
  };
}

function OwnActions({ item }: { item: Link }): ReactElement {
  return (
    <>
      <Group gap="xs">
        <DrainEnd at={item.a} end="A" />
        <DrainEnd at={item.b} end="B" />
        {item.state === 'up' && <LinkButton to={urlOf.whatIf('link', item.id)}>What if it failed?</LinkButton>}
      </Group>
      {item.state === 'down' && <Forget what="link" act={() => api('DELETE /links/{id}', { id: item.id })} />}
    </>
  );
}

export function LinkDetails({ item }: { item: Link }): ReactElement {
  const dataflows = useLive('dataflows').filter(({ path }) => path.some(({ link }) => link === item.id));
  const switches = useLiveIndex('switches');
  const load = (bits: number, { dpid }: Endpoint): ReactElement =>
    switches.get(dpid)?.state === 'unattached' ? (
      <Unknown why="The bridge that sends it is unattached" />
    ) : (
      <>
        <Rate bits={bits} />
        {item.speed > 0 && ` (${Math.round((100 * bits) / item.speed)}%)`}
      </>
    );
  return (
    <SidePanel title={isPatch(item) ? 'Patch' : 'Link'} closable>
      <Facts
        facts={{
          State: <StateSince {...item} state={linkStanding(item)} subject={{ type: 'link', id: item.id }} />,
          Tunnel: item.tunnel,
          ...(item.observed && checksOf(item)),
          Traffic: item.unused && WHY_UNUSED[item.unused],
          'End A': <EndpointLink at={item.a} />,
          'End B': <EndpointLink at={item.b} />,
          Speed: item.speed > 0 ? formatBitRate(item.speed) : 'unknown',
          'A to B': load(item.bitRateAToB, item.a),
          'B to A': load(item.bitRateBToA, item.b),
          Broadcasts: item.observed ? undefined : item.onTree ? 'follow this link' : 'avoid this link',
          'Known from': <KnownFrom of={item} />,
        }}
      />
      <RateChart route="GET /links/{id}/rates" of={{ id: item.id }} titles={{ aToB: 'A to B', bToA: 'B to A' }} />
      {!item.observed && <OwnActions item={item} />}
      {item.observed ? (
        <TopTalkers of={{ link: item.id }} />
      ) : (
        <DataflowList title="Top talkers" dataflows={dataflows} />
      )}
    </SidePanel>
  );
}
