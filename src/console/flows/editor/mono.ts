/** For an input that holds rule text. At the size of `weft-mono`, Chromium clips the underscores in an input. */
export const MONO_INPUT = { input: { fontFamily: 'var(--mantine-font-family-monospace)' } };
