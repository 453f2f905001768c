/** What is laid over the map's style when it is seen from so far that switches are dots. */
import type { EdgeSingular, StylesheetJson } from 'cytoscape';
import type { Palette } from '../theme/palette.ts';
import { LANDMARK_FONT } from './landmarks.ts';
import { SPACING } from './layout/graph.ts';
import { clamp } from './symbols.ts';

export const widened =
  (factor: number, least = 0) =>
  (edge: EdgeSingular) =>
    Math.max(least, factor * edge.data('width'));

export function farStyle(palette: Palette, unit: number): StylesheetJson {
  const dot = clamp(0.55 * SPACING, 3 * unit, 10 * unit);
  const marked = { width: 13 * unit, height: 13 * unit, 'z-index': 6 };
  return [
    { selector: '.switch', style: { width: dot, height: dot, 'border-width': 0, 'corner-radius': `${dot / 4}px` } },
    { selector: '.switch.lit, .switch.selected, .switch.reached', style: marked },
    { selector: '.switch.drained, .switch.doubted', style: { ...marked, shape: 'triangle' } },
    { selector: '.switch.away, .switch.stopped', style: { ...marked, shape: 'diamond' } },
    {
      selector: '[landmark]',
      style: { label: 'data(landmark)', 'font-size': LANDMARK_FONT * unit, 'text-margin-y': 2 * unit, 'z-index': 7 },
    },
    { selector: '.domain, .host', style: { color: palette.text, 'font-size': 11.5 * unit } },
    { selector: '.host.stale', style: { color: palette.warning } },
    { selector: '.subdomain', style: { label: '' } },
    // A line of less than a pixel fades away.
    { selector: '.link', style: { label: '', width: widened(0.5 * unit, 1.1 * unit) } },
    { selector: '.link.long', style: { width: widened(0.4 * unit) } },
    { selector: '.bundle', style: { width: widened(0.8 * unit) } },
    { selector: '.link.down, .link.lit, .link.selected, .link.sliced, .tunnel', style: { width: 2.5 * unit } },
    { selector: '.link.flowing', style: { width: 4 * unit } },
    {
      selector: '.link.down',
      style: { 'underlay-color': palette.bad, 'underlay-opacity': 0.25, 'underlay-padding': 5 * unit },
    },
    { selector: '.link.selected', style: { label: 'data(label)' } },
  ];
}
