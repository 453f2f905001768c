/** The lines of ovs-ofctl text in an edit's value, each read so that an error names its place. */
import { JobError } from '../../config/errors.ts';
import type { FailureCause } from '../../config/job.ts';
import type { Edit } from '../../config/request.ts';
import type { RuleList } from '../../config/schema.ts';
import { flowRule, groupRule, meterRule, type Rule } from '../../openflow/rule.ts';
import { type Names, type RuleEntry, readEachRule, TextError } from '../../openflow/text/index.ts';
import { InexpressibleError } from '../../openflow/wire/index.ts';
import type { Clock } from '../../runtime/clock.ts';
import { forEachInTurns } from '../../runtime/turns.ts';
import { namesOn } from '../network/names.ts';
import type { LineFault, Origin } from '../plan/line-book.ts';
import type { Plan } from '../plan/plan.ts';
import type { Switch } from '../switches/switch.ts';

export interface Line<T> {
  readonly origin: Origin;
  readonly value: T;
}

const NOT_A_RULE = /^\s*(#|$|(OFPST|NXST)_\w+ reply)/;

function ruleIn(entry: RuleEntry): Rule | undefined {
  if (entry.command !== 'add') return undefined;
  if (entry.kind === 'flow') return flowRule(entry.rule);
  if (entry.kind === 'group') return groupRule(entry.rule);
  return entry.kind === 'meter' ? meterRule(entry.rule) : undefined;
}

/** Ends the work on one line, and on no other. */
export class BadLine extends Error {
  readonly fault: LineFault;

  constructor({ origin }: Pick<Line<unknown>, 'origin'>, reason: string, failure: FailureCause = 'invalid') {
    super(reason);
    this.fault = { origin, reason, failure };
  }
}

function faultOf(origin: Origin, error: unknown): LineFault {
  if (error instanceof BadLine) return error.fault;
  if (error instanceof TextError) return { origin, column: error.column, reason: error.reason, failure: 'invalid' };
  if (error instanceof InexpressibleError) return { origin, reason: error.message, failure: 'refused' };
  throw error;
}

interface Reading<T> {
  readonly lines: Line<T>[];
  readonly faults: LineFault[];
}

export class RuleLines {
  private readonly texts: readonly string[];
  private readonly numbers?: readonly number[];
  /** The value, if it is a file's text. */
  private readonly pasted?: string;
  private readonly faultsBefore: number;

  constructor(
    private readonly path: string,
    { value, line_numbers }: Edit['params'],
    private readonly target: Switch,
    private readonly plan: Plan,
    private readonly clock: Clock,
  ) {
    const texts = typeof value === 'string' ? value.split(/\r?\n/) : value;
    if (!Array.isArray(texts) || !texts.every((text) => typeof text === 'string')) {
      throw new JobError(path, 'the value must be a line of ovs-ofctl text, or a list of them');
    }
    if (line_numbers && line_numbers.length !== texts.length)
      throw new JobError(path, `'line_numbers' needs one number for each of the value's lines, so ${texts.length}`);
    this.texts = texts;
    this.numbers = line_numbers;
    if (typeof value === 'string' && /[\n\uFEFF]/.test(value)) this.pasted = value;
    this.faultsBefore = plan.lines.faults.length;
  }

  get areSound(): boolean {
    return this.plan.lines.faults.length === this.faultsBefore;
  }

  /** Throws, naming all bad lines, if there are any. */
  conclude(): void {
    this.plan.lines.refuse(this.faultsBefore);
  }

  /** The lines that can be read. Blank lines and comments are passed over, unless one stands alone and `blankCounts`. */
  read<T>(parse: (text: string, names: Names) => T, blankCounts = false): Promise<Line<T>[]> {
    return this.withNames((names) => this.readEach((text) => parse(text, names), blankCounts));
  }

  /** A file's text may be a dump, whose rules have counters and can run over several lines. */
  readWhole(list: RuleList, parse: (text: string, names: Names) => Rule): Promise<Line<Rule>[]> {
    const { pasted } = this;
    return pasted === undefined ? this.read(parse) : this.withNames((names) => this.readPasted(pasted, list, names));
  }

  /** Does some work on a line, and tells whether it went well. What it throws is noted as the line's fault. */
  attempt<T>(line: Line<T>, work: (line: Line<T>) => void): boolean {
    try {
      work(line);
      return true;
    } catch (error) {
      this.plan.lines.faults.push(faultOf(line.origin, error));
      return false;
    }
  }

  /** Attempts each line, and gives those that went well. */
  async each<T>(lines: readonly Line<T>[], work: (line: Line<T>) => void): Promise<Line<T>[]> {
    const sound: Line<T>[] = [];
    await forEachInTurns(this.clock, lines, (line) => this.attempt(line, work) && sound.push(line));
    return sound;
  }

  private originOf(index: number, alone: boolean): Origin {
    const { path, numbers, texts, plan } = this;
    const line = numbers?.[index] ?? index + 1;
    return { step: plan.lines.step, path, line, text: texts[index] ?? '', alone: alone && !numbers };
  }

  /** Table names are costly to read, so they are read only when a line may have needed one. */
  private async withNames<T>(read: (names: Names) => Promise<Reading<T>>): Promise<Line<T>[]> {
    const { plan, target } = this;
    let reading = await read(namesOn(plan.draft, target));
    if (reading.faults.length > 0) {
      await target.readTableFeatures();
      reading = await read(namesOn(plan.draft, target));
    }
    for (const fault of reading.faults) plan.lines.faults.push(fault);
    return reading.lines;
  }

  private async readPasted(text: string, list: RuleList, names: Names): Promise<Reading<Rule>> {
    const { lines, faults }: Reading<Rule> = { lines: [], faults: [] };
    await forEachInTurns(this.clock, readEachRule(text, names), (found) => {
      const origin = this.originOf((found.line ?? 1) - 1, false);
      if (found instanceof TextError) return faults.push(faultOf(origin, found));
      const value = ruleIn(found);
      if (value?.list === list) return lines.push({ origin, value });
      return faults.push({ origin, reason: `only ${list} can stand here, with no command`, failure: 'invalid' });
    });
    return { lines, faults };
  }

  private async readEach<T>(parse: (text: string) => T, blankCounts: boolean): Promise<Reading<T>> {
    const { lines, faults }: Reading<T> = { lines: [], faults: [] };
    const alone = this.texts.length === 1;
    await forEachInTurns(this.clock, this.texts, (text, index) => {
      if (NOT_A_RULE.test(text) && !(alone && blankCounts && text.trim() === '')) return;
      const origin = this.originOf(index, alone);
      try {
        lines.push({ origin, value: parse(text) });
      } catch (error) {
        faults.push(faultOf(origin, error));
      }
    });
    return { lines, faults };
  }
}
