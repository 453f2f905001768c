import { Text } from '@mantine/core';
import type { StylesheetJson } from 'cytoscape';
import { type ReactElement, useMemo, useState } from 'react';
import type { Station } from '../../api/v1/contract/network.ts';
import { useLiveIndex, useLivePart } from '../live/useLive.ts';
import { type Palette, usePalette } from '../theme/palette.ts';
import { plural } from '../ui/format.ts';
import { GraphCanvas } from '../ui/GraphCanvas.tsx';
import type { Framing } from '../ui/graphCamera.ts';
import { baseStyle, litStyle, selectedStyle, stateStyle } from '../ui/graphStyle.ts';
import { LegendLine } from '../ui/LegendLine.tsx';
import { Empty } from '../ui/states.tsx';
import { WithSwitchNames } from '../ui/switchNames.ts';
import { hueOf } from '../ui/tenantHues.ts';
import type { OnLink } from '../ui/useDrawnLink.ts';
import type { Attachment } from './attachments.ts';
import { faultyNodes, type Part } from './parts.ts';
import { TAG_FONT } from './policyTags.ts';
import { fittedTenant } from './tenantFit.ts';
import { inWords, type Scene, tenantElements } from './tenantGraph.ts';

const MOST_REASONS = 2;
/** Its smallest labels are then 9 pixels high. */
const LEAST_ZOOM = 0.7;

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
    { selector: '.vexternal', style: { height: 28, 'font-size': 13, 'border-width': 1, 'border-color': palette.load } },
    ...palette.tenants.map((colour, hue) => ({
      selector: `.vbridge[hue = ${hue}], .vrouter[hue = ${hue}]`,
      style: { color: colour, 'border-color': colour, 'background-color': palette.region },
    })),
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
    { selector: '.routed', style: { width: 2, 'font-size': 13, 'curve-style': 'bezier', 'source-endpoint': '-50% 0' } },
    { selector: 'node.generated', style: { 'border-style': 'dotted', 'background-color': palette.background } },
    { selector: '.station.left', style: { 'text-halign': 'left', 'text-margin-x': -4 } },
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
  const hue = useLivePart(({ collections }) => hueOf(collections.tenants.list, vtn));
  const [panel, setPanel] = useState<Framing>();
  const scene = useMemo((): Scene => {
    const switchName = (dpid: string): string => switches.get(dpid)?.name ?? dpid;
    return { parts, stations, attachments, selection, room, lit, linkable, hue, switchName };
  }, [parts, stations, attachments, selection, room, lit, linkable, hue, switches]);
  const elements = useMemo(() => (panel && parts.length > 0 ? fittedTenant(scene, panel) : []), [scene, parts, panel]);
  /** With all that the label has no room for. */
  const describe = (id: string): string | undefined => {
    const part = parts.find((each) => each.id === id && each.kind !== 'vlink');
    return part && inWords(part, scene);
  };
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
  const order = parts[0]?.noun
    ? 'router › logical switch › port › station'
    : 'vRouter › vBridge › vExternal › stations';
  return (
    <GraphCanvas
      label={`Graph of tenant ${vtn}`}
      elements={elements}
      stylesheet={stylesheet}
      whole={() => ({ elements: tenantElements(scene), stylesheet })}
      leastZoom={LEAST_ZOOM}
      onFraming={setPanel}
      describe={describe}
      fitKey={vtn}
      onLink={onLink}
      onSelect={(id) => onSelect(id?.replace(/^stations:/, 'vexternal:').replace(/^(tags|rest):/, ''))}
    >
      {faults.length === 0 && <span>{linkable ? 'Drag from one node to another to link them' : order}</span>}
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
