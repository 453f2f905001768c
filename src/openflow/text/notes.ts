/** What the reader tells besides rules and errors, so that no line is dropped and no guess is made in silence. */

/** About one line. */
export class Remark {
  constructor(
    /** `passed`: it holds no rule. `omitted`: it holds a rule or a command that is left out. `guess`: it could be read another way. */
    readonly kind: 'passed' | 'omitted' | 'guess',
    /** A noun phrase for what was passed over or left out ("a prompt"), and a clause for a guess. */
    readonly reason: string,
    readonly line: number,
  ) {}
}

/** All remarks with one reason. */
export interface Note extends Pick<Remark, 'kind' | 'reason'> {
  readonly lines: readonly number[];
}

const MOST_RANGES = 8;
const LEADS: Record<Note['kind'], string> = { passed: 'Passed over', omitted: 'Left out', guess: 'Guessed' };

export function notesOf(remarks: readonly Remark[]): Note[] {
  const notes = new Map<string, Note & { lines: number[] }>();
  for (const { kind, reason, line } of remarks.toSorted((a, b) => a.line - b.line)) {
    const note = notes.get(reason) ?? { kind, reason, lines: [] };
    if (note.lines.at(-1) !== line) note.lines.push(line);
    notes.set(reason, note);
  }
  return [...notes.values()];
}

/** `lines 1-3, 7`. */
function linesInWords(lines: readonly number[]): string {
  const ranges: [first: number, last: number][] = [];
  for (const line of lines) {
    const range = ranges.at(-1);
    if (range?.[1] === line - 1) range[1] = line;
    else ranges.push([line, line]);
  }
  const listed = ranges.slice(0, MOST_RANGES).map(([first, last]) => (first === last ? first : `${first}-${last}`));
  const more = ranges.slice(MOST_RANGES).reduce((sum, [first, last]) => sum + last - first + 1, 0);
  return `${lines.length === 1 ? 'line' : 'lines'} ${listed.join(', ')}${more > 0 ? ` and ${more} more` : ''}`;
}

/** `Passed over, lines 1, 4: a prompt`. */
export function formatNote({ kind, reason, lines }: Note): string {
  return `${LEADS[kind]}, ${linesInWords(lines)}: ${reason}`;
}
