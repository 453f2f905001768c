import { type ReactElement, type RefObject, use, useCallback, useMemo, useRef, useState } from 'react';
import type { Slice } from '../../api/v1/contract/slices.ts';
import { useLive } from '../live/useLive.ts';
import type { Palette } from '../theme/palette.ts';
import { plural } from '../ui/format.ts';
import { GraphCanvas } from '../ui/GraphCanvas.tsx';
import type { GraphView } from '../ui/graphCamera.ts';
import type { GraphElement } from '../ui/graphElements.ts';
import { TextLink } from '../ui/links.tsx';
import { Empty, Failure, Loading } from '../ui/states.tsx';
import type { Folding } from './closed.ts';
import { inWords } from './describe.ts';
import { boundsOf, type Detail, detailOf, FEW_SWITCHES, FULL_DETAIL } from './detail.ts';
import { mapElements, type Scene, type StationDetail } from './elements.ts';
import { NO_DOMAIN, switchesInQuestion } from './folding.ts';
import { type Highlight, highlightOf, splitSelection } from './highlight.ts';
import type { Point, Positions } from './layout/graph.ts';
import { useLayout, usePinned } from './layout/useLayout.ts';
import { MapLegend } from './MapLegend.tsx';
import { filterNetwork, type MapFilter, type Network, withFailures } from './network.ts';
import { withSlices } from './slice-overlay.ts';
import { mapStylesheet } from './stylesheet.ts';
import { useFolding } from './useFolding.ts';
import { PastNetwork } from './useNetwork.ts';
import { usePacedNetwork } from './usePacedNetwork.ts';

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

interface PlacedProps extends Props {
  network: Network;
  positions: Positions;
  /** Kept true while the view moves. */
  moving: RefObject<boolean>;
  onMove: (moved: Record<string, Point>) => void;
}

/** The same object for as long as it says the same. */
function useSteady<Value>(value: Value): Value {
  const [held, hold] = useState(value);
  if (JSON.stringify(held) === JSON.stringify(value)) return held;
  hold(value);
  return value;
}

function useSplitSubdomains(): ReadonlySet<string> {
  const isPast = Boolean(use(PastNetwork));
  const subdomains = useLive('domains').flatMap((domain) => (isPast ? [] : domain.subdomains));
  const names = useSteady(subdomains.flatMap(({ name, split }) => (split.length > 0 ? name : [])));
  return useMemo(() => new Set(names), [names]);
}

function PlacedMap({ network, positions, moving, onMove, ...props }: PlacedProps): ReactElement {
  const { domain, stations = 'each', selection = '', highlight, endLabels, slices, still, large, onSelect } = props;
  const zoomable = network.switches.length > FEW_SWITCHES;
  const [view, setView] = useState<GraphView>();
  // A large map waits to be told how it is seen, or it would first be drawn in full.
  const detail = useSteady(zoomable ? view && detailOf(view, large) : FULL_DETAIL);
  const { far, unit, window } = detail ?? FULL_DETAIL;
  const points = useMemo(() => network.switches.flatMap(({ dpid }) => positions.get(dpid) ?? []), [network, positions]);
  const bounds = useSteady(useMemo(() => (zoomable && points[0] ? boundsOf(points) : undefined), [zoomable, points]));
  const inQuestion = useMemo(() => {
    const sliced = slices?.flatMap(({ switches }) => switches.map(({ dpid }) => dpid)) ?? [];
    return new Set([...switchesInQuestion(network, selection, highlight), ...sliced]);
  }, [network, selection, highlight, slices]);
  const { folding, chosen, toggle, controls } = useFolding(network, positions, inQuestion, window);
  const split = useSplitSubdomains();

  const draw = useCallback(
    (detail: Detail, folding: Folding): GraphElement[] => {
      const scene = { positions, stations, selection, highlight, split, endLabels, large, detail, folding };
      const plain = mapElements(network, scene);
      return slices ? withSlices(plain, slices) : plain;
    },
    [network, positions, stations, selection, highlight, split, endLabels, large, slices],
  );
  const elements = useMemo(() => (detail ? draw(detail, folding) : []), [draw, detail, folding]);
  const stylesheet = useCallback(
    (palette: Palette) => mapStylesheet(palette, { far, unit }, large),
    [far, unit, large],
  );

  return (
    <GraphCanvas
      label={`Map of ${plural(network.switches.length, 'switch', 'switches')} and ${plural(network.links.length, 'link')}`}
      elements={elements}
      stylesheet={stylesheet}
      bounds={bounds}
      whole={() => ({ elements: draw(FULL_DETAIL, chosen()), stylesheet: mapStylesheet })}
      focusKey={selection}
      fitKey={`${domain} ${stations}`}
      still={still}
      large={large}
      controls={controls}
      describe={(id) => inWords(network, id)}
      onSelect={(id) => onSelect?.(id === `domain:${NO_DOMAIN}` ? undefined : id?.replace(/^stations:/, 'switch:'))}
      onMove={onMove}
      onToggle={toggle}
      onView={(seen) => {
        moving.current = seen === undefined;
        if (seen) setView(seen);
      }}
    >
      <MapLegend network={network} slices={slices} lit={Boolean(highlight?.links.size)} far={far} />
    </GraphCanvas>
  );
}

/** The physical network, the same on every page that shows it. */
export function NetworkMap(props: Props): ReactElement {
  const { domain, tenant, selection = '', highlight, failed } = props;
  const moving = useRef(false);
  const whole = usePacedNetwork(moving);
  const network = useMemo(
    () => filterNetwork(failed ? withFailures(whole, failed) : whole, { domain, tenant }),
    [whole, failed, domain, tenant],
  );
  const { pinned, pin } = usePinned();
  const { positions, error } = useLayout(whole, pinned);
  const lit = useMemo(() => highlight ?? highlightOf(selection, whole), [highlight, selection, whole]);

  if (whole.switches.length === 0)
    return <Empty title="No switch has connected yet" action={<TextLink to="/">See how to attach one</TextLink>} />;
  if (network.switches.length === 0) return <Empty title={`No switch of domain ${domain} is known`} />;
  // Nobody stands by a wall to try again. Its own boundary does.
  if (error && props.large) throw error;
  if (error) return <Failure title="The map could not be laid out" error={error} onRetry={() => location.reload()} />;
  if (!positions) return <Loading what="the map" />;

  // All switches are pinned with the one that moved: a later layout must not rearrange the rest around it.
  const onMove = (moved: Record<string, Point>): void => {
    const byDpid = Object.entries(moved).map(([id, at]) => [splitSelection(id)[1], at] as const);
    pin(new Map([...positions, ...byDpid]));
  };
  return (
    <PlacedMap {...props} network={network} positions={positions} highlight={lit} moving={moving} onMove={onMove} />
  );
}
