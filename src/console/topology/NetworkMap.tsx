import { type ReactElement, type RefObject, use, useCallback, useMemo, useRef, useState } from 'react';
import type { Slice } from '../../api/v1/contract/slices.ts';
import { useLive } from '../live/useLive.ts';
import type { Palette } from '../theme/palette.ts';
import { plural } from '../ui/format.ts';
import { GraphCanvas } from '../ui/GraphCanvas.tsx';
import type { Framing, GraphView } from '../ui/graphCamera.ts';
import type { GraphElement } from '../ui/graphElements.ts';
import { TextLink } from '../ui/links.tsx';
import { Empty, Failure, Loading } from '../ui/states.tsx';
import { hueOf } from '../ui/tenantHues.ts';
import type { GraphHandlers } from '../ui/useGraph.ts';
import { useSteady } from '../ui/useSteady.ts';
import type { Folding } from './closed.ts';
import { inWords } from './describe.ts';
import { type Detail, detailOf, FULL_DETAIL, OPEN_UNTIL } from './detail.ts';
import { mapElements, type Scene, type StationDetail } from './elements.ts';
import { stretched } from './fit.ts';
import { NO_DOMAIN, switchesInQuestion } from './folding.ts';
import { type Highlight, highlightOf, splitSelection } from './highlight.ts';
import { hostOfFrame } from './hostFrames.ts';
import type { Positions } from './layout/graph.ts';
import { useLayout, usePinned } from './layout/useLayout.ts';
import { MapLegend } from './MapLegend.tsx';
import { filterNetwork, type MapFilter, type Network, withFailures } from './network.ts';
import { sliceNotes, withSlices } from './slice-overlay.ts';
import { mapStylesheet } from './stylesheet.ts';
import { useFit } from './useFit.ts';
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
  laidOut: Positions;
  /** The user has placed the switches. */
  pinned: boolean;
  /** Kept true while the view moves. */
  moving: RefObject<boolean>;
  onPin: (positions: Positions) => void;
}

function useSplitSubdomains(): ReadonlySet<string> {
  const isPast = Boolean(use(PastNetwork));
  const subdomains = useLive('domains').flatMap((domain) => (isPast ? [] : domain.subdomains));
  const names = useSteady(subdomains.flatMap(({ name, split }) => (split.length > 0 ? name : [])));
  return useMemo(() => new Set(names), [names]);
}

/** A count stands for its switch. */
function selectionOf(id: string | undefined): string | undefined {
  return !id || id === `domain:${NO_DOMAIN}` ? undefined : hostOfFrame(id).replace(/^(stations|uplinks):/, 'switch:');
}

function PlacedMap({ network, laidOut, pinned, moving, onPin, ...props }: PlacedProps): ReactElement {
  const { domain, stations = 'each', selection = '', highlight, endLabels, slices, still, large, onSelect } = props;
  const [view, setView] = useState<GraphView>();
  const [framing, setFraming] = useState<Framing>();
  const { fit, settle } = useFit(network, laidOut, framing, {
    stations,
    large,
    pinned,
    noted: Boolean(slices?.length),
  });
  const stretch = fit?.stretch ?? 1;
  const positions = useMemo(() => stretched(laidOut, stretch), [laidOut, stretch]);
  // Nothing is drawn until the panel has told its size.
  const setting = framing && { panel: framing, switches: network.switches.length, large };
  const detail = useSteady(fit && setting && detailOf(fit, framing.steered ? view : undefined, setting));
  const { far, unit, window } = detail ?? FULL_DETAIL;
  const tenants = useLive('tenants');
  const ages = useSteady(useMemo(() => tenants.map(({ name, createdAt }) => ({ name, createdAt })), [tenants]));
  const tenantHue = useCallback((name: string) => hueOf(ages, name), [ages]);
  const inQuestion = useMemo(() => {
    const sliced = slices?.flatMap(({ switches }) => switches.map(({ dpid }) => dpid)) ?? [];
    return new Set([...switchesInQuestion(network, selection, highlight), ...sliced]);
  }, [network, selection, highlight, slices]);
  const { folding, chosen, toggle, controls } = useFolding(
    network,
    positions,
    inQuestion,
    unit < OPEN_UNTIL ? window : undefined,
  );
  const split = useSplitSubdomains();

  const draw = useCallback(
    (positions: Positions, detail: Detail, folding: Folding): GraphElement[] => {
      const lettering = { endLabels, notes: slices && sliceNotes(slices), hueOf: tenantHue };
      const scene = { positions, laidOut, stations, selection, highlight, split, detail, folding, ...lettering };
      const plain = mapElements(network, scene);
      return slices ? withSlices(plain, slices) : plain;
    },
    [network, laidOut, stations, selection, highlight, split, endLabels, slices, tenantHue],
  );
  const elements = useMemo(() => (detail ? draw(positions, detail, folding) : []), [draw, positions, detail, folding]);
  const stylesheet = useCallback((palette: Palette) => mapStylesheet(palette, { far, unit }), [far, unit]);

  // All switches are pinned with the one that moved: a later layout must not rearrange the rest around it.
  const onMove: GraphHandlers['onMove'] = (moved) => {
    const byDpid = Object.entries(moved).map(([id, at]) => [splitSelection(id)[1], at] as const);
    onPin(new Map([...positions, ...byDpid.filter(([dpid]) => positions.has(dpid))]));
    settle();
  };

  return (
    <GraphCanvas
      label={`Map of ${plural(network.switches.length, 'switch', 'switches')} and ${plural(network.links.length, 'link')}`}
      elements={elements}
      stylesheet={stylesheet}
      bounds={fit?.bounds}
      whole={() => ({ elements: draw(laidOut, FULL_DETAIL, chosen()), stylesheet: mapStylesheet })}
      focusKey={selection}
      fitKey={`${domain} ${stations}`}
      still={still}
      large={large}
      controls={controls}
      describe={(id) => inWords(network, id)}
      onSelect={(id) => onSelect?.(selectionOf(id))}
      onMove={onMove}
      onToggle={toggle}
      onFraming={setFraming}
      onView={(seen) => {
        moving.current = seen === undefined;
        if (seen) setView(seen);
      }}
    >
      <MapLegend
        network={network}
        slices={slices}
        lit={Boolean(highlight?.links.size)}
        still={still}
        hueOf={stations === 'hidden' ? undefined : tenantHue}
      />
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

  const placing = { laidOut: positions, pinned: pinned.size > 0, onPin: pin };
  return <PlacedMap {...props} {...placing} network={network} highlight={lit} moving={moving} />;
}
