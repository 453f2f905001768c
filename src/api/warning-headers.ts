import type { Context } from 'hono';

/** For an answer that has no body to tell them in. A header holds only ASCII. */
export function sendWarnings(c: Context, warnings: readonly string[]): void {
  for (const warning of warnings) c.header('Weft-Warning', warning.replace(/[^ -~]/g, '?'), { append: true });
}
