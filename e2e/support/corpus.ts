import { join, resolve } from 'node:path';

const folder = process.env.WEFT_CORPUS;

/** Tests on outside data skip without it. */
export const hasCorpus = Boolean(folder);

/** A suite's title, which says why it is skipped when it is. */
export function corpusTitle(title: string): string {
  return hasCorpus ? title : `${title} (skipped: WEFT_CORPUS is not set)`;
}

export function corpusPath(...parts: string[]): string {
  return join(resolve(folder ?? '.'), ...parts);
}
