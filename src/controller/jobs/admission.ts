/** Keeps a job that is too large out of the queue, and the queue within bounds. */
import { LIMITS, type Limits, limitText, OverLimit } from '../../runtime/limits.ts';

/** What all waiting requests may hold together, in characters. */
const MAX_WAITING_SIZE = 256 * 2 ** 20;
/** What a value costs beside its text. */
const VALUE_SIZE = 32;
/** They say what to do and where; the rest is what is counted. */
const WORDS_OF_AN_EDIT = new Set(['method', 'path', 'select', 'base']);

/** What holds rules: the end of a path, or a key of a switch or of a lint. */
const RULE_LIST = /(?:^|,)\s*(?:flows|groups|meters)\s*$|^rules$/;
/** Each word of a rule becomes an object. The default is for as many flows as a job may have, of this many words. */
const WORDS_PER_LINE = 12;
/** In characters: a line of a value, and a key. */
const LONGEST = { line: 2 ** 20, key: 1000 } as const;
/** Of heap, at the peak of a job or of its preview, with a little to spare. */
const BYTES_PER = { line: 4000, object: 800 } as const;
/** A request that takes less than this share of the limits never waits for others. */
const SMALL = 0.01;

interface Measure {
  size: number;
  /** Lines of rules; in other values, what commas separate. An object, or an item of a list, is at least one. */
  lines: number;
  words: number;
  objects: number;
}

export class Admission {
  private readonly sizes = new Map<string, number>();
  private total = 0;
  /** What the previews and lints that are under way take of the limits for one. */
  private share = 0;

  constructor(private readonly limits: Pick<Limits, 'rules' | 'memory' | 'queue'>) {}

  /** Gives the request's size, or throws if no job may be that large. */
  measure(request: unknown): number {
    return measureOf(request, this.limits).size;
  }

  /** For work that no queue holds back: all that is under way together is as large as one job may be. */
  async during<T>(request: unknown, work: () => Promise<T>): Promise<T> {
    const { rules, memory } = this.limits;
    const measure = measureOf(request, this.limits);
    const share = Math.max(measure.lines / rules, measure.words / mostWords(rules), mebibytesOf(measure) / memory);
    if (share >= SMALL && this.share >= SMALL && this.share + share > 1)
      throw new OverLimit('Too many large previews and lints are under way; try again', true);
    this.share += share;
    try {
      return await work();
    } finally {
      this.share -= share;
    }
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

function mostWords(rules: number): number {
  return WORDS_PER_LINE * Math.max(rules, LIMITS.rules);
}

function mebibytesOf({ lines, objects }: Measure): number {
  return (lines * BYTES_PER.line + objects * BYTES_PER.object) / 2 ** 20;
}

function measureOf(request: unknown, { rules, memory }: Pick<Limits, 'rules' | 'memory'>): Measure {
  const measure = { size: 0, lines: 0, words: 0, objects: 0 };
  const visit = (value: unknown, counts: boolean, isRules: boolean): void => {
    const before = measure.lines;
    measure.size += VALUE_SIZE;
    if (typeof value === 'string') {
      measureText(value, isRules || !counts, measure);
      if (counts) measure.lines++;
    } else if (Array.isArray(value)) for (const item of value) visit(item, true, isRules);
    else if (typeof value === 'object' && value !== null) {
      const fields = value as Record<string, unknown>;
      measure.objects++;
      const editsRules = typeof fields.path === 'string' && RULE_LIST.test(fields.path.slice(-LONGEST.key));
      for (const key in fields) {
        if (key.length > LONGEST.key) refuse(`A key has at most ${LONGEST.key.toLocaleString('en')} characters`);
        const inner = fields[key];
        measure.size += key.length;
        const innerCounts = typeof inner === 'string' ? !WORDS_OF_AN_EDIT.has(key) : key.includes(':');
        visit(
          inner,
          innerCounts,
          editsRules || (RULE_LIST.test(key) && (key !== 'rules' || typeof inner === 'string')),
        );
      }
    }
    if (counts && measure.lines === before) measure.lines++;
    if (measure.lines > rules) refuse(`A job has at most ${limitText('rules', rules, 'lines of rules')}; split it`);
    if (measure.words > mostWords(rules))
      refuse(`A job has at most ${limitText('rules', mostWords(rules), 'words')}; split it`);
  };
  visit(request, false, false);
  const needed = Math.ceil(mebibytesOf(measure));
  if (needed > memory)
    refuse(`It needs about ${needed} MiB of memory, and may take ${limitText('memory', memory, 'MiB')}; split it`);
  return measure;
}

const [LETTER, BLANK, COMMA, LINE_END] = [0, 1, 2, 3];
const ROLES = new Uint8Array(0x10000).fill(BLANK, 0, 33);
for (const [characters, role] of [
  ['(\u00a0', BLANK],
  [',&', COMMA],
  ['\r\n', LINE_END],
] as const)
  for (const character of characters) ROLES[character.charCodeAt(0)] = role;

function measureText(text: string, isRules: boolean, measure: Measure): void {
  let [words, lines, start, longest] = [0, 0, 0, 0];
  let last: number | undefined = BLANK;
  for (let at = 0; at < text.length; at++) {
    const role = ROLES[text.charCodeAt(at)];
    if (role === LETTER) {
      if (last !== LETTER) words++;
    } else if (role === LINE_END) {
      if (at < text.length - 1 && !text.startsWith('\r\n', at)) lines++;
      longest = Math.max(longest, at - start);
      start = at;
    } else if (role === COMMA && !isRules) lines++;
    last = role;
  }
  if (Math.max(longest, text.length - start) > LONGEST.line)
    refuse(
      `A line has at most ${LONGEST.line.toLocaleString('en')} characters; this one is too long for any rule or value`,
    );
  measure.size += text.length;
  measure.words += words;
  measure.lines += lines;
}

function refuse(message: string): never {
  throw new OverLimit(message, false);
}
