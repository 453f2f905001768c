import type { Css, StylesheetJson } from 'cytoscape';
import type { Palette } from '../theme/palette.ts';
import { baseStyle, litStyle, selectedStyle } from '../ui/graphStyle.ts';
import { type Detail, FULL_DETAIL } from './detail.ts';
import { farStyle, wallStyle } from './distantStyle.ts';
import { TRUNK_X } from './geometry.ts';

/** What a pan lays bare is the plain background. */
const NO_SHADE = { 'outside-texture-bg-opacity': 0, 'active-bg-opacity': 0 } as Css.Core;

function nearStyle(palette: Palette): StylesheetJson {
  const { accent, bad, good, warning } = palette;
  return [
    ...baseStyle(palette),
    { selector: 'core', style: NO_SHADE },
    {
      selector: '.subdomain',
      style: {
        padding: '8px',
        'font-size': 13,
        'text-margin-y': 4,
        'background-color': palette.background,
        'border-color': palette.nodeBorder,
        'border-style': 'dashed',
      },
    },
    { selector: '.subdomain.split', style: { color: bad, 'border-color': bad } },
    { selector: '.switch', style: { height: 34, 'font-weight': 500 } },
    { selector: '.switch.syncing', style: { height: 42, 'border-style': 'dotted' } },
    {
      selector: '.tile',
      style: { 'font-size': 'data(font)', 'font-weight': 500, 'line-height': 1.2, 'min-zoomed-font-size': 0 },
    },
    { selector: '.count', style: { color: palette.dimmed } },
    // Down from the switch's left end, then across: a column of stations reads like a list.
    {
      selector: '.below, .above',
      style: {
        'curve-style': 'segments',
        'edge-distances': 'node-position',
        'segment-weights': 'data(weight)',
        'segment-distances': 'data(distance)',
      },
    },
    { selector: '.below', style: { 'source-endpoint': `${TRUNK_X}px 17px` } },
    { selector: '.above', style: { 'source-endpoint': `${TRUNK_X}px -17px` } },
    { selector: '.plain', style: { 'curve-style': 'haystack' } },
    { selector: '.bent', style: { 'curve-style': 'unbundled-bezier', 'control-point-distances': 'data(bend)' } },
    {
      selector: '.loop',
      style: {
        'curve-style': 'bezier',
        'control-point-step-size': (edge) => edge.data('bend'),
        'loop-direction': 'data(turn)',
        'loop-sweep': '40deg',
      },
    },
    { selector: '.long', style: { 'line-opacity': 0.3 } },
    {
      selector: '.long.adjacent, .long.busy, .long.down, .long.lit, .long.selected, .long.unused, .long.sliced',
      style: { 'line-opacity': 1 },
    },
    { selector: '.adjacent', style: { 'line-color': palette.text, 'z-index': 1 } },
    { selector: '.busy', style: { 'line-color': warning, color: warning, 'z-index': 1 } },
    {
      selector: '.unused',
      style: { 'line-style': 'dashed', 'line-dash-pattern': [3, 4], width: 2.5, color: palette.dimmed },
    },
    { selector: '.link.avoided, .link.blocked', style: { 'line-color': warning, color: warning } },
    {
      selector: '.switch.sliced',
      style: {
        'border-color': 'data(colour)',
        'border-width': 3,
        'background-color': 'data(colour)',
        'background-opacity': 0.18,
      },
    },
    { selector: '.link.sliced', style: { 'line-color': 'data(colour)', width: 5, 'font-size': 14, 'z-index': 2 } },
    ...litStyle(palette),
    {
      selector: '.switch.drained',
      style: { height: 42, color: warning, 'border-color': warning, 'border-style': 'dotted' },
    },
    {
      selector: '.link.weighted',
      style: {
        opacity: 1,
        'z-index': 3,
        'font-size': 15,
        'font-weight': 600,
        'source-label': 'data(atSource)',
        'target-label': 'data(atTarget)',
        'source-text-offset': 34,
        'target-text-offset': 34,
      },
    },
    { selector: '.link.lit', style: { width: 4, 'source-arrow-color': accent, 'target-arrow-color': accent } },
    { selector: '.attachment.lit', style: { width: 2 } },
    { selector: '.forward', style: { 'target-arrow-shape': 'triangle' } },
    { selector: '.backward', style: { 'source-arrow-shape': 'triangle' } },
    {
      selector: '.switch.away',
      style: {
        height: 42,
        color: bad,
        'background-color': palette.badFill,
        'border-color': bad,
        'border-style': 'dashed',
      },
    },
    {
      selector: '.link.down, .bundle.down',
      style: { width: 2, color: bad, 'line-color': bad, 'line-style': 'dashed', 'z-index': 1 },
    },
    {
      selector: '.traced',
      style: {
        'transition-property': 'line-color, background-color, border-color, underlay-opacity',
        'transition-duration': 200,
      },
    },
    { selector: '.switch.reached, .switch.stopped, .switch.doubted', style: { height: 42, 'font-weight': 600 } },
    { selector: 'node.reached', style: { color: good, 'border-color': good, 'background-color': palette.background } },
    { selector: 'edge.reached', style: { 'line-color': good } },
    {
      selector: 'node.stopped, .troubled',
      style: { color: bad, 'border-color': bad, 'background-color': palette.badFill },
    },
    {
      selector: 'node.doubted',
      style: { color: warning, 'border-color': warning, 'background-color': palette.background },
    },
    { selector: 'node.unreached', style: { 'border-style': 'dashed', 'background-color': palette.background } },
    { selector: 'edge.unreached', style: { width: 1, 'line-style': 'dashed', 'line-color': palette.line } },
    { selector: '[height]', style: { height: 'data(height)' } },
    ...selectedStyle(palette),
    {
      selector: '.region.selected',
      style: { color: accent, 'border-color': accent, 'border-width': 2, 'underlay-opacity': 0 },
    },
  ];
}

export function mapStylesheet(palette: Palette, { far, unit }: Detail = FULL_DETAIL, large = false): StylesheetJson {
  return [...nearStyle(palette), ...(far ? farStyle(palette, unit) : large ? wallStyle(palette) : [])];
}
