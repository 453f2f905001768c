import { CODE_FONT, FONT } from './theme.ts';

const PATIENCE_MS = 1500;

/** A canvas keeps the font and the widths that it first drew with, so pages wait for the fonts; but not on a slow line. */
export function fontsLoaded(): Promise<unknown> {
  const loads = [FONT, CODE_FONT].map((family) => document.fonts.load(`1em ${family}`));
  return Promise.race([Promise.allSettled(loads), new Promise((resolve) => setTimeout(resolve, PATIENCE_MS))]);
}
