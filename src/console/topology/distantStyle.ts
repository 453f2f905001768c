/** What is laid over the map's style when it is seen from afar: on a large network, or across a room. */
import type { EdgeSingular, NodeSingular, StylesheetJson } from 'cytoscape';
import type { Palette } from '../theme/palette.ts';
import { LANDMARK_FONT } from './landmarks.ts';
import { SPACING } from './layout/graph.ts';

const widened =
  (factor: number, least = 0) =>
  (edge: EdgeSingular) =>
    Math.max(least, factor * edge.data('width'));

/** Sizes are in pixels on screen, each of which is `unit` long on the map. */
export function farStyle(palette: Palette, unit: number): StylesheetJson {
  const { accent, background, bad, good, nodeBorder, warning } = palette;
  const dot = Math.max(3 * unit, Math.min(10 * unit, 0.55 * SPACING));
  const marked = (colour: string, shape: 'ellipse' | 'diamond' | 'triangle' = 'ellipse') =>
    ({ shape, width: 13 * unit, height: 13 * unit, 'background-color': colour, 'z-index': 6 }) as const;
  const text = { 'min-zoomed-font-size': 0, 'font-size': LANDMARK_FONT * unit };
  const thin = Math.min(0.8, Math.max(0.5, 5 / unit));
  return [
    {
      selector: '.switch',
      style: {
        label: '',
        shape: 'ellipse',
        width: dot,
        height: dot,
        'border-width': 0,
        'background-color': nodeBorder,
      },
    },
    { selector: '.switch.faded', style: { 'background-color': palette.line } },
    { selector: '.switch.sliced', style: { 'background-color': 'data(colour)', 'background-opacity': 1 } },
    { selector: '.switch.lit, .switch.selected', style: marked(accent) },
    { selector: '.switch.reached', style: marked(good) },
    { selector: '.switch.drained, .switch.doubted', style: marked(warning, 'triangle') },
    { selector: '.switch.away, .switch.stopped', style: marked(bad, 'diamond') },
    {
      selector: '[landmark]',
      style: {
        ...text,
        label: 'data(landmark)',
        'z-index': 7,
        'text-valign': 'bottom',
        'text-margin-y': 2 * unit,
        'text-outline-color': background,
        'text-outline-width': 2 * unit,
      },
    },
    {
      selector: '.region',
      style: { ...text, padding: `${Math.min(8 * unit, 24)}px`, 'border-width': unit, 'text-margin-y': 2 * unit },
    },
    { selector: '.domain', style: { color: palette.text, 'font-size': 12 * unit } },
    { selector: '.domain.named', style: { 'text-margin-y': 10 * unit } },
    { selector: '.subdomain', style: { label: '', padding: '8px' } },
    { selector: '.tile', style: { 'border-width': 1.5 * unit } },
    // A line of less than a pixel fades away.
    { selector: '.link', style: { label: '', width: widened(thin * unit, 1.1 * unit) } },
    { selector: '.link.long', style: { width: widened(0.4 * unit) } },
    { selector: '.bundle', style: { ...text, width: widened(0.8 * unit), 'text-background-padding': `${unit}px` } },
    { selector: '.unused, .down', style: { 'line-dash-pattern': [4 * unit, 2 * unit] } },
    { selector: '.link.down, .link.lit, .link.selected, .link.sliced', style: { width: 2.5 * unit } },
    {
      selector: '.link.down',
      style: { 'underlay-color': bad, 'underlay-opacity': 0.25, 'underlay-padding': 5 * unit },
    },
    { selector: '.link.selected', style: { ...text, label: 'data(label)' } },
    { selector: '.selected', style: { 'underlay-color': accent, 'underlay-padding': 5 * unit } },
  ];
}

/** At its `font`, the widest name fills a switch's whole place; its box is narrower. At 14, any label fits. */
const fontInBox = (node: NodeSingular): number => Math.max(14, 0.88 * node.data('font'));

/** For a wall that is near enough to show switches as boxes. */
export function wallStyle(palette: Palette): StylesheetJson {
  return [
    { selector: '.switch', style: { height: 52, 'font-size': fontInBox, 'border-width': 2.5 } },
    { selector: '.domain', style: { color: palette.text, 'font-size': 26, 'border-width': 2 } },
    { selector: '.subdomain', style: { 'font-size': 18, padding: '2px' } },
    { selector: '.link, .bundle', style: { width: widened(1.7), 'font-size': 20, 'font-weight': 600 } },
    { selector: 'edge.down', style: { width: 5, 'line-dash-pattern': [12, 7] } },
    // A switch's links fail together, and their words would cover each other. The legend names the dashes.
    { selector: '.link.down', style: { label: '' } },
  ];
}
