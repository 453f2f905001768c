import { type ReactElement, useMemo } from 'react';
import type { Slice } from '../../api/v1/contract/slices.ts';
import { useLive } from '../live/useLive.ts';
import { usePalette } from '../theme/palette.ts';
import { formatBitRate, plural } from '../ui/format.ts';
import { GraphCanvas } from '../ui/GraphCanvas.tsx';
import { LegendLine } from '../ui/LegendLine.tsx';
import { TextLink } from '../ui/links.tsx';
import { Empty, Failure, Loading } from '../ui/states.tsx';
import { BUSY, LOAD_STEPS, mapElements, type Scene, type StationDetail } from './elements.ts';
import { type Highlight, highlightOf, splitSelection } from './highlight.ts';
import type { Point } from './layout/graph.ts';
import { useLayout, usePinned } from './layout/useLayout.ts';
import { filterNetwork, linkRate, linkUse, type MapFilter, type Network, withFailures } from './network.ts';
import { sliceColour, sliceMark, withSlices } from './slice-overlay.ts';
import { mapStylesheet } from './stylesheet.ts';
import { useNetwork } from './useNetwork.ts';

interface Props extends MapFilter {
  stations?: StationDetail;
  /** Such as `switch:<dpid>`. A station or a dataflow lights its path. */
  selection?: string;
  /** Lights this instead. */
  highlight?: Highlight;
  /** Links and switches, by selection, to draw as if they were down. */
  failed?: readonly string[];
  endLabels?: Scene['endLabels'];
  /** Laid over the map. */
  slices?: readonly Slice[];
  /** No controls and no interaction; always fitted. */
  still?: boolean;
  /** Labels and lines that can be read across a room. */
  large?: boolean;
  onSelect?: (selection: string | undefined) => void;
}

/** Explains only what is on the map. */
function Legend({ links, lit }: Pick<Network, 'links'> & { lit: boolean }): ReactElement {
  const palette = usePalette();
  const top = links.reduce((most, link) => Math.max(most, linkRate(link)), 0);
  return (
    <>
      {LOAD_STEPS.filter(({ from }) => links.length > 0 && from <= top)
        .slice(-3)
        .map(({ from, width }) => (
          <LegendLine key={from} color={palette.line} width={width}>
            {from === 0 ? 'quiet' : `≥ ${formatBitRate(from)}`}
          </LegendLine>
        ))}
      {links.some((link) => (linkUse(link) ?? 0) >= BUSY) && (
        <LegendLine color={palette.warning} width={4}>{`≥ ${100 * BUSY}% full`}</LegendLine>
      )}
      {links.some(({ state }) => state === 'down') && (
        <LegendLine color={palette.bad} dashed>
          down
        </LegendLine>
      )}
      {lit && (
        <LegendLine color={palette.accent} width={4}>
          path
        </LegendLine>
      )}
    </>
  );
}

/** The physical network, the same on every page that shows it. */
export function NetworkMap({
  domain,
  tenant,
  stations = 'each',
  selection = '',
  highlight,
  failed,
  endLabels,
  slices,
  still,
  large,
  onSelect,
}: Props): ReactElement {
  const whole = useNetwork();
  const network = useMemo(
    () => filterNetwork(failed ? withFailures(whole, failed) : whole, { domain, tenant }),
    [whole, failed, domain, tenant],
  );
  const { pinned, pin } = usePinned();
  const { positions, error } = useLayout(whole, pinned);
  const lit = useMemo(() => highlight ?? highlightOf(selection, whole), [highlight, selection, whole]);
  const domains = useLive('domains');
  const split = useMemo(
    () =>
      new Set(
        domains.flatMap(({ subdomains }) => subdomains.flatMap((each) => (each.split.length > 0 ? each.name : []))),
      ),
    [domains],
  );
  const plain = useMemo(
    () => positions && mapElements(network, { positions, stations, selection, highlight: lit, split, endLabels }),
    [network, positions, stations, selection, lit, split, endLabels],
  );
  const elements = useMemo(() => (plain && slices ? withSlices(plain, slices) : plain), [plain, slices]);

  if (whole.switches.length === 0)
    return <Empty title="No switch has connected yet" action={<TextLink to="/">See how to attach one</TextLink>} />;
  if (network.switches.length === 0) return <Empty title={`No switch of domain ${domain} is known`} />;
  if (error) return <Failure title="The map could not be laid out" error={error} onRetry={() => location.reload()} />;
  if (!positions || !elements) return <Loading what="the map" />;

  // All switches are pinned with the one that moved: a later layout must not rearrange the rest around it.
  const onMove = (moved: Record<string, Point>): void => {
    const byDpid = Object.entries(moved).map(([id, at]) => [splitSelection(id)[1], at] as const);
    pin(new Map([...positions, ...byDpid]));
  };
  return (
    <GraphCanvas
      label={`Map of ${plural(network.switches.length, 'switch', 'switches')} and ${plural(network.links.length, 'link')}`}
      elements={elements}
      stylesheet={mapStylesheet}
      focusKey={selection}
      fitKey={`${domain} ${stations}`}
      onSelect={(id) => onSelect?.(id?.replace(/^stations:/, 'switch:'))}
      onMove={onMove}
      still={still}
      large={large}
    >
      {slices
        ?.filter(({ switches }) => switches.length > 0)
        .map((slice) => (
          <LegendLine
            key={slice.name}
            color={sliceColour(slice)}
            width={5}
          >{`${sliceMark(slice)} ${slice.name}`}</LegendLine>
        ))}
      <Legend links={network.links} lit={lit !== undefined && lit.links.size > 0} />
    </GraphCanvas>
  );
}
