/** How the map looks. Sizes are in pixels on screen, each of which is `unit` long on the map. */
import type { Css, EdgeSingular, StylesheetJson } from 'cytoscape';
import type { Palette } from '../theme/palette.ts';
import { textWidth } from '../ui/graphElements.ts';
import { baseStyle, tinted } from '../ui/graphStyle.ts';
import { type Detail, FULL_DETAIL } from './detail.ts';
import { farStyle, widened } from './distantStyle.ts';
import { clamp, FRAME_FONT, NAME, nameFont, PORT, pitchOf, STATION, switchSide } from './symbols.ts';

/** A press on the background shows nothing. */
const NO_SHADE = { 'active-bg-opacity': 0 } as Css.Core;

function regionStyle(palette: Palette, unit: number): StylesheetJson {
  const { accent, bad } = palette;
  const padding = unit * clamp(pitchOf({ unit }) / 11, 3, 12);
  return [
    {
      selector: '.region',
      style: {
        padding: `${padding}px`,
        'corner-radius': `${8 * unit}px`,
        'font-size': FRAME_FONT * unit,
        'text-margin-y': 4 * unit,
        'text-outline-color': palette.background,
        'text-outline-width': 2 * unit,
        'border-width': unit,
      },
    },
    { selector: '.region.above', style: { 'text-valign': 'top', 'text-margin-y': -3 * unit } },
    {
      selector: '.subdomain',
      style: {
        padding: `${padding / 3}px`,
        'font-size': 11 * unit,
        'text-margin-y': 2 * unit,
        'background-color': palette.background,
        'border-color': palette.nodeBorder,
        'border-style': 'dashed',
      },
    },
    { selector: '.host', style: { 'border-color': palette.line } },
    {
      selector: '.host.stale',
      style: { color: palette.warning, 'border-color': palette.warning, 'border-style': 'dashed' },
    },
    { selector: '.subdomain.split', style: { color: bad, 'border-color': bad } },
    { selector: '.region.selected', style: { color: accent, 'border-color': accent, 'border-width': 2 * unit } },
    {
      selector: '.tile',
      style: {
        height: 'data(height)',
        'corner-radius': `${6 * unit}px`,
        'font-size': 'data(font)',
        'font-weight': 500,
        'line-height': 1.2,
        'background-color': palette.region,
        'border-color': palette.load,
        'border-width': unit,
      },
    },
    { selector: '.tile.lit', style: { 'background-color': palette.accentFill, 'border-color': accent } },
    { selector: '.tile.doubted', style: { color: palette.warning, 'border-color': palette.warning } },
    { selector: '.tile.troubled', style: { color: bad, 'border-color': bad, 'background-color': palette.badFill } },
  ];
}

function nodeStyle(palette: Palette, unit: number): StylesheetJson {
  const side = unit * switchSide({ unit });
  return [
    {
      selector: '.switch, .station, .uplink',
      style: {
        'z-compound-depth': 'top',
        'line-height': 1.15,
        'text-background-color': palette.background,
        'text-background-opacity': 0.9,
        'text-background-padding': `${unit}px`,
      },
    },
    {
      selector: '.switch',
      style: {
        width: side,
        height: side,
        'corner-radius': `${side / 4}px`,
        'font-size': unit * nameFont({ unit }),
        'text-valign': 'bottom',
        'text-margin-y': NAME.gap * unit,
      },
    },
    {
      selector: '[kind][parent ^= "domain:"], [kind][parent ^= "host:"]',
      style: { 'text-background-color': palette.region },
    },
    { selector: '.switch.above', style: { 'text-valign': 'top', 'text-margin-y': -NAME.gap * unit } },
    {
      selector: '.station, .uplink',
      style: {
        width: STATION.side * unit,
        height: STATION.side * unit,
        'font-size': STATION.font * unit,
        'text-margin-x': STATION.gap * unit,
      },
    },
    {
      selector: '.switch.unattached, .switch.stale, .station.stale, .uplink.stale',
      style: { color: palette.dimmed, 'background-color': palette.line },
    },
    {
      selector: '.switch.unattached',
      style: { 'border-width': 1.5 * unit, 'border-style': 'dashed', 'border-color': palette.warning },
    },
    {
      selector: '.switch.faded, .station.faded, .uplink.faded',
      style: { 'background-opacity': 0.4, 'text-opacity': 0.7 },
    },
    { selector: '.switch.sliced', style: { 'background-color': 'data(colour)' } },
    { selector: '.switch.lit', style: { 'background-color': palette.accent } },
    { selector: '.switch.syncing, .switch.unreached', style: { 'background-color': palette.line } },
    { selector: '.switch.reached, .station.reached', style: tinted(palette.good) },
    { selector: '.switch.drained, .switch.doubted, .station.doubted', style: tinted(palette.warning) },
    { selector: '.switch.away, .switch.stopped, .station.stopped, .uplink.down', style: tinted(palette.bad) },
    { selector: '.station.unreached', style: { 'background-opacity': 0.4 } },
  ];
}

/** What stands at the two ends of a link. */
function portStyle(palette: Palette, unit: number): StylesheetJson {
  const offset = (field: string) => (edge: EdgeSingular) =>
    unit * (PORT.offset + textWidth(edge.data(field), PORT.font) / 2);
  return [
    {
      selector: '.ported[portA], .hovered[portA], .link.selected[portA]',
      style: {
        'font-size': PORT.font * unit,
        'source-label': 'data(portA)',
        'target-label': 'data(portB)',
        'source-text-offset': offset('portA'),
        'target-text-offset': offset('portB'),
        'source-text-rotation': 'autorotate',
        'target-text-rotation': 'autorotate',
      },
    },
    { selector: '.link.hovered', style: { color: palette.text, opacity: 1, 'line-opacity': 1, 'z-index': 4 } },
    {
      selector: '.link.weighted',
      style: {
        color: palette.text,
        opacity: 1,
        'z-index': 3,
        'font-size': 13 * unit,
        'font-weight': 600,
        'source-label': 'data(atSource)',
        'target-label': 'data(atTarget)',
        'source-text-offset': 24 * unit,
        'target-text-offset': 24 * unit,
        'source-text-rotation': 'none',
        'target-text-rotation': 'none',
      },
    },
  ];
}

