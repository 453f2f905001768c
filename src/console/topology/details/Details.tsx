import { lazy, type ReactNode, Suspense } from 'react';
import { useLiveItem } from '../../live/useLive.ts';
import { Loading } from '../../ui/states.tsx';
import { splitSelection } from '../highlight.ts';
import { uplinkOf } from '../network.ts';
import { DataflowDetails } from './DataflowDetails.tsx';
import { HostDetails } from './HostDetails.tsx';
import { LinkDetails } from './LinkDetails.tsx';
import { Gone, SidePanel } from './parts.tsx';
import { StationDetails } from './StationDetails.tsx';
import { SwitchDetails } from './SwitchDetails.tsx';
import { UplinkDetails } from './UplinkDetails.tsx';

// Its form brings the config's schema, which the map has no other use for.
const RegionDetails = lazy(async () => ({ default: (await import('../../domains/DomainDetails.tsx')).RegionDetails }));

/** Whatever is selected on a map; `children` while nothing is. A `low` panel has little height, so it may take more width. */
export function Details({
  selection,
  low,
  children,
}: {
  selection: string;
  low?: boolean;
  children: ReactNode;
}): ReactNode {
  const [kind, id] = splitSelection(selection);
  const idOf = (wanted: string): string | undefined => (kind === wanted ? id : undefined);
  const theSwitch = useLiveItem('switches', idOf('switch'));
  const link = useLiveItem('links', idOf('link'));
  const station = useLiveItem('stations', idOf('station'));
  const dataflow = useLiveItem('dataflows', idOf('dataflow'));
  const host = useLiveItem('hosts', idOf('host'));
  const carrier = useLiveItem('switches', idOf('uplink')?.split(':')[0]);
  const [bridge, uplink] = (carrier && uplinkOf([carrier], selection)) ?? [];
  if (!selection) return children;
  if (theSwitch) return <SwitchDetails key={id} item={theSwitch} />;
  if (link) return <LinkDetails key={id} item={link} />;
  if (station) return <StationDetails item={station} />;
  if (dataflow) return <DataflowDetails item={dataflow} wide={low} />;
  if (host) return <HostDetails item={host} />;
  if (bridge && uplink) return <UplinkDetails key={id} bridge={bridge} uplink={uplink} />;
  if (kind !== 'domain' && kind !== 'subdomain') return <Gone selection={selection} />;
  return (
    <Suspense
      fallback={
        <SidePanel title="Domain" closable>
          <Loading />
        </SidePanel>
      }
    >
      <RegionDetails key={selection} kind={kind} name={id} />
    </Suspense>
  );
}
