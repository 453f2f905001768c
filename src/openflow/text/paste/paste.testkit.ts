import { rulesLeft } from '../../rule-file.ts';
import { type Choice, formatEntry, formatNote, readRulesOffline } from '../index.ts';

/** The errors, and then the rules that the lines leave. */
export function rulesIn(lines: string | string[], choice?: Choice): string[] {
  const { entries, errors, names } = rulesLeft(readRulesOffline([lines].flat().join('\n'), {}, choice));
  return [...errors.map(({ message }) => message), ...entries.map((entry) => formatEntry(entry, names))];
}

export function notesIn(lines: string | string[], choice?: Choice): string[] {
  return readRulesOffline([lines].flat().join('\n'), {}, choice).notes.map(formatNote);
}

export function switchesIn(lines: string[]): Record<string, string[]> {
  const { switches } = readRulesOffline(lines.join('\n'));
  return Object.fromEntries(switches.map((name) => [name, rulesIn(lines, { switch: name })]));
}

export const dumped = (rule: string): string =>
  ` cookie=0x0, duration=31.2s, ${rule.startsWith('table=') ? '' : 'table=0, '}n_packets=4, n_bytes=280, ${rule}`;
