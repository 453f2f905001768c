import type { ReactElement } from 'react';
import { isAttached, isUnchecked } from '../../api/v1/contract/blind-spots.ts';
import type { Slice } from '../../api/v1/contract/slices.ts';
import { usePalette } from '../theme/palette.ts';
import { compareText, formatBitRate, plural } from '../ui/format.ts';
import { shortened } from '../ui/graphElements.ts';
import { LegendEntry, LegendKind, LegendLine } from '../ui/LegendLine.tsx';
import { isPatch } from '../ui/standing.ts';
import { meshOf } from './mesh.ts';
import { BUSY, isBusy, LOAD_STEPS, type Network } from './network.ts';
import { sliceColour, sliceMark } from './slice-overlay.ts';

/** With more tenants than this, the stations' own labels must do. */
const MOST_TENANTS = 4;
const SCALE = [LOAD_STEPS[2], LOAD_STEPS[4]];

interface Props {
  network: Network;
  slices?: readonly Slice[];
  lit: boolean;
  still?: boolean;
  /** Given if stations are drawn. */
  hueOf?: (tenant: string) => number;
}

function Arrow({ color, width, children }: { color: string; width: number; children: string }): ReactElement {
  const [half, barb] = [0.8 * width, 0.8 * width + 3.5];
  const outline = `M0 ${12 - half}H16V${12 - barb}L30 12L16 ${12 + barb}V${12 + half}H0Z`;
  return (
    <LegendEntry width={30} mark={<path d={outline} fill={color} />}>
      {children}
    </LegendEntry>
  );
}

function Pipe({ color, dashed, children }: { color: string; dashed?: boolean; children: string }): ReactElement {
  const look = { fill: 'none', stroke: color, strokeWidth: 2, strokeDasharray: dashed ? '6 4' : undefined };
  return (
    <LegendEntry width={30} mark={<rect x="1" y="6" width="28" height="12" rx="6" {...look} />}>
      {children}
    </LegendEntry>
  );
}

/** Explains only what is on the map. It does not follow the view or the load, as its height bears on the view. */
export function MapLegend({ network, slices = [], lit, still, hueOf }: Props): ReactElement {
  const { switches, links, stations } = network;
  const palette = usePalette();
  const tenants = [...new Set(stations.flatMap(({ vtn }) => vtn || []))];
  const mesh = meshOf(links).size;
  return (
    <>
      {slices
        .filter((slice) => slice.switches.length > 0)
        .map((slice) => (
          <LegendLine key={slice.name} color={sliceColour(slice)} width={5}>
            {`${sliceMark(slice)} ${shortened(slice.name, 24)}`}
          </LegendLine>
        ))}
      <span data-minor>
        {hueOf &&
          tenants.length <= MOST_TENANTS &&
          tenants.sort(compareText).map((name) => (
            <LegendKind key={name} kind="station" color={palette.tenants[hueOf(name)] ?? palette.dimmed}>
              {shortened(name, 18)}
            </LegendKind>
          ))}
        {hueOf && (tenants.length > MOST_TENANTS || stations.some(({ vtn }) => !vtn)) && (
          <LegendKind kind="station" color={palette.dimmed}>
            station
          </LegendKind>
        )}
        {links.length > 0 &&
          SCALE.map(({ from, width }) => (
            <Arrow key={from} color={palette.load} width={width}>
              {`≥ ${formatBitRate(from)}`}
            </Arrow>
          ))}
      </span>
      {links.some((link) => link.tunnel && !isUnchecked(link) && !link.stale) && (
        <Pipe color={palette.nodeBorder}>tunnel</Pipe>
      )}
      {links.some(isUnchecked) && (
        <Pipe color={palette.nodeBorder} dashed>
          tunnel, not checked
        </Pipe>
      )}
      {links.some(({ stale }) => stale) && (
        <Pipe color={palette.warning} dashed>
          stale
        </Pipe>
      )}
      {mesh > 0 && <span>{`${plural(mesh, 'tunnel')} of a mesh: drawn if down${still ? '' : ' or selected'}`}</span>}
      {links.some(isPatch) && (
        <LegendLine color={palette.nodeBorder} width={3}>
          patch
        </LegendLine>
      )}
      {switches.some(({ uplinks }) => uplinks?.length) && (
        <LegendKind kind="uplink" color={palette.dimmed}>
          uplink
        </LegendKind>
      )}
      {!switches.every(isAttached) && (
        <LegendKind kind="switch" color={palette.line}>
          unattached
        </LegendKind>
      )}
      {links.some(isBusy) && <Arrow color={palette.warning} width={4}>{`≥ ${100 * BUSY}% full`}</Arrow>}
      {links.some(({ state }) => state === 'down') && (
        <LegendLine color={palette.bad} dashed>
          down
        </LegendLine>
      )}
      {switches.some(({ avoid }) => avoid) && (
        <LegendKind kind="switch" color={palette.warning}>
          drained
        </LegendKind>
      )}
      {switches.some(({ state }) => state === 'away') && (
        <LegendKind kind="switch" color={palette.bad}>
          away
        </LegendKind>
      )}
      {lit && (
        <LegendLine color={palette.accent} width={4}>
          path
        </LegendLine>
      )}
    </>
  );
}
