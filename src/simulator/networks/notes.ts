/** What a topology file says and Weft does not do, and where the file says it. */
import { someOf } from '../../config/errors.ts';

const MOST_NAMES = 8;

/** Something in a file, such as `node 'a'`. XML gives no lines. */
export interface Subject {
  readonly name?: string;
  readonly line?: number;
}

function placed({ name, line }: Subject, text: string): string {
  return [line && `line ${line}`, name, text].filter(Boolean).join(': ');
}

export function refuse(subject: Subject, reason: string): never {
  throw new Error(placed(subject, reason));
}

/** What is said of several subjects is said once, at the line of the first. */
export class Notes {
  private readonly subjects = new Map<string, Subject[]>();

  add(subject: Subject, text: string): void {
    const subjects = this.subjects.get(text) ?? [];
    subjects.push(subject);
    this.subjects.set(text, subjects);
  }

  list(): string[] {
    const byLine = (a: Subject, b: Subject): number => (a.line ?? 0) - (b.line ?? 0);
    return Array.from(this.subjects, ([text, subjects]) => {
      const sorted = subjects.toSorted(byLine);
      const names = [...new Set(sorted.flatMap(({ name }) => name ?? []))];
      return { text, name: someOf(names, ', ', MOST_NAMES), line: sorted[0]?.line };
    })
      .sort(byLine)
      .map((note) => placed(note, note.text));
  }
}
