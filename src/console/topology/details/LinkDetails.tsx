import type { ReactElement } from 'react';
import type { Link } from '../../../api/v1/contract/network.ts';
import { useLive } from '../../live/useLive.ts';
import { formatBitRate } from '../../ui/format.ts';
import { EndpointLink } from '../../ui/links.tsx';
import { Facts } from '../../ui/Page.tsx';
import { Rate } from '../../ui/values.tsx';
import { DataflowList, Forget, SidePanel, StateSince } from './parts.tsx';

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
          State: <StateSince {...item} />,
          'End A': <EndpointLink at={item.a} />,
          'End B': <EndpointLink at={item.b} />,
          Speed: item.speed > 0 ? formatBitRate(item.speed) : 'unknown',
          'A to B': load(item.bitRateAToB),
          'B to A': load(item.bitRateBToA),
          Broadcasts: item.onTree ? 'follow this link' : 'avoid this link',
        }}
      />
      {item.state === 'down' && <Forget what="link" path={`/links/${encodeURIComponent(item.id)}`} />}
      <DataflowList title="Dataflows" dataflows={dataflows} />
    </SidePanel>
  );
}
