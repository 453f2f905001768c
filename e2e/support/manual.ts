/** The commands of a page of the manual, and what the page says that they print. */
import { readFileSync } from 'node:fs';

const PROMPT = '$ ';

export function pageOf(path: string): string {
  return readFileSync(new URL(`../../docs/${path}`, import.meta.url), 'utf8');
}

/** Its `console` blocks as one script, for the Weft at that address. */
export function sessionOf(page: string, url: string): { script: string; shown: string[] } {
  const lines = [...page.matchAll(/^```console\n(.*?)\n```$/gms)].flatMap(([, block = '']) => block.split('\n'));
  const commands = lines.filter((line) => line.startsWith(PROMPT)).map((line) => line.slice(PROMPT.length));
  const shown = lines.filter((line) => !line.startsWith(PROMPT));
  return { script: commands.join('\n').replaceAll('http://127.0.0.1:8080', url), shown };
}
