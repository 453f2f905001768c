import { useComputedColorScheme } from '@mantine/core';

/** The theme's colours as plain values, for canvases, which cannot read CSS variables. */
const LIGHT = {
  background: '#ffffff',
  text: '#1c2128',
  dimmed: '#59626d',
  line: '#aeb8c5',
  node: '#eef2f6',
  nodeBorder: '#5f6b7a',
  region: '#f5f8fc',
  regionBorder: '#d9e0ea',
  accent: '#1971c2',
  accentFill: '#dcecfd',
  good: '#237a35',
  warning: '#c26a00',
  bad: '#c92a2a',
  badFill: '#ffecec',
  pending: '#7048e8',
  device: '#2f4260',
  /** How far a symbol is blackened, or whitened, to step back. Links would show through one that was translucent. */
  fading: -0.55,
  /** A link that carries traffic. */
  load: '#6f88ad',
  /** None is near red, amber or green, and each can be read as text. The first four differ most. */
  tenants: ['#007490', '#b81f92', '#2b55d4', '#7434d4', '#5e2a58', '#1d4668'],
};

export const HUES = LIGHT.tenants.length;

export type Palette = typeof LIGHT;

const DARK: Palette = {
  background: '#1b1f26',
  text: '#dde1e6',
  dimmed: '#a2aab5',
  line: '#525d6c',
  node: '#2d343e',
  nodeBorder: '#8e99a8',
  region: '#20252d',
  regionBorder: '#353e4b',
  accent: '#4dabf7',
  accentFill: '#173a5c',
  good: '#69db7c',
  warning: '#ffb84d',
  bad: '#ff8787',
  badFill: '#40201f',
  pending: '#b197fc',
  fading: 0.5,
  device: '#a9bddb',
  load: '#6c86ad',
  tenants: ['#45cfe3', '#f293dd', '#85a9ff', '#c19bff', '#e6c8e2', '#bfe0f5'],
};

export function usePalette(): Palette {
  return useComputedColorScheme('light', { getInitialValueInEffect: false }) === 'dark' ? DARK : LIGHT;
}
