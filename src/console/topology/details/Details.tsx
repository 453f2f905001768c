import { lazy, type ReactNode, Suspense } from 'react';
import { useLiveItem } from '../../live/useLive.ts';
import { Loading } from '../../ui/states.tsx';
import { splitSelection } from '../highlight.ts';
import { DataflowDetails } from './DataflowDetails.tsx';
import { LinkDetails } from './LinkDetails.tsx';
import { Gone, SidePanel } from './parts.tsx';
import { StationDetails } from './StationDetails.tsx';
import { SwitchDetails } from './SwitchDetails.tsx';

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
  if (!selection) return children;
  if (theSwitch) return <SwitchDetails key={id} item={theSwitch} />;
  if (link) return <LinkDetails key={id} item={link} />;
  if (station) return <StationDetails item={station} />;
  if (dataflow) return <DataflowDetails item={dataflow} wide={low} />;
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
