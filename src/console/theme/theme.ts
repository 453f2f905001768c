import { type CSSVariablesResolver, createTheme, DEFAULT_THEME, type MantineColorsTuple } from '@mantine/core';
import { oneClick } from '../ui/oneClick.ts';

/** Mantine's darkest shades fall short of 4.5:1 on white, and on their own tints. */
function deepened(
  color: 'red' | 'green' | 'teal' | 'orange' | 'yellow',
  hover: string,
  filled: string,
): MantineColorsTuple {
  const [a, b, c, d, e, f, g, h] = DEFAULT_THEME.colors[color];
  return [a, b, c, d, e, f, g, h, hover, filled];
}

/** Both are bundled. The system's fonts supply the letters that they lack. */
export const FONT = 'Inter Variable, system-ui, sans-serif';
export const CODE_FONT = 'JetBrains Mono Variable, ui-monospace, monospace';

const compact = { defaultProps: { size: 'xs' } };
const closable = { defaultProps: { closeButtonProps: { 'aria-label': 'Close' } } };
const dialog = { ...closable, styles: { title: { fontWeight: 600 } } };

export const theme = createTheme({
  primaryColor: 'blue',
  primaryShade: 9,
  defaultRadius: 'sm',
  cursorType: 'pointer',
  respectReducedMotion: true,
  fontFamily: FONT,
  fontFamilyMonospace: CODE_FONT,
  fontSizes: { xs: '0.78rem', sm: '0.84rem', md: '0.875rem', lg: '1rem', xl: '1.2rem' },
  colors: {
    red: deepened('red', '#c92a2a', '#b01e1e'),
    green: deepened('green', '#237a35', '#1b6b2c'),
    teal: deepened('teal', '#087f5b', '#066649'),
    orange: deepened('orange', '#c2410c', '#a33a06'),
    yellow: deepened('yellow', '#9a6200', '#855400'),
    dark: [
      '#dde1e6',
      '#c1c7cf',
      '#a2aab5',
      '#77808c',
      '#39404a',
      '#2d333c',
      '#242931',
      '#1b1f26',
      '#14171c',
      '#0e1014',
    ],
  },
  components: {
    Button: compact,
    Modal: dialog,
    Drawer: dialog,
    Notification: closable,
    UnstyledButton: { defaultProps: { onClickCapture: oneClick } },
  },
});

export const cssVariables: CSSVariablesResolver = () => ({
  variables: {},
  light: {
    '--mantine-color-text': '#1c2128',
    '--mantine-color-dimmed': '#59626d',
    '--mantine-color-placeholder': '#6b7480',
    '--mantine-color-error': '#b01e1e',
    '--mantine-color-default-border': '#d8dde3',
    '--weft-page': '#f4f6f8',
    '--weft-hover': '#f1f4f7',
    '--weft-selected': '#e3f0fd',
  },
  dark: {
    '--mantine-color-placeholder': '#929ba7',
    '--mantine-color-error': '#ff8787',
    '--weft-page': '#14171c',
    '--weft-hover': '#242931',
    '--weft-selected': '#17304a',
  },
});
