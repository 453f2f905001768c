import type { Css, StylesheetJson } from 'cytoscape';
import type { Palette } from '../theme/palette.ts';
import { FONT } from '../theme/theme.ts';
import { KINDS } from './graphKinds.ts';

/** Comes before the styles of every graph. */
export const FONT_STYLE: StylesheetJson = [{ selector: 'node, edge', style: { 'font-family': FONT } }];

/** A symbol and its label in one colour. */
export const tinted = (colour: string): Css.Node => ({ color: colour, 'background-color': colour });

/** How nodes and edges look on any of the console's graphs: a kind's symbol or a box with its label inside, and a plain line. */
export function baseStyle(palette: Palette): StylesheetJson {
  return [
    {
      selector: 'node',
      style: {
        'overlay-opacity': 0,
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
        'overlay-opacity': 0,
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
    ...Object.entries(KINDS).map(([kind, { shape }]) => ({
      selector: `[kind = "${kind}"]`,
      style: { shape, 'border-width': 0, 'text-events': 'yes' as const },
    })),
    {
      selector: '.switch',
      style: { width: 30, height: 30, 'font-weight': 500, 'background-color': palette.device },
    },
    {
      selector: '.station[kind], .uplink',
      style: {
        ...tinted(palette.dimmed),
        width: 18,
        height: 18,
        'underlay-shape': 'ellipse',
        'font-size': 13,
        'text-halign': 'right',
        'text-justification': 'left',
        'text-margin-x': 4,
      },
    },
    ...palette.tenants.map((colour, hue) => ({ selector: `.station[hue = ${hue}]`, style: tinted(colour) })),
    {
      selector: '.region',
      style: {
        color: palette.dimmed,
        padding: '18px',
        'font-size': 16,
        'font-weight': 600,
        'text-valign': 'bottom',
        'text-margin-y': 6,
        'background-color': palette.region,
        'border-color': palette.regionBorder,
        'border-width': 1,
      },
    },
    { selector: '.attachment', style: { width: 1, events: 'no' } },
    { selector: '[label]', style: { label: 'data(label)' } },
    { selector: '[width]', style: { width: 'data(width)' } },
  ];
}

/** What a selection lights, and the rest. */
export function litStyle({ accent, accentFill, fading }: Palette): StylesheetJson {
  return [
    {
      selector: 'node.lit[^kind]',
      style: { 'background-color': accentFill, 'border-color': accent, 'border-width': 2 },
    },
    { selector: 'edge.lit', style: { 'line-color': accent, 'z-index': 2 } },
    { selector: 'node.faded', style: { 'text-opacity': 0.6, 'border-opacity': 0.4 } },
    { selector: 'node.faded[kind]', style: { 'background-blacken': fading } },
    { selector: 'edge.faded', style: { opacity: 0.35 } },
  ];
}

/** Config objects that are at fault, or in the tray. */
export function stateStyle({ bad, badFill, pending, text, background }: Palette): StylesheetJson {
  return [
    { selector: 'node.fault', style: { color: bad, 'border-color': bad, 'background-color': badFill } },
    { selector: 'node.fault[kind]', style: tinted(bad) },
    { selector: 'edge.fault', style: { 'line-color': bad, 'line-style': 'dotted' } },
    {
      selector: 'node.staged',
      style: {
        color: text,
        'border-color': pending,
        'border-style': 'dashed',
        'border-width': 2,
        'background-color': background,
      },
    },
    { selector: 'edge.staged', style: { 'line-color': pending, 'line-style': 'dashed' } },
    { selector: '.removed', style: { opacity: 0.55 } },
  ];
}

/** A halo, which leaves the element's own colour to tell its state. */
export function selectedStyle(palette: Palette): StylesheetJson {
  const halo = { 'underlay-color': palette.accent, 'underlay-opacity': 0.35, 'underlay-padding': 6 };
  return [{ selector: '.selected', style: halo }];
}