function edgeStyle(palette: Palette, unit: number): StylesheetJson {
  const { accent, bad, warning } = palette;
  const dashes = (...lengths: number[]): Css.Edge => ({
    'line-style': 'dashed',
    'line-dash-pattern': lengths.map((length) => unit * length),
  });
  return [
    {
      selector: 'edge',
      style: { color: palette.dimmed, 'font-size': 11 * unit, 'text-background-padding': `${1.5 * unit}px` },
    },
    { selector: '.link, .bundle', style: { width: widened(unit) } },
    {
      selector: '.attachment',
      style: {
        width: unit,
        'curve-style': 'round-taxi',
        'taxi-direction': 'vertical',
        'taxi-turn': (edge) => `${edge.data('turn')}px`,
        'taxi-turn-min-distance': '0px',
        'taxi-radius': 4 * unit,
        'edge-distances': 'node-position',
      },
    },
    { selector: '.plain', style: { 'curve-style': 'haystack' } },
    {
      selector: '.bent',
      style: {
        'curve-style': 'unbundled-bezier',
        'control-point-distances': 'data(bend)',
        'edge-distances': 'node-position',
      },
    },
    {
      selector: '.loop',
      style: {
        'curve-style': 'bezier',
        'control-point-step-size': (edge) => edge.data('bend'),
        'loop-direction': 'data(turn)',
        'loop-sweep': '40deg',
      },
    },
    { selector: '.long', style: { 'line-opacity': 0.22 } },
    {
      selector: '.long.adjacent, .long.busy, .long.down, .long.lit, .long.selected, .long.unused, .long.sliced',
      style: { 'line-opacity': 1 },
    },
    { selector: '.adjacent', style: { 'line-color': palette.text, 'z-index': 1 } },
    { selector: '.busy', style: { 'line-color': warning, color: warning, 'z-index': 1 } },
    { selector: '.unused', style: { ...dashes(3, 4), width: 2 * unit } },
    // A pipe. Each state below fills it.
    {
      selector: '.tunnel',
      style: {
        width: 7 * unit,
        'text-wrap': 'wrap',
        'line-color': palette.background,
        'line-outline-color': palette.nodeBorder,
        'line-outline-width': 2.4 * unit,
      },
    },
    { selector: '.tunnel.meshed', style: { width: 4 * unit, 'line-outline-width': 1.6 * unit } },
    { selector: '.tunnel.unchecked, .link.stale', style: dashes(7, 6) },
    { selector: '.link.stale', style: { 'line-outline-color': warning, color: warning } },
    { selector: '.patch', style: { width: 3 * unit, 'line-color': palette.nodeBorder } },
    { selector: '.patch.stale', style: { 'line-color': warning } },
    { selector: '.link.avoided, .link.blocked', style: { 'line-color': warning, color: warning } },
    {
      selector: '.link.sliced',
      style: { color: palette.text, 'line-color': 'data(colour)', width: 4 * unit, 'z-index': 2 },
    },
    { selector: 'edge.faded', style: { opacity: 0.35 } },
    { selector: 'edge.lit', style: { 'line-color': accent, 'z-index': 2 } },
    {
      selector: '.link.lit',
      style: {
        width: 5 * unit,
        'source-arrow-color': accent,
        'target-arrow-color': accent,
        // Cytoscape's arrowheads grow more slowly than their lines, and have a least size.
        'arrow-scale': (40 * unit) / Math.max((13.37 * 5 * unit) ** 0.9, 29),
      },
    },
    { selector: '.attachment.lit', style: { width: 2 * unit } },
    { selector: '.attachment.flowing', style: { width: 4 * unit } },
    { selector: '.link.forward', style: { 'target-arrow-shape': 'triangle' } },
    { selector: '.link.backward', style: { 'source-arrow-shape': 'triangle' } },
    {
      selector: '.link.down, .bundle.down',
      style: {
        ...dashes(6, 4),
        width: 2.2 * unit,
        color: bad,
        'line-color': bad,
        'line-outline-color': bad,
        opacity: 1,
        'z-index': 1,
      },
    },
    { selector: 'edge.reached', style: { 'line-color': palette.good } },
    { selector: 'edge.unreached', style: { ...dashes(3, 3), width: unit, 'line-color': palette.line } },
    ...portStyle(palette, unit),
  ];
}

export function mapStylesheet(palette: Palette, { far, unit }: Detail = FULL_DETAIL): StylesheetJson {
  return [
    ...baseStyle(palette),
    { selector: 'core', style: NO_SHADE },
    { selector: '[caption]', style: { label: 'data(caption)' } },
    ...regionStyle(palette, unit),
    ...nodeStyle(palette, unit),
    ...edgeStyle(palette, unit),
    {
      selector: '.traced',
      style: { 'transition-property': 'line-color, background-color, underlay-opacity', 'transition-duration': 200 },
    },
    {
      selector: '.selected',
      style: { 'underlay-color': palette.accent, 'underlay-opacity': 0.35, 'underlay-padding': 5 * unit },
    },
    { selector: '.region.selected', style: { 'underlay-opacity': 0 } },
    ...(far ? farStyle(palette, unit) : []),
  ];
}
