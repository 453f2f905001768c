/** Keeps a job that is too large out of the queue, and the queue within bounds. */
import { type Limits, limitText, OverLimit } from '../../runtime/limits.ts';

/** What all waiting requests may hold together, in characters. */
const MAX_WAITING_SIZE = 256 * 2 ** 20;
/** What a value costs beside its text. */
const VALUE_SIZE = 32;
/** They say what to do and where; the rest is what is counted. */
const WORDS_OF_AN_EDIT = new Set(['method', 'path', 'select', 'base']);

export class Admission {
  private readonly sizes = new Map<string, number>();
  private total = 0;

  constructor(private readonly limits: Pick<Limits, 'rules' | 'queue'>) {}

  /** Gives the request's size, or throws if no job may be that large. */
  measure(request: unknown): number {
    const { rules } = this.limits;
    let [lines, size] = [0, 0];
    const visit = (value: unknown, counts: boolean): void => {
      size += VALUE_SIZE;
      if (typeof value === 'string') {
        size += value.length;
        if (counts) lines += linesIn(value, rules);
        if (lines > rules)
          throw new OverLimit(`A job has at most ${limitText('rules', rules, 'lines of rules')}; split it`, false);
      } else if (Array.isArray(value)) for (const item of value) visit(item, true);
      else if (typeof value === 'object' && value !== null)
        for (const [key, inner] of Object.entries(value)) {
          size += key.length;
          visit(inner, !WORDS_OF_AN_EDIT.has(key));
        }
    };
    visit(request, true);
    return size;
  }

  /** Gives the request's size, or throws if there is no room for it. */
  requireRoom(request: unknown): number {
    const { queue } = this.limits;
    if (this.sizes.size >= queue)
      throw new OverLimit(`The queue is full, with ${limitText('queue', queue, 'jobs')}; try again later`, true);
    const size = this.measure(request);
    if (this.total > 0 && this.total + size > MAX_WAITING_SIZE)
      throw new OverLimit('The queue is full of large jobs; try again when some have landed', true);
    return size;
  }

  enter(job: string, size: number): void {
    this.sizes.set(job, size);
    this.total += size;
  }

  leave(job: string): void {
    this.total -= this.sizes.get(job) ?? 0;
    this.sizes.delete(job);
  }
}

/** It stops counting beyond `most`. */
function linesIn(text: string, most: number): number {
  let lines = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < text.length - 1 && lines <= most; at = text.indexOf('\n', at + 1))
    lines++;
  return lines;
}
