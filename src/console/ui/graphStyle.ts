import type { StylesheetJson } from 'cytoscape';
import type { Palette } from '../theme/palette.ts';
import { FONT } from '../theme/theme.ts';

/** How nodes and edges look on any of the console's graphs: a box with its label inside, and a plain line. */
export function baseStyle(palette: Palette): StylesheetJson {
  const text = { 'font-family': FONT, 'min-zoomed-font-size': 5, 'overlay-opacity': 0 };
  return [
    {
      selector: 'node',
      style: {
        ...text,
        shape: 'round-rectangle',
        color: palette.text,
        'font-size': 14,
        'text-valign': 'center',
        'text-wrap': 'wrap',
        'background-color': palette.node,
        'border-color': palette.nodeBorder,
        'border-width': 1.5,
      },
    },
    {
      selector: 'edge',
      style: {
        ...text,
        width: 1.5,
        color: palette.text,
        'font-size': 12,
        'curve-style': 'straight',
        'line-color': palette.line,
        'text-background-color': palette.background,
        'text-background-opacity': 1,
        'text-background-padding': '2px',
        'text-background-shape': 'roundrectangle',
      },
    },
    {
      selector: '.station',
      style: {
        height: 20,
        'font-size': 12,
        'background-color': palette.background,
        'border-color': palette.line,
        'border-width': 1,
      },
    },
    { selector: '.attachment', style: { width: 1, events: 'no' } },
    { selector: '[label]', style: { label: 'data(label)' } },
    { selector: '[width]', style: { width: 'data(width)' } },
  ];
}

/** A halo, which leaves the element's own colour to tell its state. */
export function selectedStyle(palette: Palette): StylesheetJson {
  const halo = { 'underlay-color': palette.accent, 'underlay-opacity': 0.35, 'underlay-padding': 6 };
  return [{ selector: '.selected', style: halo }];
}
