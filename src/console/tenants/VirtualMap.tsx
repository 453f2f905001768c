import { Text } from '@mantine/core';
import type { StylesheetJson } from 'cytoscape';
import { type ReactElement, useMemo } from 'react';
import type { Station } from '../../api/v1/contract/network.ts';
import { useLiveIndex } from '../live/useLive.ts';
import { type Palette, usePalette } from '../theme/palette.ts';
import { plural } from '../ui/format.ts';
import { GraphCanvas } from '../ui/GraphCanvas.tsx';
import { baseStyle, litStyle, selectedStyle, stateStyle } from '../ui/graphStyle.ts';
import { LegendLine } from '../ui/LegendLine.tsx';
import { Empty } from '../ui/states.tsx';
import { WithSwitchNames } from '../ui/switchNames.ts';
import type { OnLink } from '../ui/useDrawnLink.ts';
import type { Attachment } from './attachments.ts';
import { faultyNodes, type Part } from './parts.ts';
import { TAG_FONT } from './policyTags.ts';
import { tenantElements } from './tenantGraph.ts';

const MOST_REASONS = 2;

function stylesheet(palette: Palette): StylesheetJson {
  return [
    ...baseStyle(palette),
    {
      selector: '.vbridge',
      style: {
        shape: 'round-hexagon',
        height: 46,
        'font-weight': 600,
        'border-width': 2,
      },
    },
    {
      selector: '.vrouter',
      style: { shape: 'ellipse', 'underlay-shape': 'ellipse', height: 50, 'font-weight': 600, 'border-width': 2 },
    },
    { selector: '.vexternal', style: { height: 30, 'font-size': 13 } },
    {
      selector: '.bridged',
      style: {
        width: 2,
        'curve-style': 'round-taxi',
        'taxi-direction': 'horizontal',
        'taxi-turn': '22px',
        'taxi-radius': 8,
      },
    },
    { selector: '.routed', style: { width: 2, 'curve-style': 'bezier', 'source-endpoint': '-50% 0' } },
    { selector: 'node.generated', style: { 'border-style': 'dotted', 'background-color': palette.background } },
    { selector: 'edge.generated', style: { events: 'no' } },
    {
      selector: '.tag',
      style: {
        height: 17,
        'font-size': TAG_FONT,
        color: palette.background,
        'background-color': palette.dimmed,
        'border-width': 0,
        'z-index': 3,
      },
    },
    ...litStyle(palette),
    ...stateStyle(palette),
    ...selectedStyle(palette),
  ];
}

interface Props {
  vtn: string;
  parts: readonly Part[];
  stations: readonly Station[];
  attachments?: readonly Attachment[];
  selection?: string;
  /** How wide the picture may grow before vBridges go below each other. */
  room?: number;
  lit?: ReadonlySet<string>;
  /** Lets the user drag from one node to another. */
  onLink?: OnLink;
  onSelect: (selection: string | undefined) => void;
}

export function VirtualMap({
  vtn,
  parts,
  stations,
  attachments,
  selection = '',
  room,
  lit,
  onLink,
  onSelect,
}: Props): ReactElement {
  const switches = useLiveIndex('switches');
  const palette = usePalette();
  const linkable = onLink !== undefined;
  const elements = useMemo(
    () =>
      tenantElements({
        parts,
        stations,
        attachments,
        selection,
        room,
        lit,
        linkable,
        switchName: (dpid) => switches.get(dpid)?.name ?? dpid,
      }),
    [parts, stations, attachments, selection, room, lit, linkable, switches],
  );
  if (parts.length === 0) {
    return (
      <Empty title="This tenant is empty">
        A vBridge is one Ethernet network. A vExternal stands for a switch port, a vRouter routes between vBridges, and
        a vLink joins either to a vBridge.
      </Empty>
    );
  }
  const staged = parts.some((part) => part.staged);
  const faults = faultyNodes(parts);
  return (
    <GraphCanvas
      label={`Graph of tenant ${vtn}`}
      elements={elements}
      stylesheet={stylesheet}
      fitKey={vtn}
      onLink={onLink}
      onSelect={(id) => onSelect(id?.replace(/^stations:/, 'vexternal:').replace(/^tags:/, ''))}
    >
      {faults.length === 0 && (
        <span>
          {linkable ? 'Drag from one node to another to link them' : 'vRouter › vBridge › vExternal › stations'}
        </span>
      )}
      {staged && (
        <LegendLine color={palette.pending} dashed>
          in the tray: + add, ~ change, − delete
        </LegendLine>
      )}
      {faults.slice(0, MOST_REASONS).map(({ id, name, fault }) => (
        <Text key={id} span inherit c="red">
          ! {name}: <WithSwitchNames text={fault} />
        </Text>
      ))}
      {faults.length > MOST_REASONS && <span>and {plural(faults.length - MOST_REASONS, 'more fault')}</span>}
    </GraphCanvas>
  );
}
