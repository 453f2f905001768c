import { Text } from '@mantine/core';
import type { StylesheetJson } from 'cytoscape';
import { type ReactElement, useMemo } from 'react';
import type { Station } from '../../api/v1/contract/network.ts';
import { useLiveIndex } from '../live/useLive.ts';
import { type Palette, usePalette } from '../theme/palette.ts';
import { plural } from '../ui/format.ts';
import { GraphCanvas } from '../ui/GraphCanvas.tsx';
import { baseStyle, selectedStyle } from '../ui/graphStyle.ts';
import { LegendLine } from '../ui/LegendLine.tsx';
import { Empty } from '../ui/states.tsx';
import type { Part } from './parts.ts';
import { tenantElements } from './tenantGraph.ts';

const MOST_REASONS = 2;

function stylesheet(palette: Palette): StylesheetJson {
  const { bad, pending } = palette;
  return [
    ...baseStyle(palette),
    {
      selector: '.vbridge',
      style: {
        shape: 'round-hexagon',
        height: 46,
        'font-weight': 600,
        'background-color': palette.accentFill,
        'border-color': palette.accent,
      },
    },
    { selector: '.vexternal', style: { height: 30, 'font-size': 13 } },
    {
      selector: '.vlink',
      style: {
        width: 2,
        'curve-style': 'round-taxi',
        'taxi-direction': 'horizontal',
        'taxi-turn': '22px',
        'taxi-radius': 8,
      },
    },
    { selector: 'node.fault', style: { color: bad, 'border-color': bad, 'background-color': palette.badFill } },
    { selector: 'edge.fault', style: { 'line-color': bad, 'line-style': 'dotted' } },
    {
      selector: 'node.staged',
      style: {
        color: palette.text,
        'border-color': pending,
        'border-style': 'dashed',
        'border-width': 2,
        'background-color': palette.background,
      },
    },
    { selector: 'edge.staged', style: { 'line-color': pending, 'line-style': 'dashed' } },
    { selector: '.removed', style: { opacity: 0.55 } },
    ...selectedStyle(palette),
  ];
}

interface Props {
  vtn: string;
  parts: readonly Part[];
  stations: readonly Station[];
  selection?: string;
  /** How wide the picture may grow before vBridges go below each other. */
  room?: number;
  onSelect: (selection: string | undefined) => void;
}

export function VirtualMap({ vtn, parts, stations, selection = '', room, onSelect }: Props): ReactElement {
  const switches = useLiveIndex('switches');
  const palette = usePalette();
  const elements = useMemo(
    () => tenantElements({ parts, stations, selection, room, switchName: (dpid) => switches.get(dpid)?.name ?? dpid }),
    [parts, stations, selection, room, switches],
  );
  if (parts.length === 0) {
    return (
      <Empty title="This tenant is empty">
        A vBridge is one Ethernet network. A vExternal stands for a switch port, and a vLink joins it to a vBridge.
      </Empty>
    );
  }
  const staged = parts.some((part) => part.staged);
  const faults = parts.filter(({ fault }) => fault);
  return (
    <GraphCanvas
      label={`Graph of tenant ${vtn}`}
      elements={elements}
      stylesheet={stylesheet}
      fitKey={vtn}
      onSelect={(id) => onSelect(id?.replace(/^stations:/, 'vexternal:'))}
    >
      {!staged && faults.length === 0 && <span>vBridge › vExternal › stations</span>}
      {staged && (
        <LegendLine color={palette.pending} dashed>
          in the tray: + add, ~ change, − delete
        </LegendLine>
      )}
      {faults.slice(0, MOST_REASONS).map(({ id, name, fault }) => (
        <Text key={id} span inherit c="red">
          ! {name}: {fault}
        </Text>
      ))}
      {faults.length > MOST_REASONS && <span>and {plural(faults.length - MOST_REASONS, 'more fault')}</span>}
    </GraphCanvas>
  );
}
