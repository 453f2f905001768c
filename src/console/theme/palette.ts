import { useComputedColorScheme } from '@mantine/core';

/** The theme's colours as plain values, for canvases, which cannot read CSS variables. */
const LIGHT = {
  background: '#ffffff',
  text: '#1c2128',
  dimmed: '#59626d',
  line: '#a5aeb9',
  node: '#eef2f6',
  nodeBorder: '#5f6b7a',
  region: '#f7f9fb',
  regionBorder: '#cdd4dc',
  accent: '#1971c2',
  accentFill: '#dcecfd',
  good: '#237a35',
  warning: '#c26a00',
  bad: '#c92a2a',
  badFill: '#ffecec',
  pending: '#7048e8',
};

export type Palette = typeof LIGHT;

const DARK: Palette = {
  background: '#1b1f26',
  text: '#dde1e6',
  dimmed: '#a2aab5',
  line: '#5d6774',
  node: '#2d343e',
  nodeBorder: '#8e99a8',
  region: '#20252d',
  regionBorder: '#3d4550',
  accent: '#4dabf7',
  accentFill: '#173a5c',
  good: '#69db7c',
  warning: '#ffb84d',
  bad: '#ff8787',
  badFill: '#40201f',
  pending: '#b197fc',
};

export function usePalette(): Palette {
  return useComputedColorScheme('light', { getInitialValueInEffect: false }) === 'dark' ? DARK : LIGHT;
}
